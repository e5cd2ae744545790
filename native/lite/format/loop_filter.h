// The learned filter that turns the unfiltered picture into the reference.
#pragma once

#include <functional>

#include "lite/format/channel.h"
#include "lite/format/filter_run.h"

namespace sluice::lite {

// Fills what the syntax left of a rebuilt CTU's Frame::alternative, unless that is done.
void complete_alternative(Frame& frame, int column, int row);

// Writes what the filter needs to know about a rebuilt row of CTUs, where their strength is not 0.
void prepare_filter(Frame& frame, int row);

// A CTU's squared errors at each strength: of luma, and of chroma.
using FilterErrors = std::array<std::array<float, kStrengths>, 2>;
// Given a CTU's column and those errors, sets how it is filtered.
using StrengthChooser = std::function<void(int, const FilterErrors&)>;

// Filters the CTUs [first, end) of a band at the strengths in the frame.
void filter_ctus(Frame& frame, int row, int first, int end);

// Likewise, but `choose` picks each strength that is not 0 anew. Errors are measured against
// `source`, in squared quantiser steps.
void filter_ctus(Frame& frame, int row, int first, int end, const PictureView& source,
                 const StrengthChooser& choose);

// Completes a band whose CTUs have all been filtered.
void extend_band(Frame& frame, int row);

void code_strengths(Frame& frame, Channel& channel, int row);

inline int strength_context(const Frame& frame, int column, int row) {
  return context::kStrength + (column == 0 ? kStrengths - 1 : frame.strengths(column - 1, row));
}

inline int chroma_filter_context(const Frame& frame, int column, int row) {
  return context::kChromaFilter + (column == 0 ? 1 : frame.chroma_filtered(column - 1, row));
}

}  // namespace sluice::lite
