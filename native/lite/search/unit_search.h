// Finds the best way to code one area of a predicted frame as a single unit.
#pragma once

#include "lite/search/motion_search.h"
#include "lite/search/residual.h"

namespace sluice::lite {

class UnitSearch {
 public:
  UnitSearch(const Job& job, MotionCache& cache, Area area);

  // The best inter unit.
  Choice run(Seeds& seeds);

  // The rest are for after `run`.
  bool intra_may_win() const;
  float best_estimate() const { return best_estimate_; }
  const Neighbourhood& around() const { return around_; }
  // Signs that smaller units would do better: quarters that prefer different motion, and a residual
  // that had much to repair.
  float promise_of_quarters() const;

 private:
  const Choice& best() const { return job_.effort.quick ? estimated_ : trials_[leader_].best(); }
  float saving() const;
  bool is_ctu() const { return area_.log_area() == 2 * kCtuLog; }
  float per_sample(float cost) const { return cost / static_cast<float>(1 << area_.log_area()); }
  float mode_bits(Mode mode) const;
  float merge_bits(int index) const;

  void consider(const Unit& unit, float bits, float estimate);
  void estimate_merging(int first, int end);
  void try_next_merge();
  void try_explicit_motion(Seeds& seeds);
  void try_residuals();

  const Job& job_;
  MotionCache& cache_;
  Area area_;
  Neighbourhood around_;
  MergeList list_;
  MotionSearch motion_;
  float merge_mode_bits_ = mode_bits(Mode::kMerge);
  std::array<float, kMergeCandidates> merge_estimates_{};
  std::array<InterTrial, 2> trials_;
  int leader_ = 0;
  Choice estimated_;
  float best_estimate_ = kNoCost;
  bool settled_ = false;
};

}  // namespace sluice::lite
