// Finds explicit motion for one area.
#pragma once

#include "lite/format/inter.h"
#include "lite/search/job.h"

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
  MotionSearch(const Job& job, Area area, const MergeList& list)
      : job_(job), area_(area), list_(list) {}

  // Searches every reference, from the seeds among other starts, and leaves its finds in them.
  Proposal find_single(Seeds& seeds, bool wide);

  // Pairs what `find_single` found, and refines the pair.
  Proposal find_double();

 private:
  struct Point {
    Vector vector;
    float cost = kNoCost;
  };

  float vector_bits(int reference, Vector vector, int predictor) const;
  float vector_bits(int reference, Vector vector) const;
  Point search_whole_samples(int reference, std::span<const Vector> starts, bool wide) const;
  // Costs are of the prediction alone, or of its average with `partner` if that is not null.
  float fine_cost(int reference, Vector vector, Pixels partner) const;
  Point refine(int reference, Point from, int step, int rounds, Pixels partner) const;
  Proposal propose(const Motion& motion, float estimate) const;

  const Job& job_;
  Area area_;
  const MergeList& list_;
  std::array<std::array<Vector, 2>, kReferences> predictors_{};
  std::array<Point, kReferences> found_{};
  int best_reference_ = 0;
};

}  // namespace sluice::lite
