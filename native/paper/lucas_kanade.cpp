#include "paper/lucas_kanade.h"

#include <ATen/TensorOperators.h>
#include <ATen/core/grad_mode.h>
#include <ATen/ops/avg_pool2d.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/replication_pad2d.h>
#include <ATen/ops/zeros.h>

namespace sluice::paper {
namespace {

// Where the squared gradient is below this, a vector follows its neighbours.
constexpr double kStiffness = 1e-4;

struct Level {
  int shrink;
  int block;  // the side, in its own samples, that one vector covers
  int rounds;
};

constexpr std::array<Level, 5> kLevels = {{{16, 2, 1}, {8, 4, 2}, {4, 4, 2}, {2, 4, 2}, {1, 8, 1}}};

Tensor blurred(const Tensor& map) { return at::avg_pool2d(map, 3, 1, 1, false, false); }

Tensor swapped(const Tensor& pair) {
  return at::cat({pair.narrow(1, 1, 1), pair.narrow(1, 0, 1)}, 1);
}

// Averages over each block, and a little over those around it.
Tensor windowed(const Tensor& map, int block) {
  const Tensor blocks = at::avg_pool2d(map, block);
  return blurred(blocks).lerp_(blocks, 0.4);
}

Tensor gradients_of(const Tensor& luma) {
  const Size size = Size::of(luma);
  const Tensor padded = at::replication_pad2d(luma, {1, 1, 1, 1});
  const auto moved = [&](int x, int y) {
    return padded.narrow(2, 1 + y, size.height).narrow(3, 1 + x, size.width);
  };
  return at::cat({moved(1, 0) - moved(-1, 0), moved(0, 1) - moved(0, -1)}, 1).mul_(0.5);
}

void refine(const Level& level, const Tensor& picture, const Tensor& reference, Flow& flow) {
  const Tensor gradients = gradients_of(picture);
  const Tensor squares = windowed(gradients.square(), level.block).add_(kStiffness);
  const Tensor mixed = windowed(gradients.prod(1, true), level.block);
  const Tensor determinant = squares.prod(1, true) - mixed.square();
  const Tensor direct = swapped(squares) / determinant;
  const Tensor crossed = mixed / determinant;
  Tensor vectors = spread(flow.vectors, Size::of(squares)) / level.shrink;
  for (int round = 0; round < level.rounds; ++round) {
    const Tensor error = picture - warp(reference, spread(vectors, Size::of(picture)));
    const Tensor pull =
        windowed(gradients * error, level.block).add_(blurred(vectors) - vectors, kStiffness);
    vectors = vectors + (direct * pull - crossed * swapped(pull)).clamp_(-1, 1);
  }
  flow = {vectors * level.shrink, squares};
}

}  // namespace

Flow estimate_flow(const Tensor& picture, const Tensor& reference) {
  const at::NoGradGuard no_gradients;
  std::vector<std::pair<Tensor, Tensor>> pyramid{{picture, reference}};
  while (pyramid.size() < kLevels.size()) {
    const auto [finer, finer_reference] = pyramid.back();
    pyramid.emplace_back(half_the_size(finer), half_the_size(finer_reference));
  }
  Flow flow{at::zeros({picture.size(0), 2, 1, 1}, picture.options()), {}};
  for (const Level& level : kLevels) {
    refine(level, pyramid.back().first, pyramid.back().second, flow);
    pyramid.pop_back();
  }
  return {flow.vectors, (flow.texture / kStiffness).log_()};
}

}  // namespace sluice::paper
