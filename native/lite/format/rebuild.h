// From units and levels to the unfiltered picture.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// Fills the block's part of Frame::prediction from the samples around it.
void write_intra_prediction(Frame& frame, const Unit& unit, const Block& block);

// Adds the block's residual, if it has one, to its prediction.
void rebuild_block(Frame& frame, const Unit& unit, const Block& block);

// Rebuilds a row of CTUs whose units and levels have been read.
void rebuild_row(Frame& frame, int row);

template <typename Visit>
void for_each_block(const Unit& unit, const Visit& visit) {
  for (int index = 0; index < luma_blocks(unit); ++index) {
    visit(luma_block(unit, index));
  }
  visit(chroma_block(unit, 1));
  visit(chroma_block(unit, 2));
}

}  // namespace sluice::lite
