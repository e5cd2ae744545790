#include "shim/device.h"

#include <ATen/Context.h>
#include <ATen/core/dispatch/Dispatcher.h>
#include <ATen/detail/CUDAHooksInterface.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/zeros.h>
#include <torch/cuda.h>
#include <torch/library.h>

#include <charconv>
#include <cstdlib>
#include <mutex>
#include <string>
#include <string_view>

#include "shim/guard.h"

namespace sluice {
namespace {

// Finds an operator's shapes by running it on zeros.
void run_on_zeros(const c10::OperatorHandle& operation, torch::jit::Stack* stack) {
  const size_t first = stack->size() - operation.schema().arguments().size();
  for (size_t i = first; i < stack->size(); ++i) {
    c10::IValue& argument = (*stack)[i];
    if (argument.isTensor() && argument.toTensor().defined()) {
      const at::Tensor tensor = argument.toTensor();
      require(tensor.is_meta(), operation.schema().name() + " was given a tensor on the CPU");
      argument = at::zeros(tensor.sizes(), tensor.scalar_type());
    }
  }
  operation.callBoxed(stack);
  for (size_t i = first; i < stack->size(); ++i) {
    c10::IValue& result = (*stack)[i];
    if (result.toTensor().defined()) {
      result = at::empty(result.toTensor().sizes(), result.toTensor().options().device(at::kMeta));
    }
  }
}

// PyTorch keeps these operators' rules for the meta device in Python.
torch::Library complete_meta_device() {
  torch::Library library(torch::Library::IMPL, "aten", c10::DispatchKey::Meta, __FILE__, __LINE__);
  for (const char* name :
       {"convolution", "convolution_backward", "grid_sampler_2d", "grid_sampler_2d_backward",
        "index_select", "silu_backward", "huber_loss", "huber_loss_backward", "nan_to_num", "abs",
        "where.self", "logical_and.out"}) {
    library.impl(name, torch::CppFunction::makeFromBoxedFunction<&run_on_zeros>());
  }
  return library;
}

void set_repeatable(bool repeatable) {
  at::Context& context = at::globalContext();
  context.setDeterministicCuDNN(repeatable);
  context.setBenchmarkCuDNN(false);
  // Only training has operators with no deterministic form, and it must go on without one.
  context.setDeterministicAlgorithms(repeatable, /*warn_only=*/true);
  context.setDeterministicFillUninitializedMemory(false);
  // TF32 leaves a float 10 bits of mantissa.
  context.setAllowTF32CuDNN(!repeatable);
  context.setAllowTF32CuBLAS(!repeatable);
}

// A decoder must compute what the encoder did, or a stream would fail on the GPU that wrote it.
void make_cuda_repeatable() {
  // cuBLAS reads this when it starts. A user's own value stands.
  setenv("CUBLAS_WORKSPACE_CONFIG", ":4096:8", 0);  // NOLINT(concurrency-mt-unsafe)
  set_repeatable(true);
}

}  // namespace

at::Device parse_device(const char* name) {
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
  static std::once_flag once;
  std::call_once(once, make_cuda_repeatable);
  return {c10::kCUDA, static_cast<c10::DeviceIndex>(index)};
}

at::Device device_named(const char* name) {
  if (std::string_view(name) != "meta") {
    return parse_device(name);
  }
  static const torch::Library rules = complete_meta_device();
  return at::kMeta;
}

QuickCuda::QuickCuda(at::Device device) : on_cuda_(device.is_cuda()) {
  if (on_cuda_) {
    set_repeatable(false);
  }
}

QuickCuda::~QuickCuda() {
  if (on_cuda_) {
    set_repeatable(true);
  }
}

at::Tensor upload(const at::Tensor& host, at::Device device) {
  return device.is_cuda() ? host.pin_memory().to(device, host.scalar_type(), true)
                          : host.to(device);
}

at::Tensor download(const at::Tensor& tensor, bool wait) {
  if (tensor.is_meta()) {
    return at::zeros(tensor.sizes(), tensor.scalar_type());
  }
  // A copy from a GPU that does not block lands in pinned memory.
  return tensor.contiguous().to(at::Device(at::kCPU), tensor.scalar_type(), !wait);
}

}  // namespace sluice
