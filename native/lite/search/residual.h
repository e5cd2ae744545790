// Decides which of a unit's blocks get levels, and writes a decided unit into the frame.
#pragma once

#include "lite/format/neighbourhood.h"
#include "lite/search/motion_cache.h"

namespace sluice::lite {

// The bits that say which of the unit's blocks are coded.
float residual_flag_bits(const Job& job, const Neighbourhood& around, const Unit& unit);

// Whether the error of a luma prediction gathers in fewer samples than frequencies.
bool is_sparse(const Job& job, Area area, Pixels prediction);

// An inter prediction, and what it costs with each kind of residual.
class InterTrial {
 public:
  // `header_bits` are those of the unit's mode and motion.
  void start(const Job& job, MotionCache& cache, const Neighbourhood& around, const Unit& unit,
             float header_bits);
  void try_luma(const Job& job, const Neighbourhood& around, bool split, Bases bases);
  void try_chroma(const Job& job, const Neighbourhood& around);

  // Whether luma's error gathers in fewer samples than frequencies.
  bool is_sparse(const Job& job) const;

  const Choice& best() const { return best_; }
  // What the best residual's levels save.
  float saving() const { return base_cost_ - best_.cost; }

 private:
  std::array<Scratch<Sample, kCtu>, kPlanes> spare_;
  PictureView prediction_{};
  std::array<float, kPlanes> errors_{};
  float base_cost_ = 0;
  Choice best_;
};

// Predicts, quantises and rebuilds one block of an intra unit in the frame, and sets or clears its
// bit. Returns the cost of its error and its levels.
float code_intra_block(const Job& job, Unit& unit, const Block& block);

// Writes a decided unit's prediction, levels and samples into the frame, and places it.
void commit(const Job& job, MotionCache& cache, Unit unit);

}  // namespace sluice::lite
