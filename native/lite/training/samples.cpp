#include "lite/training/samples.h"

#include <cmath>

#include "lite/format/filter_inputs.h"

namespace sluice::lite {
namespace {

constexpr int kPatchesPerFrame = 3;
// How many decisions the old prior counts for.
constexpr float kPriorInertia = 200;

}  // namespace

void Samples::see_symbols(Kind kind, bool light, const Features* features, const Symbol* symbols,
                          int count) {
  for (int i = 0; i < count; ++i) {
    if (kind == Kind::kRare) {
      tally_.add(symbols[i]);
    } else if (keeps_next()) {
      SymbolSample sample{features[i], {}};
      binarize(symbols[i],
               [&](int logit, bool outcome) { sample.outcomes[logit] = outcome ? 1 : -1; });
      symbols_[light && has_light_network(kind) ? 1 : 0][static_cast<int>(kind)].push_back(sample);
      tally_.add(symbols[i]);
    }
  }
}

void Samples::see_implied(const Symbol& symbol) {
  if (keeps_next()) {
    tally_.add(symbol);
  }
}

void Samples::see_frame(const Frame& frame, const PictureView& source) {
  constexpr int kCellSide = kCell / 2;
  constexpr int kArea = kPatchInput * kPatchInput;
  const Size cells = plane_size(frame.size, 1);
  // An intra frame is one of many, but all the others inherit its errors.
  const int count = frame.intra ? 2 * kPatchesPerFrame : kPatchesPerFrame;
  for (int patch = 0; patch < count && std::min(cells.width, cells.height) >= kPatch; ++patch) {
    const int left = kCellSide * below((cells.width - kPatch) / kCellSide + 1);
    const int top = kCellSide * below((cells.height - kPatch) / kCellSide + 1);
    const int row = (2 * top + kPatch) >> kCtuLog;
    // The encoder seldom filters what it only carries over.
    const bool carried = frame.strengths((2 * left + kPatch) >> kCtuLog, row) == 0 &&
                         frame.current->unit_at(2 * left + kPatch, 2 * top + kPatch).skipped();
    if (carried && below(2) == 0) {
      continue;
    }
    write_filter_inputs(frame, row, left - kFilterReach, top - kFilterReach,
                        {kPatchInput, kPatchInput}, planes_.data());
    PatchSample& sample = patches_[frame.light() ? 1 : 0].emplace_back();
    for (int at = 0; uint8_t & input : sample.inputs) {
      const int channel = at / kArea;
      input = static_cast<uint8_t>(planes_[channel / 2 * kFilterPlane + at++ % kArea] >>
                                   channel % 2 * 8);
    }
    for (int at = 0; int16_t & target : sample.targets) {
      const int output = at / (kPatch * kPatch);
      const int u = left + at % kPatch;
      const int v = top + at++ / kPatch % kPatch;
      const int plane = std::max(output - 3, 0);
      const int x = plane == 0 ? 2 * u + output % 2 : u;
      const int y = plane == 0 ? 2 * v + output / 2 : v;
      const int error = source[plane].row(y)[x] - frame.unfiltered[plane](x, y);
      const int step = frame.quantizers(2 * u >> kCtuLog, row).steps[plane];
      target = static_cast<int16_t>(std::clamp(error * (8 << 16) / step, -32767, 32767));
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
