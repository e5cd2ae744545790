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

// The coarse search reaches so many samples to each side, and so many more for each frame of
// distance. It takes so much of a square's distance for noise.
constexpr int kCoarseReach = 56;
constexpr int kCoarseGrowth = 16;
constexpr int kMostCoarseReach = 384;
constexpr int kCoarseNoise = 48;

// A fade changes a picture's mean and deviation by so many levels, and leaves at most this share of
// the difference.
constexpr float kLeastFade = 0.5F;
constexpr float kFadeGain = 0.85F;

// A picture is calm under the first mean difference from the last, in levels. One that has been
// calm for so many frames, and then changes by the second, is kept as a long-term reference.
constexpr float kCalm = 0.5F;
constexpr int kCalmFrames = 6;
constexpr float kUpheaval = 1.5F;

// A predicted frame's CTU keeps its offset unless the wanted one is this many units away.
constexpr float kOffsetInertia = 1.5F;

// A B-frame whose further reference is so many frames away is searched with the next effort, and
// at the second distance it has a map of offsets.
constexpr int kCarefulSpan = 8;
constexpr int kMappedSpan = 16;

// In a B-frame, a pair of hypotheses is tried from this size, and under this margin. A single one
// is refined under a margin that is so much wider, as what it has to beat is mostly a pair.
constexpr int kPairSize = 8;
constexpr float kPairMargin = 1.4F;
constexpr float kSingleHandicap = 1.2F;

// Older references get a coarse search where the estimate is this share of the source's own detail.
constexpr float kFarGate = 0.5F;

// The share of another layer's counts that a new layer starts with.
constexpr float kInheritedCounts = 0.2F;

// For the eye, lambda goes as this power of SSIM's weight, which halves at that variance. In black,
// its logarithm rises by the third.
constexpr float kFlatPower = 0.12F;
constexpr float kFlatVariance = 29;
constexpr float kDarkRise = 0.1F;

// The temporal filter's scale is the quantiser's step, so much more in a key frame, and at most so
// many deviations of the noise. A neighbour counts half at this share of its square, and none
// further on counts once the error is so many times that.
constexpr float kKeyFrameBlend = 1.3F;
constexpr float kNoiseBlend = 20;
constexpr float kBlendedError = 0.1F;
constexpr float kLostRatio = 10;

// The loop filter runs on all CTUs once lambda has risen by this many steps of its index.
constexpr int kFilterRise = 24;

}  // namespace sluice::lite
