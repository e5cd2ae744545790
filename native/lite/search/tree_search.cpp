#include "lite/search/tree_search.h"

#include "lite/search/intra_search.h"
#include "lite/search/motion_search.h"
#include "lite/search/residual.h"

namespace sluice::lite {
namespace {

float per_sample(const Choice& choice) {
  return choice.cost / static_cast<float>(1 << choice.unit.area.log_area());
}

// Finds the best way to code one area of a predicted frame as a single unit.
class UnitSearch {
 public:
  UnitSearch(const Job& job, MotionCache& cache, Area area)
      : job_(job),
        cache_(cache),
        area_(area),
        around_(job.frame, area),
        list_(job.frame, area),
        motion_(job, cache, area, list_) {}

  Choice run(Seeds& seeds) {
    estimate_merging();
    try_next_merge();
    if (!best().unit.skipped() || per_sample(best()) > kQuietSkip || is_tree()) {
      try_explicit_motion(seeds);
    }
    try_next_merge();
    InterTrial& leader = trials_[leader_];
    if (area_.fits_transform() && best().unit.coded != 0) {
      leader.try_luma(job_, around_, true);
    }
    leader.try_chroma(job_, around_);
    Choice choice = best();
    if (area_.allows_intra() && leader.saving() > kIntraSaving) {
      choice.keep_cheaper(search_intra(job_, around_, area_, best_estimate_));
    }
    return choice;
  }

  // Signs that smaller units would do better: quarters that prefer different motion, and a residual
  // that had much to repair.
  float promise_of_quarters() const {
    return motion_.gain_from_quarters() +
           kSavingPromise * std::max(trials_[leader_].saving(), 0.0F) + kCostPromise * best().cost;
  }

 private:
  const Choice& best() const { return trials_[leader_].best(); }

  bool is_tree() const { return area_.log_area() == 2 * kTreeLog; }

  float mode_bits(Mode mode) const {
    return job_.costs.choice(around_.mode_context(), mode_choices(area_), mode);
  }

  float merge_bits(int index) const {
    return merge_mode_bits_ + job_.costs.choice(context::kMergeIndex + context::size_class(area_),
                                                list_.size(), index);
  }

  void try_in_full(const Unit& unit, float bits) {
    InterTrial& trial = trials_[1 - leader_];
    trial.start(job_, cache_, around_, unit, bits);
    // A residual seldom saves much more than the leader's does.
    if (trial.best().cost - kSavingRatio * std::max(trials_[leader_].saving(), 0.0F) -
            kSavingSlack <
        best().cost) {
      trial.try_luma(job_, around_, !area_.fits_transform());
    }
    leader_ = trial.best().cost < best().cost ? 1 - leader_ : leader_;
  }

  void estimate_merging() {
    merge_estimates_.fill(kNoCost);
    for (int index = 0; index < list_.size(); ++index) {
      merge_estimates_[index] = merge_bits(index) + motion_.estimate(list_[index]);
    }
    best_estimate_ = std::ranges::min(merge_estimates_);
  }

  void try_next_merge() {
    const auto index =
        static_cast<uint8_t>(std::ranges::min_element(merge_estimates_) - merge_estimates_.begin());
    if (merge_estimates_[index] <= kMergeMargin * best_estimate_) {
      merge_estimates_[index] = kNoCost;
      try_in_full({.area = area_, .motion = list_[index], .merge_index = index}, merge_bits(index));
    }
  }

