// One kernel path. The build compiles this file once for each, with SLUICE_PATH as its name.
#include "lite/kernels/compare.h"
#include "lite/kernels/filter_io.h"
#include "lite/kernels/interpolate.h"
#include "lite/kernels/layers.h"
#include "lite/kernels/matrices.h"

#define SLUICE_QUOTE(name) #name
#define SLUICE_NAME(name) SLUICE_QUOTE(name)

namespace sluice::lite::SLUICE_PATH {

extern const Kernels kKernels;
const Kernels kKernels = {
    .name = SLUICE_NAME(SLUICE_PATH),
    .sad = sad,
    .satd = satd,
    .cell_satds = cell_satds,
    .sse = sse,
    .row_sse = row_sse,
    .copy = copy,
    .average = average,
    .filter8 = filter<8>,
    .filter4 = filter<4>,
    .slant = slant,
    .transpose = transpose,
    .forward = forward,
    .add = add,
    .multiply = multiply,
    .mark_above = mark_above,
    .rescale = rescale,
    .hidden_layer = hidden_layer,
    .head_layer = head_layer,
    .filter_inputs = filter_inputs,
    .filter_corrections = filter_corrections,
    .correct = correct,
    .blend_rows = blend_rows,
};

}  // namespace sluice::lite::SLUICE_PATH
