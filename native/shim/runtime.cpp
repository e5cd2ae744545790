#include <ATen/DeviceAccelerator.h>
#include <ATen/Version.h>
#include <torch/torch.h>

#include <string>

#include "shim/device.h"
#include "shim/guard.h"
#include "sluice.h"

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

int sluice_peak_device_bytes(const char* device, int64_t* bytes) {
  return sluice::guard([&] {
    const at::Device place = sluice::parse_device(device);
    *bytes =
        place.is_cpu() ? 0 : at::accelerator::getDeviceStats(place.index()).reserved_bytes[0].peak;
  });
}

int sluice_sum(const float* values, int64_t count, float* sum) {
  return sluice::guard(
      [&] { *sum = torch::from_blob(const_cast<float*>(values), {count}).sum().item<float>(); });
}
