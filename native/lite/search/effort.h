// How hard the encoder searches. None of this is part of the format.
//
// Costs are in bits. A margin multiplies the best cost so far, and what stays under it is tried. A
// size is the logarithm of a unit's area: 6 for 8x8, and 12 for a whole CTU.
//
// The rows were fitted on validation clips, by regressing bits at equal PSNR, and time, on random
// moves of all settings at once. Below `medium`, 1% more bits would save under 3% of time.
#pragma once

#include <algorithm>
#include <array>

namespace sluice::lite {

constexpr int kNever = 14;  // as a size

struct Effort {
  float cost;  // its time, where `fast` takes 1

  // Whether units are chosen by estimates alone, with no trial of their residuals.
  bool quick;
  bool light;  // the tool of that name
  int bases;   // how many are tried beside the usual: none, then the identity, then the other sines
  // An estimate is a Hadamard sum in steps, times the weight. See Kernels::satd for the knee.
  float satd_weight;
  float knee;

  // Costs for each sample, under which a skipped unit is searched no further: not at all, or not
  // for a vector of its own.
  float settled;
  float quiet_unit;
  float quiet_ctu;
  int merges;  // candidates that are estimated
  int merge_trials;
  float merge_margin;
  float explicit_margin;

  // The least sizes for a wide search, for older references, and for two hypotheses.
  int wide_size;
  int older_size;
  int double_size;
  int refine_rounds;
  float refine_margin;
  float older_margin;
  float double_margin;

  // A rival's residual is tried if saving this share of what the leader's saves would make it win.
  float saving_ratio;
  float split_saving;  // what a whole residual must save before a split one is tried
  float negligible;    // a block's squared error, in steps, under which it gets no levels

  // A predicted frame tries intra where levels save this much, and the estimate is this share of
  // the source's own detail.
  float intra_saving;
  float intra_gate;
  float intra_margin;
  int intra_trials;
  int angle_stride;  // of the first round of angles, or 0 for the likely directions alone
  // An intra frame's square is quartered unseen above this detail, and never below this cost.
  float intra_sure;
  float intra_promise;

  // What quarters must promise before they are searched, for squares of 16, 32 and 64.
  float promise16;
  float promise32;
  float promise64;
  float skip_promise;   // a factor on those, for a skipped square
  float finer_promise;  // a share added for each halving that the units around have had
  int sure_split;       // so many such halvings skip the search of the whole square
  float abandon;        // the share of the whole's cost that quarters not yet searched will take
  int halves_size;
  float halves_margin;  // halves are tried where quarters came within this of the whole

