#include <ATen/Version.h>
#include <torch/torch.h>

#include <charconv>
#include <string>
#include <string_view>

#include "shim/device.h"
#include "shim/guard.h"
#include "sluice.h"

c10::Device sluice::parse_device(const char* name) {
  const std::string text(name);
  if (text == "cpu") {
    return c10::kCPU;
  }
  unsigned index = 0;
  if (text != "cuda") {
    constexpr std::string_view prefix = "cuda:";
    const std::string unknown = "there is no device '" + text + "'; use cpu, cuda or cuda:N";
    require(text.starts_with(prefix), unknown);
    const char* end = text.data() + text.size();
    const auto parsed = std::from_chars(text.data() + prefix.size(), end, index);
    require(parsed.ec == std::errc() && parsed.ptr == end, unknown);
  }
  const std::string cannot = "cannot use " + text + ": ";
  require(at::detail::getCUDAHooks().hasCUDART(),
          cannot + "this LibTorch is built for the CPU alone; set LIBTORCH to a CUDA build");
  const auto count = static_cast<unsigned>(static_cast<unsigned char>(torch::cuda::device_count()));
  require(index < count, cannot + "the driver shows " + std::to_string(count) + " CUDA devices");
  return {c10::kCUDA, static_cast<c10::DeviceIndex>(index)};
}

int sluice_initialize() {
  return sluice::guard([] {
    // NNPACK prints a warning for each convolution on processors that it does not know.
    at::globalContext().setUserEnabledNNPACK(false);
  });
}

int sluice_set_threads(int32_t count) {
  return sluice::guard([&] { at::set_num_threads(count); });
}

int sluice_check_device(const char* device) {
  return sluice::guard([&] { sluice::parse_device(device); });
}

int sluice_torch_capability(const char** name) {
  return sluice::guard([&] {
    static const std::string capability = at::get_cpu_capability();
    *name = capability.c_str();
  });
}

int sluice_sum(const float* values, int64_t count, float* sum) {
  return sluice::guard(
      [&] { *sum = torch::from_blob(const_cast<float*>(values), {count}).sum().item<float>(); });
}
