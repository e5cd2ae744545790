#include "shim/muon.h"

#include <ATen/TensorOperators.h>

namespace sluice {

at::Tensor muon_direction(const at::Tensor& gradient, const at::Tensor& momentum) {
  constexpr double kMomentum = 0.95;
  momentum.lerp_(gradient, 1 - kMomentum);
  const bool tall = gradient.size(1) > gradient.size(2);
  at::Tensor update = gradient.lerp(momentum, kMomentum);
  update = tall ? update.transpose(1, 2) : update;
  update = update / (update.square().sum({1, 2}, true).sqrt() + 1e-12);
  // Newton-Schulz steps.
  for (int round = 0; round < 5; ++round) {
    const at::Tensor gram = update.bmm(update.transpose(1, 2));
    update = update.baddbmm(gram.baddbmm(gram, gram, -4.775, 2.0315), update, 3.4445);
  }
  return tall ? update.transpose(1, 2) : update;
}

}  // namespace sluice
