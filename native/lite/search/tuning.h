// The encoder's thresholds that are the same at every effort, chosen on validation clips. None of
// them is part of the format. Costs are in bits.
#pragma once

namespace sluice::lite {

// How much of its counts the cost table keeps from one frame to the next, and its prior's weight.
constexpr float kCountMemory = 0.8F;
constexpr float kPriorWeight = 32;

// A coefficient under this many steps is never a level, and a level costs later ones this much.
constexpr float kDeadZone = 0.6F;
constexpr float kCrowdingBits = 0.7F;

// An estimate under this much for each sample is taken to need no levels.
constexpr float kSkipBitsPerSample = 0.055F;

// What a rival's residual may save beyond its share of the leader's.
constexpr float kSavingSlack = 2;

// The shares of a unit's saving, and of its cost, that smaller units are expected to win.
constexpr float kSavingPromise = 0.12F;
constexpr float kCostPromise = 0.007F;

// An error is sparse if its absolute differences are under this share of its Hadamard sum.
constexpr float kSparseRatio = 0.5F;

// A block's tail is dropped once it has fallen this far behind the best place to end.
constexpr float kGiveUp = 10;

// A scroll is looked for in so many CTUs of a column.
constexpr int kScrollCtus = 3;

// A predicted frame's CTU keeps its offset unless the wanted one is this many units away.
constexpr float kOffsetInertia = 1.5F;

// The loop filter runs on all CTUs once lambda has risen by this many steps of its index.
constexpr int kFilterRise = 24;

}  // namespace sluice::lite
