#include "lite/search/tree_search.h"

#include "lite/search/intra_search.h"
#include "lite/search/motion_search.h"
#include "lite/search/residual.h"

namespace sluice::lite {
namespace {

bool quiet_skip(const Choice& choice, float bits_per_sample) {
  return choice.unit.skipped() &&
         choice.cost < bits_per_sample * static_cast<float>(1 << choice.unit.area.log_area());
}

// Finds the best way to code one area as a single unit.
class UnitSearch {
 public:
  UnitSearch(const Job& job, Area area) : job_(job), area_(area), around_(job.frame, area) {}

  Choice run(Seeds& seeds) {
    if (job_.frame.intra) {
      return search_intra(job_, around_, area_, kNoCost);
    }
    const MergeList list(job_.frame, area_);
    try_merging(list);
    if (quiet_skip(best(), kSkipMotionSearch)) {
      return best();
    }
    try_explicit_motion(list, seeds);
    if (area_.fits_transform() && (best().unit.coded != 0 || area_.log_area() > 2 * kCellLog)) {
      trials_[leader_].try_residual(job_, around_, true);
    }
    Choice choice = best();
    if (area_.allows_intra() && !choice.unit.skipped()) {
      choice.keep_cheaper(search_intra(job_, around_, area_, best_estimate_));
    }
    return choice;
  }

 private:
  const Choice& best() const { return trials_[leader_].best(); }

  float mode_bits(Mode mode) const {
    return job_.costs.choice(around_.mode_context(), mode_choices(area_), mode);
  }

  void try_in_full(const Unit& unit, float bits) {
    InterTrial& trial = trials_[1 - leader_];
    trial.start(job_, around_, unit, bits);
    trial.try_residual(job_, around_, !area_.fits_transform());
    leader_ = trial.best().cost < best().cost ? 1 - leader_ : leader_;
  }

  void try_merging(const MergeList& list) {
    const auto bits = [&](int index) {
      return mode_bits(Mode::kMerge) +
             job_.costs.choice(context::kMergeIndex + context::size_class(area_), list.size(),
                               index);
    };
    std::array<float, kMergeCandidates> estimates;
    estimates.fill(kNoCost);
    for (int index = 0; index < list.size(); ++index) {
      Scratch<uint8_t, kTree> spare;
      estimates[index] =
          bits(index) +
          job_.estimate(area_, predict_inter(job_.frame, 0, area_, list[index], spare.view()));
    }
    best_estimate_ = std::ranges::min(estimates);
    for (int trial = 0; trial < kMergeTrials; ++trial) {
      const auto index =
          static_cast<uint8_t>(std::ranges::min_element(estimates) - estimates.begin());
      if (estimates[index] > kMergeMargin * best_estimate_) {
        break;
      }
      estimates[index] = kNoCost;
      try_in_full({.area = area_, .motion = list[index], .merge_index = index}, bits(index));
    }
  }

  void try_explicit_motion(const MergeList& list, Seeds& seeds) {
    MotionSearch search(job_, area_, list);
    const bool wide = area_.log_width == area_.log_height &&
                      area_.log_width >= (best().unit.skipped() ? kTreeLog : kCellLog + 1);
    std::array<Proposal, 2> proposals = {search.find_single(seeds, wide), Proposal{}};
    if (proposals[0].estimate < kOlderReferenceMargin * best_estimate_) {
      proposals[1] = search.find_double();
    }
    for (Proposal& proposal : proposals) {
      proposal.estimate += mode_bits(proposal.unit.mode);
      best_estimate_ = std::min(best_estimate_, proposal.estimate);
    }
    for (const Proposal& proposal : proposals) {
      if (proposal.estimate <= kExplicitMargin * best_estimate_) {
        try_in_full(proposal.unit, proposal.bits + mode_bits(proposal.unit.mode));
      }
    }
  }

  const Job& job_;
  Area area_;
  Neighbourhood around_;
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
Halves search_halves(const Job& job, Area node, Partition partition, float bits,
                     const std::array<Seeds, 4>& seeds, float limit) {
  Seeds own = seeds[0];
  const Choice first = UnitSearch(job, node.half(partition, 0)).run(own);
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
  const Choice second = UnitSearch(job, node.half(partition, 1)).run(own);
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
float search_node(const Job& job, Area node, Seeds& seeds) {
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
    whole = UnitSearch(job, node).run(seeds);
    whole.cost += bits(Partition::kNone);
    if (!divisible || whole.cost < kSplitFloor || quiet_skip(whole, kSkipSplit)) {
      commit(job, whole.unit);
      return whole.cost;
    }
  }

  std::array<Seeds, 4> quarter_seeds = {seeds, seeds, seeds, seeds};
  float quartered = bits(Partition::kQuarters);
  for (int index = 0; index < 4; ++index) {
    quartered = quartered < whole.cost
                    ? quartered + search_node(job, node.quarter(index), quarter_seeds[index])
                    : kNoCost;
  }
  const float limit = std::min(whole.cost, quartered);
  Halves halves;
  if (!forced && !frame.intra && quartered > kHalvesAbove * whole.cost &&
      quartered < kHalvesBelow * whole.cost) {
    const Partition first = likelier_halves(quarter_seeds);
    halves = search_halves(job, node, first, bits(first), quarter_seeds, limit);
    const Partition second = first == Partition::kRows ? Partition::kColumns : Partition::kRows;
    if (halves.cost > kSecondHalves * limit) {
      const Halves others = search_halves(job, node, second, bits(second), quarter_seeds,
                                          std::min(limit, halves.cost));
      halves = others.cost < halves.cost ? others : halves;
    }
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
  search_node(job, tree_at(column, row), seeds);
}

}  // namespace sluice::lite
