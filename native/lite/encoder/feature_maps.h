// What a rate controller sees of a coded frame.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

constexpr int kFeatureMaps = 4;

// Writes the maps, each averaged over a grid.
void write_feature_maps(const Reference& frame, Size grid, float* maps);

}  // namespace sluice::lite
