#include "lite/search/unit_search.h"

namespace sluice::lite {

UnitSearch::UnitSearch(const Job& job, MotionCache& cache, Area area)
    : job_(job),
      cache_(cache),
      area_(area),
      around_(job.frame, area),
      list_(job.frame, area),
      motion_(job, cache, area, list_) {
  merge_estimates_.fill(kNoCost);
}

Choice UnitSearch::run(Seeds& seeds) {
  const Effort& effort = job_.effort;
  estimate_merging(0, 1);
  settled_ = per_sample(best_estimate_) < effort.settled;
  if (!settled_) {
    estimate_merging(1, effort.merges);
  }
  try_next_merge();
  settled_ = settled_ && best().unit.skipped();
  if (!settled_) {
    if (!best().unit.skipped() ||
        per_sample(best().cost) > (is_ctu() ? effort.quiet_ctu : effort.quiet_unit)) {
      try_explicit_motion(seeds);
    }
    for (int trial = 1; trial < effort.merge_trials; ++trial) {
      try_next_merge();
    }
  }
  if (!effort.quick) {
    try_residuals();
  }
  return best();
}

bool UnitSearch::intra_may_win() const {
  if (!area_.allows_intra() || saving() <= job_.effort.intra_saving) {
    return false;
  }
  return best_estimate_ >
         job_.effort.intra_gate * job_.satd_weight * static_cast<float>(cache_.detail(job_, area_));
}

float UnitSearch::promise_of_quarters() const {
  return settled_ ? 0
                  : motion_.gain_from_quarters() + kSavingPromise * saving() +
                        kCostPromise * best().cost;
}

float UnitSearch::saving() const {
  if (job_.effort.quick) {
    return std::max(
        estimated_.cost - kSkipBitsPerSample * static_cast<float>(1 << area_.log_area()), 0.0F);
  }
  return std::max(trials_[leader_].saving(), 0.0F);
}

float UnitSearch::mode_bits(Mode mode) const {
  return job_.costs.choice(around_.mode_context(), mode_choices(area_), mode);
}

float UnitSearch::merge_bits(int index) const {
  return merge_mode_bits_ +
         job_.costs.choice(context::kMergeIndex + context::size_class(area_), list_.size(), index);
}

void UnitSearch::consider(const Unit& unit, float bits, float estimate) {
  const Effort& effort = job_.effort;
  if (effort.quick) {
    Choice choice{unit, estimate};
    choice.unit.coded = per_sample(estimate - bits) > kSkipBitsPerSample ? 1 : 0;
    estimated_.keep_cheaper(choice);
    return;
  }
  InterTrial& trial = trials_[1 - leader_];
  trial.start(job_, cache_, around_, unit, bits);
  // A residual seldom saves much more than the leader's does.
  if (trial.best().cost - effort.saving_ratio * saving() - kSavingSlack < best().cost) {
    trial.try_luma(job_, around_, !area_.fits_transform(), Bases::kUsual);
  }
  leader_ = trial.best().cost < best().cost ? 1 - leader_ : leader_;
}

void UnitSearch::estimate_merging(int first, int end) {
  for (int index = first; index < std::min(end, list_.size()); ++index) {
    merge_estimates_[index] = merge_bits(index) + motion_.estimate(list_[index]);
    best_estimate_ = std::min(best_estimate_, merge_estimates_[index]);
  }
}

void UnitSearch::try_next_merge() {
  const auto index =
      static_cast<uint8_t>(std::ranges::min_element(merge_estimates_) - merge_estimates_.begin());
  const float estimate = merge_estimates_[index];
  if (estimate <= job_.effort.merge_margin * best_estimate_) {
    merge_estimates_[index] = kNoCost;
    consider({.area = area_, .motion = list_[index], .merge_index = index}, merge_bits(index),
             estimate);
  }
}

void UnitSearch::try_explicit_motion(Seeds& seeds) {
  const Effort& effort = job_.effort;
  const bool wide = best().unit.skipped() ? is_ctu()
                                          : area_.log_width == area_.log_height &&
                                                area_.log_area() >= effort.wide_size;
  std::array<Proposal, 2> proposals = {motion_.find_single(seeds, wide, best_estimate_),
                                       Proposal{}};
  const bool pairs =
      job_.frame.bidirectional()
          ? area_.log_area() >= kPairSize && proposals[0].estimate < kPairMargin * best_estimate_
          : area_.log_area() >= effort.double_size &&
                proposals[0].estimate < effort.double_margin * best_estimate_;
  if (pairs) {
    proposals[1] = motion_.find_double();
  }
  for (Proposal& proposal : proposals) {
    proposal.estimate += mode_bits(proposal.unit.mode);
    best_estimate_ = std::min(best_estimate_, proposal.estimate);
  }
  for (const Proposal& proposal : proposals) {
    if (proposal.estimate <= effort.explicit_margin * best_estimate_) {
      consider(proposal.unit, proposal.bits + mode_bits(proposal.unit.mode), proposal.estimate);
    }
  }
}

void UnitSearch::try_residuals() {
  const Effort& effort = job_.effort;
  InterTrial& leader = trials_[leader_];
  if (area_.fits_transform() && best().unit.coded != 0 && saving() > effort.split_saving) {
    leader.try_luma(job_, around_, true, Bases::kUsual);
  }
  if (job_.frame.current->tools.bases && !settled_) {
    const bool split = best().unit.split || !area_.fits_transform();
    if (effort.bases > 1 && best().unit.coded != 0) {
      leader.try_luma(job_, around_, split, Bases::kOther);
    }
    if (effort.bases > 0 && leader.is_sparse(job_)) {
      leader.try_luma(job_, around_, split, Bases::kNone);
    }
  }
  leader.try_chroma(job_, around_);
}

}  // namespace sluice::lite
