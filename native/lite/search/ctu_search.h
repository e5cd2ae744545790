#pragma once

#include "lite/search/job.h"

namespace sluice::lite {

// Decides one CTU, and leaves its units, levels and unfiltered samples in the frame. The CTUs to
// its left, above it and above its right must be done.
void search_ctu(const Job& job, int column, int row);

}  // namespace sluice::lite
