// The encoder's thresholds, chosen on validation clips. None of them is part of the format.
#pragma once

namespace sluice::lite {

// What a unit of Hadamard difference is worth, in bits, at a quantiser step of 1.
constexpr float kSatdWeight = 2.6F;
// A coefficient below this many steps does not lengthen a block.
constexpr float kDeadZone = 0.66F;
// What a bit of levels is taken to cost, since the networks undercut the encoder's tables.
constexpr float kLevelBitCost = 1.0F;
// How much of its counts the cost table keeps from one frame to the next, and its prior's weight.
constexpr float kCountMemory = 0.8F;
constexpr float kPriorWeight = 32;

// A candidate is coded in full only if its estimate is within this factor of the best.
constexpr float kMergeMargin = 1.15F;
constexpr float kMergeTrials = 2;
constexpr float kExplicitMargin = 1.03F;
constexpr float kOlderReferenceMargin = 1.03F;
constexpr float kIntraMargin = 1.15F;
constexpr float kIntraTrials = 2;

// A skipped unit ends the search if its error, in bits for each sample, is below these.
constexpr float kSkipMotionSearch = 0.3F;
constexpr float kSkipSplit = 0.15F;
// A square that costs fewer bits than this, error included, is not divided.
constexpr float kSplitFloor = 40;
// Halves are tried only if quarters cost within these factors of the whole.
constexpr float kHalvesAbove = 0.9F;
constexpr float kHalvesBelow = 1.08F;
constexpr float kHalvesLog = 5;
constexpr float kMergeEstimates = 8;
constexpr float kSkippedPromise = 1;
constexpr float kCalm = 1;
constexpr float kCrowdingBits = 0.5F;
constexpr float kDoubleMargin = 1.08F;
constexpr float kDoubleRounds = 1;
constexpr float kDoubleLog = 10;
constexpr float kWideLog = 5;
constexpr float kAlwaysSearchLog = 12;
constexpr float kAlwaysSplitLog = 13;
constexpr float kIntraSaving = 10;
constexpr float kSavingPromise = 0.1F;
constexpr float kCostPromise = 0.005F;
constexpr float kPromise = 14;
constexpr float kPromiseGrowth = 0.0F;
constexpr float kSavingRatio = 0.8F;
constexpr float kSavingSlack = 2;

}  // namespace sluice::lite
