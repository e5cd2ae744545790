// Prediction from references, and the motion that neighbours suggest.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

constexpr int kMergeCandidates = 8;

// Returns the block that one hypothesis points at: in the reference itself where the vector is
// whole, else in `spare`. The area is in the plane's coordinates.
Pixels fetch(const Frame& frame, int plane, Area area, Hypothesis hypothesis, Canvas spare);

// Likewise for one or two hypotheses.
Pixels predict_inter(const Frame& frame, int plane, Area area, const Motion& motion, Canvas spare);

// Fills the unit's part of Frame::prediction.
void write_inter_prediction(Frame& frame, const Unit& unit);

// Fills the unit's part of Frame::alternative.
void write_alternative(Frame& frame, const Unit& unit);

// The hypothesis that continues the same motion to another reference.
Hypothesis retarget(const Frame& frame, Hypothesis hypothesis, int reference);

// The distinct motions that a unit can take over, likeliest first. There are at least two.
class MergeList {
 public:
  MergeList(const Frame& frame, Area area);

  int size() const { return size_; }
  const Motion& operator[](int index) const { return motions_[index]; }
  // The two vectors that an explicit one into `reference` may be coded against.
  std::array<Vector, 2> predictors(const Frame& frame, int reference) const;

 private:
  void add(Motion motion);

  std::array<Motion, kMergeCandidates> motions_;
  int size_ = 0;
};

}  // namespace sluice::lite
