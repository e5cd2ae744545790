// Finds where text has scrolled to. A search that walks downhill cannot: a few samples from the
// match, one line of text looks like any other.
#pragma once

#include <optional>
#include <span>

#include "lite/format/unit.h"
#include "lite/kernels/kernels.h"

namespace sluice::lite {

// A block of one picture, at least 8 by 8, and its place.
struct Patch {
  Pixels samples;
  Size size;
  int x;
  int y;
};

// Tells whether it has sharp edges on a background with no noise, as a screen has.
bool looks_drawn(const Patch& patch);

// Returns the best of the likely motions into another picture, if that fits. Otherwise it tries
// every whole sample along each axis, and returns the best if that is far better than they are.
std::optional<Vector> find_scroll(const Kernels& kernels, const Patch& patch, Pixels picture,
                                  Size bounds, std::span<const Vector> likely);

}  // namespace sluice::lite
