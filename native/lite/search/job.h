// What every part of the search works on. All costs are in bits: error is converted by lambda.
#pragma once

#include "lite/format/frame.h"
#include "lite/search/costs.h"
#include "lite/search/tuning.h"

namespace sluice::lite {

// What a squared error of one step is worth, in bits, when the loss is bits per pixel + lambda *
// MSE.
constexpr float kBitsPerSquaredStep = kStepAtOne * kStepAtOne / (255.0F * 255);

constexpr float kNoCost = 1e30F;

struct Job {
  Job(Frame& coded, const PictureView& original, const Costs& expected)
      : frame(coded),
        kernels(coded.kernels),
        source(original),
        costs(expected),
        satd_weight(kSatdWeight / step(0)) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      sse_weights[plane] = kBitsPerSquaredStep / (step(plane) * step(plane));
    }
  }

  float step(int plane) const { return static_cast<float>(frame.steps[plane]) / 256; }
  Pixels original(int plane, Area area) const { return source[plane].at(area.x, area.y); }

  float error(int plane, Area area, Pixels samples) const {
    return sse_weights[plane] *
           static_cast<float>(kernels.sse(original(plane, area), samples, area.size()));
  }

  Frame& frame;
  const Kernels& kernels;
  PictureView source;
  const Costs& costs;
  float satd_weight;
  std::array<float, kPlanes> sse_weights{};
};

struct Choice {
  Unit unit;
  float cost = kNoCost;

  void keep_cheaper(const Choice& other) {
    if (other.cost < cost) {
      *this = other;
    }
  }
};

}  // namespace sluice::lite
