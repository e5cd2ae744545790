// The encoder's thresholds, chosen on validation clips for the best rate at x265's speed. None of
// them is part of the format. Costs are in bits, and sizes are the logarithm of an area.
#pragma once

namespace sluice::lite {

// What a unit of Hadamard difference is worth at a quantiser step of 1.
constexpr float kSatdWeight = 2.6F;
// How much of its counts the cost table keeps from one frame to the next, and its prior's weight.
constexpr float kCountMemory = 0.8F;
constexpr float kPriorWeight = 32;

// A coefficient below this many steps never becomes a level.
constexpr float kDeadZone = 0.66F;
// What a level adds to the cost of the zeros around it.
constexpr float kCrowdingBits = 0.5F;
// A block's tail is dropped once it has fallen this far behind the best place to end.
constexpr float kGiveUp = 10;

// A candidate is pursued only if its estimate is within this factor of the best.
constexpr float kMergeMargin = 1.15F;
constexpr float kOlderReferenceMargin = 1.03F;
constexpr float kDoubleMargin = 1.08F;
constexpr float kIntraMargin = 1.15F;
constexpr int kIntraTrials = 2;
// A candidate's residual is expected to save this share of what the leader's does, and this more.
constexpr float kSavingRatio = 0.8F;
constexpr float kSavingSlack = 2;
// Intra prediction is tried where the inter residual saves more than this.
constexpr float kIntraSaving = 10;
// A skipped unit smaller than a tree searches no motion if it costs less than this for each sample.
constexpr float kQuietSkip = 0.3F;
// The smallest units that search far, that search pairs, and that are tried in halves.
constexpr int kWideLog = 10;
constexpr int kDoubleLog = 10;
constexpr int kHalvesLog = 10;

// A square is quartered if its promise is above this, or twice this when it is skipped. The promise
// includes these shares of its residual's saving and of its cost.
constexpr float kPromise = 14;
constexpr float kSavingPromise = 0.1F;
constexpr float kCostPromise = 0.005F;
// An intra frame's square is quartered if it costs more than this.
constexpr float kIntraPromise = 40;
// Halves are tried only if quarters cost within these factors of the whole.
constexpr float kHalvesAbove = 0.9F;
constexpr float kHalvesBelow = 1.08F;

// The loop filter runs on trees with more changes than this, counting a skipped unit as one and any
// other as two; and on all trees once lambda has risen by this many steps of its index.
constexpr int kFilterChanges = 5;
constexpr int kFilterRise = 24;
// What the filter must gain to be used: each use wears away a little of what later frames inherit.
constexpr float kFilterPrice = 3;

}  // namespace sluice::lite
