#include "lite/encoder/notes.h"

#include "lite/decoder/memory.h"
#include "lite/search/miniature.h"
#include "lite/search/tuning.h"

namespace sluice::lite {
namespace {

// A picture that stood still and then goes may come back, as a window or a slide does.
void note_landmarks(const Frame& frame, float change, Notes& notes) {
  if (change > kUpheaval && notes.calm >= kCalmFrames) {
    notes.landmarks = {frame.references[0]->order, notes.landmarks[0]};
  }
  notes.calm = change < kCalm ? std::min(notes.calm + frame.age(0), kCalmFrames)
                              : (change > kUpheaval ? 0 : notes.calm);
}

int least_worth_keeping(const Frame& frame, const Notes& notes) {
  // The B-frames before this frame need the last one.
  const auto first = frame.references.begin() + (frame.age(0) > 1 ? 1 : 0);
  const auto least =
      std::ranges::min_element(first, frame.references.end(), {}, [&](const auto& reference) {
        return std::pair{std::ranges::count(notes.landmarks, reference->order) > 0,
                         worth(*reference)};
      });
  return static_cast<int>(least - frame.references.begin());
}

}  // namespace

std::shared_ptr<Tally> Notes::renew_tally(int index) {
  int from = index;
  while (from != 0 && !tallies[from]) {
    from = (from + 1) % kLayers;
  }
  auto tally = tallies[from] ? std::make_shared<Tally>(*tallies[from]) : std::make_shared<Tally>();
  tally->fade(from == index ? 1 : kInheritedCounts);
  tallies[index] = tally;
  return tally;
}

void manage_references(Frame& frame, Notes& notes) {
  if (frame.intra) {
    notes.landmarks[0] = frame.current->order;
    return;
  }
  const Miniature own(frame.current->miniature.data(), frame.size);
  Tools& tools = frame.current->tools;
  for (int index = 0; index < std::min(frame.reference_count(), 2); ++index) {
    const std::vector<uint8_t>& other = frame.references[index]->miniature;
    if (other.empty()) {
      continue;
    }
    tools.fades[index] = own.fade_from({other.data(), frame.size});
    if (index == 0 && !frame.bidirectional()) {
      note_landmarks(frame, own.distance({other.data(), frame.size}), notes);
    }
  }
  frame.apply_fades();
  if (!frame.bidirectional() && frame.reference_count() == kReferences) {
    tools.drop = least_worth_keeping(frame, notes);
  }
}

}  // namespace sluice::lite
