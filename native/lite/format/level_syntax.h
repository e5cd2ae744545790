// The symbols that hold quantised coefficients.
#pragma once

#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

inline Kind level_kind(const Unit& unit, const Block& block) {
  if (block.plane != 0) {
    return Kind::kChromaLevel;
  }
  return unit.intra() ? Kind::kIntraLevel : Kind::kInterLevel;
}

// Codes the levels of a row of CTUs whose units are known. Blocks advance side by side, one level
// each in a pass, so that the networks run on batches.
// A range of columns depends on no levels outside it.
void code_levels(Frame& frame, Channel& channel, int row, int first_column, int end_column);

}  // namespace sluice::lite
