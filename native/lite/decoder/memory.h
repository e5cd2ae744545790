// All that one frame hands on to later ones, and which of it a frame is predicted from.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

struct Notes;

// A copy is a snapshot.
struct Memory {
  // Returns a frame's references. Throws Damaged if they are not there.
  References references_of(const FrameHeader& header) const;

  // Takes in a frame that is complete.
  void add(const Design& design, const FrameHeader& header, std::shared_ptr<const Reference> frame);

  // Key and predicted frames, newest first, each at the size that it was coded at. They never
  // depend on B-frames, so a decoder may leave those out.
  References anchors;
  // The last B-frame that is referenced, after the B-frames that it descends from.
  References between;
  std::shared_ptr<const Notes> notes;  // an encoder's
};

// What a reference is worth keeping: more for quality, less for age.
inline int64_t worth(const Reference& reference) {
  return reference.lambda_index + kLambdaOctave / 8 * reference.order;
}

}  // namespace sluice::lite