  void try_explicit_motion(Seeds& seeds) {
    const bool wide = best().unit.skipped()
                          ? is_tree()
                          : area_.log_width == area_.log_height && area_.log_area() >= kWideLog;
    std::array<Proposal, 2> proposals = {motion_.find_single(seeds, wide), Proposal{}};
    if (proposals[0].estimate < kDoubleMargin * best_estimate_ && area_.log_area() >= kDoubleLog) {
      proposals[1] = motion_.find_double();
    }
    for (Proposal& proposal : proposals) {
      proposal.estimate += mode_bits(proposal.unit.mode);
      best_estimate_ = std::min(best_estimate_, proposal.estimate);
    }
    for (const Proposal& proposal : proposals) {
      if (proposal.estimate <= best_estimate_) {
        try_in_full(proposal.unit, proposal.bits + mode_bits(proposal.unit.mode));
      }
    }
  }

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
  float best_estimate_ = kNoCost;
};

struct Halves {
  std::array<Unit, 2> units;
  float cost = kNoCost;
};

// Searches both halves while they can still come in under `limit`. It leaves the cells as they
// were.
Halves search_halves(const Job& job, MotionCache& cache, Area node, Partition partition, float bits,
                     const std::array<Seeds, 4>& seeds, float limit) {
  Seeds own = seeds[0];
  const Choice first = UnitSearch(job, cache, node.half(partition, 0)).run(own);
  if (bits + first.cost >= limit) {
    return {};
  }
  const Area area = first.unit.area;
  const View<Unit> cells = job.frame.current->cells.at(area.x >> kCellLog, area.y >> kCellLog);
  const int columns = area.width() >> kCellLog;
  const int rows = area.height() >> kCellLog;
  std::array<Unit, kTree * kTree / (2 * kCell * kCell)> saved;
  for (int y = 0; y < rows; ++y) {
    std::copy_n(cells.row(y), columns, &saved[y * columns]);
  }
  job.frame.place(first.unit);
  own = seeds[3];
  const Choice second = UnitSearch(job, cache, node.half(partition, 1)).run(own);
  for (int y = 0; y < rows; ++y) {
    std::copy_n(&saved[y * columns], columns, cells.row(y));
  }
  return {{first.unit, second.unit}, bits + first.cost + second.cost};
}

// Whether the quarters' motion pairs up better side by side than one above the other.
Partition likelier_halves(const std::array<Seeds, 4>& seeds) {
  const auto apart = [&](int a, int b) { return seeds[a][0].distance(seeds[b][0]); };
  return apart(0, 1) + apart(2, 3) <= apart(0, 2) + apart(1, 3) ? Partition::kRows
                                                                : Partition::kColumns;
}

// Commits the best coding of a square, and returns its cost.
float search_node(const Job& job, MotionCache& cache, Area node, Seeds& seeds) {
  const Frame& frame = job.frame;
  if (node.x >= frame.size.width || node.y >= frame.size.height) {
    return 0;
  }
  const bool forced = must_split(frame, node);
  const bool divisible = node.log_width > kCellLog;
  const int context = divisible && !forced ? Neighbourhood(frame, node).partition_context() : -1;
  const auto bits = [&](Partition partition) {
    return context < 0 ? 0 : job.costs.choice(context, partition_choices(frame), partition);
  };

  Choice whole;
  if (!forced) {
    bool promising = false;
    if (frame.intra) {
      whole = search_intra(job, Neighbourhood(frame, node), node, kNoCost);
      promising = whole.cost > kIntraPromise && whole.unit.coded != 0;
    } else {
      UnitSearch search(job, cache, node);
      whole = search.run(seeds);
      const float bar = kPromise * (whole.unit.skipped() ? 2.0F : 1.0F);
      promising = search.promise_of_quarters() > bar;
    }
    whole.cost += bits(Partition::kNone);
    if (!divisible || !promising) {
      commit(job, whole.unit);
      return whole.cost;
    }
  }

  std::array<Seeds, 4> quarter_seeds = {seeds, seeds, seeds, seeds};
  float quartered = bits(Partition::kQuarters);
  for (int index = 0; index < 4; ++index) {
    quartered = quartered < whole.cost
                    ? quartered + search_node(job, cache, node.quarter(index), quarter_seeds[index])
                    : kNoCost;
  }
  const float limit = std::min(whole.cost, quartered);
  Halves halves;
  if (!forced && !frame.intra && node.log_area() >= kHalvesLog &&
      quartered > kHalvesAbove * whole.cost && quartered < kHalvesBelow * whole.cost) {
    const Partition first = likelier_halves(quarter_seeds);
    halves = search_halves(job, cache, node, first, bits(first), quarter_seeds, limit);
  }
  if (halves.cost < limit) {
    commit(job, halves.units[0]);
    commit(job, halves.units[1]);
    return halves.cost;
  }
  if (whole.cost <= quartered) {
    commit(job, whole.unit);
  }
  return limit;
}

}  // namespace

void search_tree(const Job& job, int column, int row) {
  Seeds seeds{};
  search_node(job, MotionCache::fresh(), tree_at(column, row), seeds);
}

}  // namespace sluice::lite
