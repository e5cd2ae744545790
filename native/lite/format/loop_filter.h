// The learned filter that turns the unfiltered picture into the reference.
#pragma once

#include <functional>

#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

// Off, half and full.
constexpr int kStrengths = 3;

// The luma rows that are filtered once a row of trees is rebuilt. They lie a little higher than the
// trees, because the filter looks down too.
struct Band {
  int top;
  int bottom;
};

Band band_of(const Frame& frame, int row);

// Writes what the filter needs to know about a rebuilt row of trees.
void prepare_filter(Frame& frame, int row);

// Writes the network's inputs for a rectangle of 2x2 cells, which may reach outside the picture.
void write_filter_inputs(const Frame& frame, int x, int y, Size cells, uint8_t* inputs);

// Given a tree's column, and its squared errors at each strength, returns the strength to use.
using StrengthChooser = std::function<int(int, const std::array<float, kStrengths>&)>;

// Filters a band at the strengths in the frame.
void filter_band(Frame& frame, int row);

// Likewise, but `choose` picks each strength that is not 0 anew. Errors are measured against
// `source`, in squared quantiser steps.
void filter_band(Frame& frame, int row, const PictureView& source, const StrengthChooser& choose);

void code_strengths(Frame& frame, Channel& channel, int row);

inline int strength_context(const Frame& frame, int column, int row) {
  return context::kStrength + (column == 0 ? kStrengths - 1 : frame.strengths(column - 1, row));
}

}  // namespace sluice::lite
