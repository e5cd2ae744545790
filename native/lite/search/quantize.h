// Chooses levels by rate and distortion.
#pragma once

#include "lite/search/job.h"

namespace sluice::lite {

// Quantises the block's residual against `prediction`, and returns how much cheaper that is than
// leaving it out. Where that is above 0, it writes the levels, unless their view is null.
float quantize(const Job& job, const Unit& unit, const Block& block, Pixels prediction,
               View<int16_t> levels);

}  // namespace sluice::lite
