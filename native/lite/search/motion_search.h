// Estimates and finds motion for one area.
#pragma once

#include "lite/format/inter.h"
#include "lite/search/motion_cache.h"

namespace sluice::lite {

// The best vector into each reference, which a search hands on to its parts.
using Seeds = std::array<Vector, kReferences>;

// A unit whose cost is only estimated.
struct Proposal {
  Unit unit;
  float bits = 0;  // of its motion
  float estimate = kNoCost;
};

class MotionSearch {
 public:
  MotionSearch(const Job& job, MotionCache& cache, Area area, const MergeList& list)
      : job_(job), cache_(cache), area_(area), list_(list) {}

  // A quick guess at what a motion's residual will cost.
  float estimate(const Motion& motion);

  // How much lower that could be if each quarter took the best of the motions estimated so far.
  float gain_from_quarters() const;

  // Searches the references, from the seeds among other starts, and leaves its finds in them.
  Proposal find_single(Seeds& seeds, bool wide, float to_beat);

  // Pairs what `find_single` found, and refines the pair.
  Proposal find_double();

 private:
  struct Point {
    Hypothesis hypothesis;
    float cost = kNoCost;

    void keep_cheaper(const Point& other) { *this = other.cost < cost ? other : *this; }
  };

  float vector_bits(Hypothesis hypothesis, int predictor) const;
  float vector_bits(Hypothesis hypothesis) const;
  Vector search_whole_samples(int reference, std::span<const Vector> starts, bool wide) const;
  // Costs are of the prediction alone, or of its average with `partner` if that is in use.
  Point probe(Hypothesis hypothesis, Hypothesis partner = {});
  Point refine(Point from, int step, int rounds, Hypothesis partner = {});
  Point search_fully(int reference, Vector seed, bool wide, float to_beat);
  Point search_older(int reference, Vector seed, float to_beat);
  int nearest_references() const { return job_.frame.bidirectional() ? 2 : 1; }
  int searched_references() const;
  Proposal propose(const Motion& motion, float estimate) const;

  const Job& job_;
  MotionCache& cache_;
  Area area_;
  const MergeList& list_;
  std::array<std::array<Vector, 2>, kReferences> predictors_{};
  std::array<Point, kReferences> found_{};
  int best_reference_ = 0;
  int least_satd_ = INT32_MAX;
  std::array<int, 4> least_quarter_satds_ = {INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX};
};

}  // namespace sluice::lite
