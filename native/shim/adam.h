// Adam (Kingma and Ba, 2015), for every training.
#pragma once

#include <ATen/core/Tensor.h>

#include <cstdint>

namespace sluice {

// The running means of a gradient and of its square.
struct Moments {
  at::Tensor mean;
  at::Tensor square;
  double square_memory = 0.999;
};

// Takes step number `step`, from 1, in place.
void adam_step(const at::Tensor& values, const at::Tensor& gradient, const Moments& moments,
               int64_t step, double rate);

}  // namespace sluice
