// Prediction from references, and the motion that neighbours suggest.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

constexpr int kMergeCandidates = 8;

// The block that lies so many whole samples from an area.
inline Pixels whole_samples(const Grid<Sample>& plane, Area area, int across, int down) {
  // Beyond these bounds a block holds only repeated edges, and so does not change.
  return plane.at(std::clamp(area.x + across, -area.width() - 4, plane.size().width + 3),
                  std::clamp(area.y + down, -area.height() - 4, plane.size().height + 3));
}

// Returns a block moved by a vector's fraction: `from` itself where that is 0, else in `spare`.
Pixels interpolated(const Kernels& kernels, int plane, Pixels from, Vector vector, Size size,
                    Canvas spare);

// Returns the block that one hypothesis points at: in the reference itself where the vector is
// whole, else in `spare`. The area is in the plane's coordinates.
Pixels fetch(const Frame& frame, int plane, Area area, Hypothesis hypothesis, Canvas spare);

// Averages the luma predictions of two hypotheses; either may lie in `to`. Between a past and a
// future reference, each cell's motion is first refined by the optical flow from one prediction to
// the other.
void combine(const Frame& frame, Area area, const Motion& motion, Pixels first, Pixels second,
             Canvas to);

// Like `fetch`, for one or two hypotheses.
Pixels predict_inter(const Frame& frame, int plane, Area area, const Motion& motion, Canvas spare);

// Fills the unit's part of a plane of Frame::prediction.
void write_inter_prediction(Frame& frame, const Unit& unit, int plane);

// Fills the unit's part of Frame::alternative.
void write_alternative(Frame& frame, const Unit& unit);

inline Vector rescale(Vector vector, int from_age, int to_age) {
  if (from_age == to_age) {
    return vector;
  }
  // Halves round away from zero.
  const auto scaled = [from = std::abs(from_age), to = from_age < 0 ? -to_age : to_age](int value) {
    return (2 * value * to + (value * to < 0 ? -from : from)) / (2 * from);
  };
  return Vector::clamped(scaled(vector.x), scaled(vector.y));
}

// The hypothesis that continues the same motion to another reference.
inline Hypothesis retarget(const Frame& frame, Hypothesis hypothesis, int reference) {
  return {rescale(hypothesis.vector, frame.age(hypothesis.reference), frame.age(reference)),
          reference};
}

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

  std::array<Motion, kMergeCandidates + 1> motions_;  // the last is a place for rejects
  int size_ = 0;
};

}  // namespace sluice::lite
