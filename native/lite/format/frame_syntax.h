// The symbols that a frame, and each of its CTUs, starts with.
#pragma once

#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

void code_tools(Frame& frame, Channel& channel);

// A reader also sets the CTU's quantiser.
void code_offset(Frame& frame, Channel& channel, int column, int row);

}  // namespace sluice::lite
