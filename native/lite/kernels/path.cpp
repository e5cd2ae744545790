// One kernel path. The build compiles this file once for each, with SLUICE_PATH as its name.
#include "lite/kernels/compare.h"
#include "lite/kernels/filter_io.h"
#include "lite/kernels/flow.h"
#include "lite/kernels/interpolate.h"
#include "lite/kernels/layers.h"
#include "lite/kernels/levels.h"
#include "lite/kernels/matrices.h"
#include "lite/kernels/narrow_layers.h"

#define SLUICE_QUOTE(name) #name
#define SLUICE_NAME(name) SLUICE_QUOTE(name)

namespace sluice::lite::SLUICE_PATH {

extern const Kernels kKernels;
const Kernels kKernels = {
    .name = SLUICE_NAME(SLUICE_PATH),
    .sad = sad,
    .satd = satd,
    .cell_satds = cell_satds,
    .cell_details = cell_details,
    .sse = sse,
    .row_sse = row_sse,
    .shrink = shrink,
    .best_match = best_match,
    .copy = copy,
    .average = average,
    .flow_sums = flow_sums,
    .filter8 = filter<8>,
    .filter4 = filter<4>,
    .slant = slant,
    .smooth = smooth,
    .transpose = transpose,
    .forward = forward,
    .add = add,
    .multiply = multiply,
    .mark_above = mark_above,
    .rescale = rescale,
    .clear_levels = clear_levels,
    .last_rank = last_rank,
    .magnify_levels = magnify_levels,
    .dequantize = dequantize,
    .hidden_layer = hidden_layer,
    .head_layer = head_layer,
    .narrow_filter_layer = narrow_filter_layer,
    .filter_inputs = filter_inputs,
    .interleave_inputs = interleave_inputs,
    .filter_corrections = filter_corrections,
    .narrow_corrections = narrow_corrections,
    .correct = correct,
    .corrected_errors = corrected_errors,
    .blend_rows = blend_rows,
};

}  // namespace sluice::lite::SLUICE_PATH
