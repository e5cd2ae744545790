#include "lite/search/quantize.h"

#include <cstring>

namespace sluice::lite {
namespace {

constexpr int kMaxCoefficients = kMaxTransform * kMaxTransform;

// The coefficients that are large enough to become levels, as a bit for each place in the scan.
using Candidates = std::array<uint64_t, kMaxCoefficients / 64>;

bool find_candidates(const Job& job, const Block& block, const Coefficients& coefficients,
                     Candidates& candidates) {
  const int count = 1 << block.area.log_area();
  Scratch<uint16_t, kMaxCoefficients / 16, 1> scratch;
  auto& marks = scratch.values;
  std::fill_n(marks.begin(), 4, 0);
  job.kernels.mark_above(coefficients.values.data(), count,
                         static_cast<int>(kDeadZone * 8 * job.step(block.plane)), marks.data());
  const int16_t* ranks = scan_of(block.area).ranks.data();
  bool any = false;
  for (int first = 0; first < count; first += 64) {
    uint64_t word = 0;
    std::memcpy(&word, &marks[first / 16], sizeof word);
    for (; word != 0; word &= word - 1) {
      const int rank = ranks[first + std::countr_zero(word)];
      candidates[rank / 64] |= uint64_t{1} << rank % 64;
      any = true;
    }
  }
  return any;
}

struct alignas(8) Level {
  Frequency at;
  int16_t value;
};

}  // namespace

float quantize(const Job& job, const Unit& unit, const Block& block, Pixels prediction,
               View<int16_t> levels) {
  const Area area = block.area;
  Coefficients coefficients;
  forward_transform(job.kernels, block, job.original(block.plane, area), prediction, coefficients);
  Candidates candidates{};
  if (!find_candidates(job, block, coefficients, candidates)) {
    return 0;
  }

  // The magnitudes chosen so far, capped at 3, below two rows and beside two columns of zeros.
  const int stride = area.width() + 2;
  Scratch<uint8_t, kMaxTransform + 2> chosen;
  std::memset(chosen.values.data(), 0, static_cast<size_t>(stride) * (area.height() + 2));
  const int set = context::level_set(unit, block);
  const Frequency* order = scan_of(area).order.data();
  const int first_context = context::first_level(set, area);
  const float per_step = 1 / (8 * job.step(block.plane));

  const float step_bits = job.step_bits * job.emphasis.of(area, block.plane);
  const float* zeros = job.costs.zero_runs(set, area, false);

  // Each level is chosen greedily; then the block ends where the running cost is lowest.
  Scratch<Level, kMaxTransform> kept;
  int count = 0;
  int next_rank = 0;
  float running = 0;
  float best = 0;
  int best_count = -1;
  Level best_last{};
  for (int first = 0; first < 1 << area.log_area() && running < best + kGiveUp; first += 64) {
    for (uint64_t word = candidates[first / 64]; word != 0; word &= word - 1) {
      const int rank = first + std::countr_zero(word);
      const Frequency at = order[rank];
      uint8_t* here = &chosen.values[(at.v + 2) * stride + at.u + 2];
      const int context =
          context::level(first_context, at, here[-1] + here[-stride],
                         here[-1 - stride] + here[-2] + here[-2 * stride], count > 0);
      const int coefficient = coefficients.values[(at.v << area.log_width) + at.u];
      const float size = static_cast<float>(std::abs(coefficient)) * per_step;
      const auto cost_of = [&](int level) {
        const auto value = static_cast<float>(level);
        return step_bits * value * (value - 2 * size) + job.costs.magnitude(context, level);
      };
      const int lower = static_cast<int>(size);
      const int level = lower > 0 && cost_of(lower) < cost_of(lower + 1) ? lower : lower + 1;
      const Level choice{at, static_cast<int16_t>(coefficient < 0 ? -level : level)};
      const float own = cost_of(level);
      running += zeros[rank] - zeros[next_rank];
      next_rank = std::min(rank + 1, (1 << area.log_area()) - 1);

      const float ending = running + own + job.costs.ending(context, level, true);
      if (ending < best) {
        best = ending;
        best_count = count;
        best_last = choice;
      }
      const float going_on = own + job.costs.ending(context, level, false) + kCrowdingBits;
      const float zero = job.costs.magnitude(context, 0);
      running += std::min(going_on, zero);
      if (going_on < zero) {
        *here = static_cast<uint8_t>(std::min(level, 3));
        kept.values[count++] = choice;
        zeros = job.costs.zero_runs(set, area, true);
      }
    }
  }

  if (best_count >= 0 && levels.data != nullptr) {
    kept.values[best_count] = best_last;
    job.kernels.clear_levels(levels, area.size());
    for (const Level& level : std::span(kept.values).first(best_count + 1)) {
      levels.row(level.at.v)[level.at.u] = level.value;
    }
  }
  return -best;
}

}  // namespace sluice::lite
