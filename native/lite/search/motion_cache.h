// The units of a CTU try the same few motions over and over, at every size. This remembers their
// luma predictions and Hadamard sums, cell by cell.
#pragma once

#include "lite/search/job.h"
#include "lite/search/miniature.h"

namespace sluice::lite {

class MotionCache {
 public:
  // Returns this thread's cache, emptied. It serves one CTU.
  static MotionCache& fresh();

  // The result is valid until the next call. An estimate does without refined motion.
  Pixels predict(const Job& job, Area area, const Motion& motion, Canvas spare, bool refined);

  // The Hadamard sum of each quarter of the area. A side of one cell is all in its first half.
  std::array<int, 4> quarter_satds(const Job& job, Area area, const Motion& motion);

  // The same sum for the source by itself, less each cell's mean.
  int detail(const Job& job, Area area);

  // The whole-sample motion that a wide search finds for the square of kCoarse at a place.
  Vector far_motion(const Job& job, int x, int y, int reference, Vector likely);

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
  std::array<Scratch<Sample, kCtu>, 64> samples_;
  std::array<Sums, 256> sums_;
  std::array<Scratch<uint16_t, kCells>, 256> satds_;
  std::array<Hypothesis, size_t{4} * kReferences> far_motions_;
  uint64_t details_known_ = 0;
  Scratch<uint16_t, kCells> details_;
};

}  // namespace sluice::lite