  int filter_changes;  // a CTU with no more than this is not filtered; a skipped unit is 1, others
                       // 2
  float filter_price;  // in bits, for a decoder's time
};

// clang-format off
inline constexpr std::array<Effort, 5> kEfforts = {{
    // Below every preset, for a real-time encoder that is late.
    {.cost = 0.8F, .quick = true, .light = true, .bases = 0, .satd_weight = 2.8F, .knee = 20,
     .settled = 0.05F, .quiet_unit = 0.45F, .quiet_ctu = 0.11F,
     .merges = 4, .merge_trials = 1, .merge_margin = 1, .explicit_margin = 1,
     .wide_size = kNever, .older_size = 12, .double_size = kNever,
     .refine_rounds = 2, .refine_margin = 1.15F, .older_margin = 1, .double_margin = 1,
     .saving_ratio = 0, .split_saving = 0, .negligible = 2.5F,
     .intra_saving = 40, .intra_gate = 1.1F, .intra_margin = 1, .intra_trials = 1,
     .angle_stride = 0, .intra_sure = 600, .intra_promise = 1e9F,
     .promise16 = 150, .promise32 = 70, .promise64 = 35, .skip_promise = 2, .finer_promise = 0,
     .sure_split = 7, .abandon = 0.15F, .halves_size = kNever, .halves_margin = 1,
     .filter_changes = 1000, .filter_price = 30},
    // fast
    {.cost = 1, .quick = true, .light = true, .bases = 0, .satd_weight = 2.8F, .knee = 15,
     .settled = 0.05F, .quiet_unit = 0.45F, .quiet_ctu = 0.11F,
     .merges = 4, .merge_trials = 1, .merge_margin = 1, .explicit_margin = 1,
     .wide_size = kNever, .older_size = 10, .double_size = kNever,
     .refine_rounds = 3, .refine_margin = 1.28F, .older_margin = 1, .double_margin = 1,
     .saving_ratio = 0, .split_saving = 0, .negligible = 1.9F,
     .intra_saving = 40, .intra_gate = 1.1F, .intra_margin = 1.2F, .intra_trials = 1,
     .angle_stride = 8, .intra_sure = 2000, .intra_promise = 80,
     .promise16 = 60, .promise32 = 37, .promise64 = 22, .skip_promise = 2, .finer_promise = 0,
     .sure_split = 7, .abandon = 0.13F, .halves_size = kNever, .halves_margin = 1,
     .filter_changes = 40, .filter_price = 45},
    // medium
    {.cost = 1.8F, .quick = false, .light = false, .bases = 1, .satd_weight = 3.2F, .knee = 14,
     .settled = 0.02F, .quiet_unit = 0.22F, .quiet_ctu = 0.04F,
     .merges = 8, .merge_trials = 2, .merge_margin = 1.06F, .explicit_margin = 1.03F,
     .wide_size = kNever, .older_size = 12, .double_size = 10,
     .refine_rounds = 3, .refine_margin = 1.3F, .older_margin = 1.03F, .double_margin = 1.04F,
     .saving_ratio = 0.7F, .split_saving = 4, .negligible = 1,
     .intra_saving = 14, .intra_gate = 0.65F, .intra_margin = 1.2F, .intra_trials = 1,
     .angle_stride = 8, .intra_sure = 3000, .intra_promise = 45,
     .promise16 = 17, .promise32 = 14, .promise64 = 13, .skip_promise = 1.1F, .finer_promise = 0.08F,
     .sure_split = 7, .abandon = 0.12F, .halves_size = kNever, .halves_margin = 1.04F,
     .filter_changes = 12, .filter_price = 25},
    // slow
    {.cost = 4.8F, .quick = false, .light = false, .bases = 2, .satd_weight = 3, .knee = 5,
     .settled = 0, .quiet_unit = 0.03F, .quiet_ctu = 0.005F,
     .merges = 8, .merge_trials = 3, .merge_margin = 1.2F, .explicit_margin = 1.1F,
     .wide_size = 10, .older_size = 6, .double_size = 8,
     .refine_rounds = 3, .refine_margin = 1.5F, .older_margin = 1.1F, .double_margin = 1.1F,
     .saving_ratio = 1, .split_saving = 0, .negligible = 1,
     .intra_saving = 5, .intra_gate = 0.4F, .intra_margin = 1.3F, .intra_trials = 2,
     .angle_stride = 4, .intra_sure = 1e9F, .intra_promise = 20,
     .promise16 = 5, .promise32 = 4, .promise64 = 4, .skip_promise = 1, .finer_promise = 0.08F,
     .sure_split = 100, .abandon = 0, .halves_size = 8, .halves_margin = 1.15F,
     .filter_changes = 3, .filter_price = 10},
    // Above every preset, for `slow` with B-frames.
    {.cost = 9, .quick = false, .light = false, .bases = 2, .satd_weight = 3, .knee = 5,
     .settled = 0, .quiet_unit = 0, .quiet_ctu = 0,
     .merges = 8, .merge_trials = 5, .merge_margin = 1.4F, .explicit_margin = 1.25F,
     .wide_size = 8, .older_size = 6, .double_size = 6,
     .refine_rounds = 4, .refine_margin = 2, .older_margin = 1.25F, .double_margin = 1.25F,
     .saving_ratio = 1.3F, .split_saving = 0, .negligible = 0.6F,
     .intra_saving = 1, .intra_gate = 0.2F, .intra_margin = 1.5F, .intra_trials = 5,
     .angle_stride = 2, .intra_sure = 1e9F, .intra_promise = 8,
     .promise16 = 2, .promise32 = 1.5F, .promise64 = 1.5F, .skip_promise = 1, .finer_promise = 0.08F,
     .sure_split = 100, .abandon = 0, .halves_size = 8, .halves_margin = 1.3F,
     .filter_changes = 0, .filter_price = 2},
}};
// clang-format on

constexpr int kPresets = kEfforts.size() - 2;

// The same ladder for video with B-frames. Most of their errors are too small to be coded, so what
// would pass as settled in a frame that gets levels is still worth better motion.
inline constexpr auto kReorderedEfforts = [] {
  auto efforts = kEfforts;
  for (Effort& effort : efforts) {
    effort.older_size = std::min(effort.older_size, 10);
    effort.knee *= 0.3F;
    effort.settled *= 0.15F;
    effort.quiet_unit *= 0.15F;
    effort.quiet_ctu *= 0.15F;
    effort.promise16 *= 0.6F;
    effort.promise32 *= 0.55F;
    effort.promise64 *= 0.45F;
    effort.filter_changes /= 3;
    effort.filter_price *= 0.4F;
  }
  return efforts;
}();

// The rung of a preset. Those below it are for when time runs short.
constexpr int rung_of(int preset) { return preset + 1; }

}  // namespace sluice::lite
