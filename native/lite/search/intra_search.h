#pragma once

#include "lite/format/neighbourhood.h"
#include "lite/search/job.h"

namespace sluice::lite {

// Finds the best intra coding of a square, unless it looks worse than `estimate_to_beat`. It
// overwrites the square's samples in the frame.
Choice search_intra(const Job& job, const Neighbourhood& around, Area area, float estimate_to_beat);

}  // namespace sluice::lite
