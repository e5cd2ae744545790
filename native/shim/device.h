// Devices, and moving tensors between them.
#pragma once

#include <ATen/core/Tensor.h>

namespace sluice {

// Parses cpu, cuda or cuda:N, and throws, saying why, if that device cannot be used.
at::Device parse_device(const char* name);

// As parse_device, and "meta" too. That device holds shapes and no numbers, and refuses a tensor
// from the CPU as a GPU does, so it shows without one that nothing was left behind.
at::Device device_named(const char* name);

// While it lives, a GPU may use quicker kernels, which round coarsely and do not repeat. That
// holds for the whole process, so no stream may be coded on a GPU meanwhile.
class QuickCuda {
 public:
  explicit QuickCuda(at::Device device);
  QuickCuda(const QuickCuda&) = delete;
  QuickCuda(QuickCuda&&) = delete;
  QuickCuda& operator=(const QuickCuda&) = delete;
  QuickCuda& operator=(QuickCuda&&) = delete;
  ~QuickCuda();

 private:
  bool on_cuda_;
};

// Moves a tensor to a device, through pinned memory if that is a GPU.
at::Tensor upload(const at::Tensor& host, at::Device device);

// Starts to move a tensor to the CPU. Unless told to wait, a GPU has finished only once a later
// download has waited.
at::Tensor download(const at::Tensor& tensor, bool wait);

}  // namespace sluice
