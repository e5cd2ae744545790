// The symbols of a frame: their kinds, their contexts, and the binary decisions that they become.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "lite/format/network.h"
#include "lite/format/transform.h"
#include "lite/format/unit.h"
#include "sluice.h"

namespace sluice::lite {

// The forms of symbol that are not a choice.
constexpr int kSignedForm = 0;
constexpr int kLevelForm = 1;

struct Symbol {
  int32_t value;
  uint16_t context;
  uint8_t form;  // from 2 to 16 for one of that many choices, else one of the forms above
  uint8_t last;  // for a level other than 0: whether its block ends here
};

using Features = std::array<uint8_t, kEntropyInputs>;
using Logits = std::array<int16_t, kHeadOutputs>;

// Each kind but the last has a network of its own.
enum class Kind : uint8_t {
  kPartition,
  kMode,
  kMergeIndex,
  kReference,
  kVector,
  kDirection,
  kResidual,
  kCoded,
  kStrength,
  kInterLevel,
  kIntraLevel,
  kChromaLevel,
  kRun,   // from version 2
  kRare,  // from version 3: its odds are the prior's
};
constexpr int kKinds = kDesigns.back().kinds;

// Contexts are coarse classes of symbols. The entropy coder adapts a bias in each, and the encoder
// counts in each to learn what its choices cost. Each constant is the first of a run.
namespace context {
constexpr int kPartition = 0;                  // [predicted frame][size][smaller neighbours]
constexpr int kMode = kPartition + 2 * 3 * 3;  // [size][intra neighbours, else merged neighbours]
constexpr int kMergeIndex = kMode + 4 * 4;     // [size]
constexpr int kReference = kMergeIndex + 4;    // [single, first of two, second of two]
constexpr int kPredictor = kReference + 3;
constexpr int kVector = kPredictor + 1;        // [x, y after x = 0, y after another x]
constexpr int kLikelyDirection = kVector + 3;  // [predicted frame]
constexpr int kDirectionGroup = kLikelyDirection + 2;
constexpr int kDirectionMember = kDirectionGroup + 1;
constexpr int kResidual = kDirectionMember + 1;  // [merge, explicit, intra][size][coded neighbours]
constexpr int kQuarter = kResidual + 3 * 4 * 3;  // [intra][quarter][any before]
constexpr int kChroma = kQuarter + 2 * 4 * 2;    // [intra][luma coded][size]
constexpr int kStrength = kChroma + 2 * 2 * 4;   // [strength at the left]
constexpr int kLevel = kStrength + 3;            // [set][size][band][crowding]
constexpr int kCrowdings = 7;
constexpr int kLevelSets = 4;  // inter luma, intra luma, chroma; from version 2, untransformed luma
constexpr int kTool = kLevel + kLevelSets * 4 * kBands * kCrowdings;  // [tool][in the last frame]
constexpr int kOffset = kTool + 3 * 2;
constexpr int kBasis = kOffset + 1;               // [inter, intra, beside an untransformed unit]
constexpr int kRun = kBasis + 3;                  // [set][after a long run]
constexpr int kPromised = kRun + 2 * kLevelSets;  // [set]
constexpr int kDrop = kPromised + kLevelSets;
constexpr int kFade = kDrop + 1;          // [whether, gain, offset]
constexpr int kChromaFilter = kFade + 3;  // [at the left]
constexpr int kCount = kChromaFilter + 2;
static_assert(kCount == kDesigns.back().contexts);

inline int size_class(Area area) { return (area.log_area() - 2 * kCellLog + 1) / 2; }

inline int level_set(const Unit& unit, const Block& block) {
  if (block.plane != 0) {
    return 2;
  }
  return block.horizontal == Basis::kIdentity ? 3 : static_cast<int>(unit.intra());
}

inline int first_level(int set, Area block) {
  return kLevel + (set * 4 + (block.log_area() - 4) / 2) * kBands * kCrowdings;
}

// `near` sums the magnitudes, capped at 3, to the left and above; `far` the three beyond those.
inline int level(int first, Frequency at, int near, int far, bool any_yet) {
  const int crowding = any_yet ? 1 + std::min((2 * near + far + 1) / 2, kCrowdings - 2) : 0;
  return first + at.band * kCrowdings + crowding;
}
}  // namespace context

// A magnitude climbs a ladder, with one decision for each rung that it passes. Raw bits then place
// it within its rung; on the top rung an Exp-Golomb code does.
inline constexpr std::array<int, 12> kRungs = {0, 1, 2, 3, 4, 5, 7, 11, 19, 35, 67, 131};
constexpr int kTopRung = kRungs.size() - 1;
constexpr int kSignLogit = 11;
constexpr int kLastLogit = 12;  // and the next two, for magnitudes of 2, and of more
constexpr int kMaxMagnitude = 16383;

constexpr int raw_bits(int rung) { return std::max(rung - 4, 0); }
constexpr int last_logit(int magnitude) { return kLastLogit + std::min(magnitude, 3) - 1; }

// Calls `decide(logit, outcome)` for each modelled decision, and `raw(value, count)` for the lowest
// bits of a value that are coded at even odds.
template <typename Decide, typename Raw>
void binarize(const Symbol& symbol, Decide decide, Raw raw) {
  if (symbol.form > kLevelForm) {
    for (int step = 0; step <= std::min(symbol.value, symbol.form - 2); ++step) {
      decide(step, symbol.value > step);
    }
    return;
  }
  const int magnitude = std::abs(symbol.value);
  int rung = 0;
  for (; rung < kTopRung && magnitude >= kRungs[rung + 1]; ++rung) {
    decide(rung, true);
  }
  const int rest = magnitude - kRungs[rung];
  if (rung < kTopRung) {
    decide(rung, false);
    raw(rest, raw_bits(rung));
  } else {
    const int length = static_cast<int>(std::bit_width(rest + 1U)) - 1;
    raw(-2, length + 1);
    raw(rest + 1, length);
  }
  if (magnitude != 0) {
    decide(kSignLogit, symbol.value < 0);
    if (symbol.form == kLevelForm) {
      decide(last_logit(magnitude), symbol.last != 0);
    }
  }
}

template <typename Decide>
void binarize(const Symbol& symbol, Decide decide) {
  binarize(symbol, decide, [](int /*value*/, int /*count*/) {});
}

inline Symbol make_symbol(int context, int form, int value, bool last = false) {
  return {value, static_cast<uint16_t>(context), static_cast<uint8_t>(form),
          static_cast<uint8_t>(last)};
}

// About 8 log2(1 + value), in straight pieces between powers of two.
constexpr int log_scale(unsigned value) {
  const int octave = static_cast<int>(std::bit_width(value + 1)) - 1;
  return 8 * octave + static_cast<int>((uint64_t{value + 1} << 3U >> octave) & 7U);
}

// Fills a network's inputs in order.
class FeatureWriter {
 public:
  explicit FeatureWriter(uint8_t* first) : next_(first) {}

  void add(int value) { *next_++ = static_cast<uint8_t>(std::clamp(value, 0, kMaxActivation)); }
  void add_flag(bool set) { *next_++ = set ? 64 : 0; }
  void add_log(int value) { add(2 * log_scale(value)); }
  void add_signed(int value) { add(32 + std::clamp(value, -32, 32)); }

 private:
  uint8_t* next_;
};

}  // namespace sluice::lite
