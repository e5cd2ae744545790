#include "lite/training/samples.h"

#include <cmath>

#include "lite/format/loop_filter.h"

namespace sluice::lite {
namespace {

constexpr int kPatchesPerFrame = 3;
// How many decisions the old prior counts for.
constexpr float kPriorInertia = 200;

}  // namespace

void Samples::see_symbols(Kind kind, const Features* features, const Symbol* symbols, int count) {
  for (int i = 0; i < count; ++i) {
    if (static_cast<float>(below(1024)) < 1024 * share_) {
      SymbolSample sample{features[i], {}};
      binarize(symbols[i],
               [&](int logit, bool outcome) { sample.outcomes[logit] = outcome ? 1 : -1; });
      symbols_[static_cast<int>(kind)].push_back(sample);
      tally_.add(symbols[i]);
    }
  }
}

void Samples::see_frame(const Frame& frame, const PictureView& source) {
  const Size cells = frame.side.size();
  // An intra frame is one of many, but all the others inherit its errors.
  const int count = frame.intra ? 2 * kPatchesPerFrame : kPatchesPerFrame;
  for (int patch = 0; patch < count && std::min(cells.width, cells.height) >= kPatch; ++patch) {
    const int left = below(cells.width - kPatch + 1);
    const int top = below(cells.height - kPatch + 1);
    PatchSample& sample = patches_.emplace_back();
    write_filter_inputs(frame, left - kFilterReach, top - kFilterReach, {kPatchInput, kPatchInput},
                        sample.inputs.data());
    int16_t* target = sample.targets.data();
    const auto add = [&](int plane, int x, int y) {
      const int error = source[plane].row(y)[x] - frame.unfiltered[plane](x, y);
      *target++ =
          static_cast<int16_t>(std::clamp(error * (8 << 16) / frame.steps[plane], -32767, 32767));
    };
    for (int y = top; y < top + kPatch; ++y) {
      for (int x = left; x < left + kPatch; ++x) {
        for (int corner = 0; corner < 4; ++corner) {
          add(0, 2 * x + corner % 2, 2 * y + corner / 2);
        }
        add(1, x, y);
        add(2, x, y);
      }
    }
  }
}

void Samples::fit_prior(std::span<float> prior) const {
  for (size_t i = 0; i < prior.size(); ++i) {
    const auto [no, yes] = tally_[static_cast<int>(i / kHeadOutputs)][i % kHeadOutputs];
    const float old = 1 / (1 + std::exp(-prior[i]));
    const float inertia = prior[i] == 0 ? 2 : kPriorInertia;
    prior[i] =
        std::clamp(std::log((yes + inertia * old) / (no + inertia * (1 - old))), -9.0F, 9.0F);
  }
}

}  // namespace sluice::lite
