// The units of a CTU try the same few motions over and over, at every size. This remembers their
// luma predictions and Hadamard sums, cell by cell.
#pragma once

#include "lite/search/job.h"

namespace sluice::lite {

class MotionCache {
 public:
  // Returns this thread's cache, emptied. It serves one CTU.
  static MotionCache& fresh();

  // The result is valid until the next call.
  Pixels predict(const Job& job, Area area, const Motion& motion, Canvas spare);

  // The Hadamard sum of each quarter of the area. A side of one cell is all in its first half.
  std::array<int, 4> quarter_satds(const Job& job, Area area, const Motion& motion);

  // The same sum for the source by itself, less each cell's mean.
  int detail(const Job& job, Area area);

 private:
  static constexpr int kCells = kCtu / kCell;

  struct Prediction {
    Hypothesis hypothesis;
    uint64_t known = 0;  // a bit for each cell
  };
  struct Sums {
    Motion motion;
    uint64_t known = 0;
  };

  Pixels fetch_cached(const Job& job, Area area, Hypothesis hypothesis);

  std::array<Prediction, 64> predictions_;
  std::array<Scratch<uint8_t, kCtu>, 64> samples_;
  std::array<Sums, 256> sums_;
  std::array<Scratch<uint16_t, kCells>, 256> satds_;
  uint64_t details_known_ = 0;
  Scratch<uint16_t, kCells> details_;
};

}  // namespace sluice::lite
