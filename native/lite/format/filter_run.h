// The loop filter's corrections for a run of neighbouring CTUs.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// CTUs that are filtered together, so that they share the margin.
constexpr int kRunCtus = 4;

// The luma rows that are filtered once a row of CTUs is rebuilt. They lie a little higher than the
// CTUs, because the filter looks down too.
struct Band {
  int top;
  int bottom;
};

Band band_of(const Frame& frame, int row);

class FilterRun {
 public:
  // Runs the network. The result lasts until this thread's next run.
  FilterRun(const Frame& frame, int row, int first_column, int end_column);

  // Those of one CTU's part of the band, in quarters of a level.
  View<const int16_t> corrections(int plane, int column) const;

 private:
  struct Memory;

  void convolve(const Network& network);
  void shift(const Network& network);

  const Frame& frame_;
  int row_;
  int first_column_;
  Size size_{};  // in positions, without the margin
  int pitch_ = 0;
  Memory& memory_;
};

}  // namespace sluice::lite
