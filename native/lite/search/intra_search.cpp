#include "lite/search/intra_search.h"

#include "lite/format/intra.h"
#include "lite/search/residual.h"

namespace sluice::lite {
namespace {

// Ranks directions by a quick estimate, from coarse angles to fine.
class Ranking {
 public:
  Ranking(const Job& job, Area area)
      : job_(job),
        area_(area),
        surround_(job.frame, 0, area),
        likely_(likely_directions(job.frame, area)) {
    estimates_.fill(kNoCost);
    job.kernels.transpose(job.original(0, area), turned_.view(), area.size());
  }

  void try_likely() {
    for (const int direction : likely_) {
      consider(direction);
    }
  }

  void try_angles() {
    consider(kFlat);
    const int stride = job_.effort.angle_stride;
    for (int direction = kFirstAngle; stride > 0 && direction < kDirections; direction += stride) {
      consider(direction);
    }
    for (int distance = stride / 2; distance > 0; distance /= 2) {
      const auto centre =
          static_cast<int>(std::min_element(estimates_.begin() + kFirstAngle, estimates_.end()) -
                           estimates_.begin());
      consider(std::max(centre - distance, kFirstAngle));
      consider(std::min(centre + distance, kDirections - 1));
    }
  }

  float best_estimate() const { return std::ranges::min(estimates_); }

  int take_best() {
    auto* const best = std::ranges::min_element(estimates_);
    *best = kNoCost;
    return static_cast<int>(best - estimates_.begin());
  }

  float bits(int direction) const {
    const auto place = std::ranges::find(likely_, direction) - likely_.begin();
    return job_.costs.choice(context::kLikelyDirection + (job_.frame.intra ? 0 : 1),
                             kLikelyDirections + 1, place) +
           (place == kLikelyDirections ? 4.6F : 0);
  }

 private:
  void consider(int direction) {
    if (estimates_[direction] == kNoCost) {
      Scratch<Sample, kMaxTransform> prediction;
      surround_.predict_upright(direction, prediction.view());
      // The Hadamard sum is the same when both blocks are transposed.
      const Pixels original =
          Surround::is_turned(direction) ? turned_.view() : job_.original(0, area_);
      estimates_[direction] =
          job_.satd_weight * static_cast<float>(job_.kernels.satd(original, prediction.view(),
                                                                  area_.size(), job_.satd_knee)) +
          bits(direction);
    }
  }

  const Job& job_;
  Area area_;
  Surround surround_;
  LikelyDirections likely_;
  Scratch<Sample, kMaxTransform> turned_;
  std::array<float, kDirections> estimates_{};
};

}  // namespace

Choice search_intra(const Job& job, const Neighbourhood& around, Area area,
                    float estimate_to_beat) {
  const float mode_bits =
      job.frame.intra ? 0
                      : job.costs.choice(around.mode_context(), mode_choices(area), Mode::kIntra);
  Ranking ranking(job, area);
  ranking.try_likely();
  if (ranking.best_estimate() + mode_bits > job.effort.intra_margin * estimate_to_beat) {
    return {};
  }
  ranking.try_angles();
  if (job.effort.quick) {
    const float estimate = ranking.best_estimate() + mode_bits;
    const auto direction = static_cast<uint8_t>(ranking.take_best());
    return {{.area = area, .mode = Mode::kIntra, .direction = direction, .coded = 1}, estimate};
  }
  const float limit =
      job.effort.merge_margin * std::min(ranking.best_estimate(), estimate_to_beat - mode_bits);

  Choice best;
  const auto try_luma = [&](int direction, bool split, Bases bases = Bases::kUsual) {
    Unit unit{.area = area,
              .mode = Mode::kIntra,
              .direction = static_cast<uint8_t>(direction),
              .split = split,
              .bases = bases};
    float cost = mode_bits + ranking.bits(direction);
    for (int index = 0; index < luma_blocks(unit); ++index) {
      cost += code_intra_block(job, unit, luma_block(unit, index));
    }
    best.keep_cheaper({unit, cost + residual_flag_bits(job, around, unit)});
  };
  for (int trial = 0; trial < job.effort.intra_trials && ranking.best_estimate() <= limit;
       ++trial) {
    const int direction = ranking.take_best();
    try_luma(direction, false);
    // Larger squares can be quartered instead.
    if (area.log_width == kCellLog && best.unit.coded != 0) {
      try_luma(direction, true);
    }
  }
  if (best.cost == kNoCost) {
    return best;
  }
  if (area.log_width > kCellLog && best.unit.coded != 0) {
    try_luma(best.unit.direction, true);
  }
  if (job.frame.current->tools.bases && best.unit.coded != 0) {
    const Unit usual = best.unit;
    if (job.effort.bases > 0 && is_sparse(job, area, job.frame.prediction[0].at(area.x, area.y))) {
      try_luma(usual.direction, usual.split, Bases::kNone);
    }
    if (job.effort.bases > 1) {
      try_luma(usual.direction, usual.split, Bases::kOther);
    }
  }
  best.cost -= residual_flag_bits(job, around, best.unit);
  for (const int plane : {1, 2}) {
    best.cost += code_intra_block(job, best.unit, chroma_block(best.unit, plane));
  }
  best.cost += residual_flag_bits(job, around, best.unit);
  return best;
}

}  // namespace sluice::lite
