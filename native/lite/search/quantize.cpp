#include "lite/search/quantize.h"

#include <cmath>
#include <cstring>

#include "lite/format/level_syntax.h"

namespace sluice::lite {

float quantize(const Job& job, const Unit& unit, const Block& block, Pixels prediction,
               View<int16_t> levels) {
  const Area area = block.area;
  const Scan& scan = scan_of(area);
  const float step = 8 * job.step(block.plane);
  Coefficients coefficients;
  forward_transform(job.kernels, block, job.original(block.plane, area), prediction, coefficients);
  const int last = job.kernels.last_above(coefficients.values.data(), scan.ranks.data(),
                                          1 << area.log_area(), static_cast<int>(kDeadZone * step));
  if (last < 0) {
    return 0;
  }

  // The magnitudes chosen so far, capped at 3, below two rows and beside two columns of zeros.
  const int stride = area.width() + 2;
  Scratch<uint8_t, kMaxTransform + 2> chosen;
  std::memset(chosen.values.data(), 0, static_cast<size_t>(stride) * (area.height() + 2));
  Scratch<int16_t, kMaxTransform> in_order;
  const int first_context = context::first_level(level_kind(unit, block), area);
  const float per_step = 1 / step;
  const float error_weight = kBitsPerSquaredStep / kLevelBitCost;

  // Each level is chosen greedily; then the block ends where the running cost is lowest.
  float running = 0;
  float best = 0;
  int best_end = -1;
  bool any = false;
  for (int rank = 0; rank <= last; ++rank) {
    const Frequency at = scan.order[rank];
    uint8_t* here = &chosen.values[(at.v + 2) * stride + at.u + 2];
    const int context = context::level(first_context, at, here[-1] + here[-stride],
                                       here[-1 - stride] + here[-2] + here[-2 * stride], any);
    const int coefficient = coefficients.values[(at.v << area.log_width) + at.u];
    const float size = static_cast<float>(std::abs(coefficient)) * per_step;
    float cost = job.costs.magnitude(context, 0);
    int level = 0;
    const int nearest =
        static_cast<int>(size + 0.5F);  // NOLINT(bugprone-incorrect-roundings): size >= 0
    for (int trial = nearest; trial >= std::max(nearest - 1, 1); --trial) {
      const auto value = static_cast<float>(trial);
      const float own =
          error_weight * value * (value - 2 * size) + job.costs.magnitude(context, trial);
      const float going_on = own + job.costs.ending(context, trial, false);
      const float ending = running + own + job.costs.ending(context, trial, true);
      if (going_on < cost) {
        cost = going_on;
        level = trial;
      }
      if (ending < best) {
        best = ending;
        best_end = rank << 16 | trial;
      }
    }
    running += cost;
    any = any || level != 0;
    *here = static_cast<uint8_t>(std::min(level, 3));
    in_order.values[rank] = static_cast<int16_t>(level);
  }
  if (best_end < 0) {
    return 0;
  }

  const int end = best_end >> 16;
  in_order.values[end] = static_cast<int16_t>(best_end & 0xffff);
  for (int v = 0; levels.data != nullptr && v < area.height(); ++v) {
    std::fill_n(levels.row(v), area.width(), 0);
  }
  for (int rank = 0; levels.data != nullptr && rank <= end; ++rank) {
    const Frequency at = scan.order[rank];
    const bool negative = coefficients.values[(at.v << area.log_width) + at.u] < 0;
    levels.row(at.v)[at.u] =
        static_cast<int16_t>(negative ? -in_order.values[rank] : in_order.values[rank]);
  }
  return -best * kLevelBitCost;
}

}  // namespace sluice::lite
