// Views of the caller's memory as tensors, and the perceptron.
#pragma once

#include <torch/torch.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "agent/shapes.h"
#include "shim/device.h"
#include "shim/guard.h"
#include "sluice.h"

namespace sluice::agent {

// Keeps LibTorch on the calling thread while it lives. These networks are too small to share out:
// waking a pool costs more than the work, and the order of a sum would depend on the pool's size.
class OneThread {
 public:
  OneThread();
  ~OneThread();
  OneThread(const OneThread&) = delete;
  OneThread(OneThread&&) = delete;
  OneThread& operator=(const OneThread&) = delete;
  OneThread& operator=(OneThread&&) = delete;

 private:
  int openmp_threads_;
  int mkl_threads_ = 0;
};

// The guard of every entry point here.
template <typename Body>
int on_one_thread(Body&& body) noexcept {
  return guard([&] {
    const OneThread alone;
    std::forward<Body>(body)();
  });
}

// Views floats without copying them.
torch::Tensor view(const float* values, c10::IntArrayRef shape);

// Copies a tensor, from whichever device, into the caller's floats.
void store(const torch::Tensor& tensor, float* values);

torch::Tensor table_of(const sluice_rows& rows);
torch::Tensor indices_of(const sluice_rows& rows);

// Gathers the chosen rows into one matrix, on their device.
torch::Tensor gather(const sluice_rows& rows);

// Hands out the consecutive pieces of a flat array of parameters, on the device of some rows.
class Weights {
 public:
  Weights(const float* values, int64_t count, const sluice_rows& rows, bool learning)
      : values_(values), count_(count), device_(device_named(rows.device)), learning_(learning) {}

  torch::Tensor take(c10::IntArrayRef shape);

  // Writes the gradient by all that was taken, in the array's own layout.
  void write_gradient(float* gradient) const;

 private:
  const float* values_;
  int64_t count_;
  at::Device device_;
  bool learning_;
  int64_t used_ = 0;
  std::vector<torch::Tensor> pieces_;
};

class Mlp {
 public:
  Mlp(const sluice_mlp& net, const sluice_rows& rows, bool learning);

  // Runs on the first columns of `rows`.
  torch::Tensor operator()(const torch::Tensor& rows) const;

  void write_gradient(float* gradient) const { weights_.write_gradient(gradient); }

 private:
  Weights weights_;
  std::vector<torch::Tensor> matrices_;
  std::vector<torch::Tensor> biases_;
};

}  // namespace sluice::agent
