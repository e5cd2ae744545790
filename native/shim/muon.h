// Muon (Jordan et al., 2024), for the hidden layers of every training that has it.
#pragma once

#include <ATen/core/Tensor.h>

namespace sluice {

// Adds a batch of matrices' gradients to their momentum, in place. Returns the direction to move
// against: the momentum, with its singular values evened out to about one.
at::Tensor muon_direction(const at::Tensor& gradient, const at::Tensor& momentum);

}  // namespace sluice
