// Prediction from the decoded samples to the left of a square block and above it.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// After these two come 33 angles, from down-left through horizontal and vertical to up-right.
constexpr int kPlanar = 0;
constexpr int kFlat = 1;
constexpr int kFirstAngle = 2;
constexpr int kHorizontal = 10;
constexpr int kDiagonal = 18;
constexpr int kVertical = 26;
constexpr int kDirections = 35;

constexpr int kLikelyDirections = 3;
using LikelyDirections = std::array<int, kLikelyDirections>;

// Three distinct directions that the neighbours suggest.
LikelyDirections likely_directions(const Frame& frame, Area area);

// The samples around one block.
class Surround {
 public:
  // The area is in the plane's coordinates.
  Surround(const Frame& frame, int plane, Area area);

  // Directions nearer to horizontal are predicted as vertical ones from the reversed line, and then
  // transposed.
  static bool is_turned(int direction) { return direction >= kFirstAngle && direction < kDiagonal; }

  void predict(int direction, Canvas to) const;
  // Leaves out that transposition.
  void predict_upright(int direction, Canvas to) const;

 private:
  // From the bottom of the left column, through the corner, to the right of the top row.
  using Line = std::array<Sample, 4 * kMaxTransform + 1>;

  void predict_angle(int direction, const Sample* corner, Canvas to) const;

  const Kernels& kernels_;
  int log_size_;
  int size_;
  bool smoothable_;
  Line line_{};
  Line smoothed_{};
};

}  // namespace sluice::lite
