// What an encoder remembers beside its references, and what it decides about them.
#pragma once

#include "lite/format/frame.h"
#include "lite/search/costs.h"

namespace sluice::lite {

struct Notes {
  // Returns a copy of a tally, which takes its place. A new one starts as that of the frames whose
  // references are next further away.
  std::shared_ptr<Tally> renew_tally(int index);

  // Of what has been coded lately: in key and predicted frames, then in B-frames from the top layer
  // down.
  std::array<std::shared_ptr<const Tally>, kLayers> tallies;
  // The frames that are kept as long-term references, newest first.
  std::array<int64_t, 2> landmarks = {-1, -1};
  // For how many frames the picture has hardly changed.
  int calm = 0;
};

// Sets a frame's fades and the reference that it drops. Its miniature must be written.
void manage_references(Frame& frame, Notes& notes);

}  // namespace sluice::lite
