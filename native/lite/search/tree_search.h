#pragma once

#include "lite/search/job.h"

namespace sluice::lite {

// Decides one tree, and leaves its units, levels and unfiltered samples in the frame. The trees to
// its left, above it and above its right must be done.
void search_tree(const Job& job, int column, int row);

}  // namespace sluice::lite
