// The symbols that describe trees and units.
#pragma once

#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

// Codes a row of trees, short of their levels. A reader places and inter-predicts the units.
void code_units(Frame& frame, Channel& channel, int row);

}  // namespace sluice::lite
