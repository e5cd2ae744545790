// Optical flow with no weights (Lucas and Kanade, 1981), from coarse to fine.
#pragma once

#include "paper/pictures.h"

namespace sluice::paper {

// Both maps have one place for each 8x8 samples.
struct Flow {
  Tensor vectors;  // in samples right and down: what warps the reference onto the picture
  Tensor texture;  // the logarithm of the mean squared gradient, across and down
};

// Takes luma whose sides are multiples of 32. No gradient passes through it.
Flow estimate_flow(const Tensor& picture, const Tensor& reference);

}  // namespace sluice::paper
