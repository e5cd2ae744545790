// The named tensors that a network is built from.
#pragma once

#include <ATen/core/Tensor.h>

#include <cstdint>
#include <functional>
#include <string>
#include <utility>

namespace sluice::paper {

using at::Tensor;

// Where a network's tensors come from, and what it is built for.
struct Weights {
  // Returns the float32 tensor of that name and shape, on the device, for the network to keep.
  std::function<Tensor(const std::string& name, at::IntArrayRef shape)> fetch;
  // The type that layers compute in.
  at::ScalarType precision = at::kFloat;
  // Divides the width of DVC's and DCVC's layers.
  int narrowing = 1;
  // Whether blocks are scaled and shifted by lambda.
  bool modulated = false;
  // Whether gradients must reach the tensors.
  bool training = false;
};

// A place in the tree of tensor names: `scope / "encoder" / 0` holds `encoder.0.weight`.
class Scope {
 public:
  explicit Scope(const Weights& weights) : weights_(&weights) {}

  Scope operator/(const std::string& child) const { return {weights_, prefix_ + child + "."}; }
  Scope operator/(int child) const { return *this / std::to_string(child); }

  [[nodiscard]] Tensor tensor(const std::string& name, at::IntArrayRef shape) const {
    return weights_->fetch(prefix_ + name, shape);
  }

  [[nodiscard]] const Weights& weights() const { return *weights_; }

  // Returns what a width of the published network becomes in this one.
  [[nodiscard]] int narrowed(int channels) const { return channels / weights_->narrowing; }

 private:
  Scope(const Weights* weights, std::string prefix)
      : weights_(weights), prefix_(std::move(prefix)) {}

  const Weights* weights_;
  std::string prefix_;
};

inline std::string numbered(const std::string& stem, int number) {
  return stem + std::to_string(number);
}

}  // namespace sluice::paper
