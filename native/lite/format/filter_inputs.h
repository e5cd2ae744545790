// What the loop filter's network sees.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// Writes the inputs of a rectangle of positions, each of 2x2 luma samples, in packed rows. A plane
// holds two inputs, and the planes are kFilterPlane apart. The rectangle is of whole cells, and may
// reach outside the picture. It is seen through the quantisers of one row of CTUs.
void write_filter_inputs(const Frame& frame, int row, int x, int y, Size size, uint16_t* planes);

}  // namespace sluice::lite
