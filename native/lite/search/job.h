// What every part of the search works on. All costs are in bits: error is converted by lambda.
#pragma once

#include "lite/format/frame.h"
#include "lite/search/costs.h"
#include "lite/search/effort.h"
#include "lite/search/emphasis.h"
#include "lite/search/tuning.h"

namespace sluice::lite {

// What a squared error of one step is worth, in bits, when the loss is bits per pixel + lambda *
// MSE.
inline float bits_per_squared_step(const Design& design) {
  return static_cast<float>(design.step_at_one * design.step_at_one) / (255.0F * 255);
}

constexpr float kNoCost = 1e30F;

// The work on one CTU.
struct Job {
  Job(Frame& coded, const PictureView& original, const Costs& expected, const Effort& wanted,
      const Quantizer& quantizer, const Emphasis& stressed)
      : frame(coded),
        kernels(coded.kernels),
        source(original),
        costs(expected),
        effort(wanted),
        emphasis(stressed) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      steps[plane] = static_cast<float>(quantizer.steps[plane]) / 256;
      sse_weights[plane] = step_bits / (step(plane) * step(plane));
    }
    satd_weight = effort.satd_weight / step(0);
    satd_knee = std::max(1, static_cast<int>(effort.knee * step(0)));
  }

  float step(int plane) const { return steps[plane]; }
  Pixels original(int plane, Area area) const { return source[plane].at(area.x, area.y); }

  float error(int plane, Area area, Pixels samples) const {
    return sse_weights[plane] * emphasis.of(area, plane) *
           static_cast<float>(kernels.sse(original(plane, area), samples, area.size()));
  }

  Frame& frame;
  const Kernels& kernels;
  PictureView source;
  const Costs& costs;
  const Effort& effort;
  Emphasis emphasis;
  float step_bits = bits_per_squared_step(frame.model.design());
  std::array<float, kPlanes> steps{};
  float satd_weight;
  int satd_knee;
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
