#include "shim/adam.h"

#include <ATen/TensorOperators.h>

#include <cmath>

namespace sluice {

void adam_step(const at::Tensor& values, const at::Tensor& gradient, const Moments& moments,
               int64_t step, double rate) {
  constexpr double kMeanMemory = 0.9;
  moments.mean.lerp_(gradient, 1 - kMeanMemory);
  moments.square.lerp_(gradient.square(), 1 - moments.square_memory);
  const auto age = static_cast<double>(step);
  const auto spread =
      (moments.square / (1 - std::pow(moments.square_memory, age))).sqrt_().add_(1e-8);
  values.addcdiv_(moments.mean, spread, -rate / (1 - std::pow(kMeanMemory, age)));
}

}  // namespace sluice
