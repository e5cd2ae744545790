// The symbols that describe CTUs and units.
#pragma once

#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

// Codes a row of CTUs, short of their levels. A reader places the units, and inter-predicts
// what their symbols depend on: luma, and the chroma of those that have a residual.
void code_units(Frame& frame, Channel& channel, int row);

}  // namespace sluice::lite
