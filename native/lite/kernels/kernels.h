// The inner loops of lite, built once for each instruction set and depth. All paths give the same
// integers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#ifndef SLUICE_DEPTH
#define SLUICE_DEPTH 8
#endif

namespace sluice::lite {

// Only samples have the extra bits. Steps, distances and coefficients count in 8-bit levels.
constexpr int kExtraBits = SLUICE_DEPTH - 8;
constexpr int kMaxSample = (1 << SLUICE_DEPTH) - 1;
using Sample = std::conditional_t<kExtraBits == 0, uint8_t, uint16_t>;

// A corner of a two-dimensional array. Its methods are always inlined, so that the linker cannot
// pick a copy that was built for a wider instruction set than the processor has.
template <typename T>
struct View {
  T* data;
  std::ptrdiff_t stride;

  [[gnu::always_inline]] T* row(int y) const { return data + y * stride; }
  [[gnu::always_inline]] View at(int x, int y) const { return {row(y) + x, stride}; }
  // NOLINTNEXTLINE(google-explicit-constructor): adding const is implicit, as for a pointer.
  [[gnu::always_inline]] operator View<const T>() const { return {data, stride}; }
};

using Pixels = View<const Sample>;
using Canvas = View<Sample>;
using Octets = View<const uint8_t>;

// A block's size. The width is a power of two from 4 to 64.
struct Size {
  int width;
  int height;
};

// One quantised layer. Activations have 7 bits, because AVX2's multiply-add saturates at 8.
struct LayerView {
  const int8_t* weights;  // [window row][window byte / 4][output][4]
  const int32_t* bias;
  const int32_t* shift;
  int inputs;
  int window;
  int outputs;
};

// One layer with 16-bit sums, whose weights count in 2^-kNarrowShift.
struct NarrowLayerView {
  // [input / 2][output]: two weights, twice over, since four bytes are quicker to broadcast.
  const uint32_t* doubled_pairs;
  const uint16_t* bias;
  int inputs;
  int outputs;
};

constexpr int kNarrowShift = 6;
constexpr int kMaxActivation = 127;
constexpr int kHeadOutputs = 16;
constexpr int kFilterInputs = 20;
constexpr int kPictureInputs = 14;  // the first of those, which come from samples
constexpr int kFilterOutputs = 6;
constexpr int kFilterCentre = 64;
constexpr int kMaxFilterRun = 160;
// The positions in one plane of a filter's activations. It spreads the planes over a cache's sets.
constexpr int kFilterPlane = 6624;
// Off, half and full.
constexpr int kStrengths = 3;

// One row of 2x2 cells, for the loop filter. `luma`, `u` and `v` have a border of one cell at the
// left and the right.
struct FilterRow {
  Pixels luma;
  Pixels prediction;
  Pixels alternative;
  Pixels u;
  Pixels v;
  int above;  // -1, or 0 in the first row
  int below;  // 1, or 0 in the last row
  int cells;
};

// What the quantisers mean to each cell of such a row.
struct FilterRates {
  int16_t luma_gains[kMaxFilterRun];  // 256ths of an input unit for each sample level
  int16_t chroma_gains[kMaxFilterRun];
  int16_t inputs[kMaxFilterRun];  // two of them
};

// What two predictions of an 8x8 cell say about how far apart they lie. Over its 49 squares of 2x2,
// these sum products of the slopes across (x) and down (y), and of the difference (t).
struct FlowSums {
  int32_t xx;
  int32_t yy;
  int32_t xy;
  int32_t xt;
  int32_t yt;
  int32_t tt;
};

struct Kernels {
  const char* name;

  int (*sad)(Pixels a, Pixels b, Size size);
  // Sum of absolute 8x8 Hadamard coefficients, over 4. Both sides are multiples of 8. A cell's sum
  // grows as a square up to the knee, as the cost of an error does that is too small to be coded.
  int (*satd)(Pixels a, Pixels b, Size size, int knee);
  // The same for each 8x8 cell by itself, in rows of 8.
  void (*cell_satds)(Pixels a, Pixels b, Size size, int knee, uint16_t* sums);
  // Likewise, of one block less each cell's mean.
  void (*cell_details)(Pixels a, Size size, int knee, uint16_t* sums);
  int (*sse)(Pixels a, Pixels b, Size size);
  // Of any length, and in the samples' own units.
  int64_t (*row_sse)(const Sample* a, const Sample* b, int count);
  // Writes the means of so many squares of 4x4, in 8 bits.
  void (*shrink)(Pixels from, uint8_t* to, int count);
  // Compares an 8x8 block with `count` places in a row, a multiple of 32. Returns the least of
  // 65,536 * (distance + |place - centre| / 2) + place.
  uint32_t (*best_match)(Octets block, Octets row, int count, int centre);

  void (*copy)(Pixels from, Canvas to, Size size);
  // Rounds halves to even, so that chains of averages do not drift.
  void (*average)(Pixels a, Pixels b, Canvas to, Size size);
  // For each cell in one row of them, which is so many samples wide.
  void (*flow_sums)(Pixels a, Pixels b, int width, FlowSums* sums);
  // Applies taps that sum to 64, `step` samples apart, starting at `from`.
  void (*filter8)(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size);
  void (*filter4)(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size);

  // Row y of the square is `line`, moved by (y + 1) * slope 32nds of a sample. There are four taps
  // for each 32nd, and they sum to 64.
  void (*slant)(const Sample* line, int slope, const int16_t* taps, Canvas to, int size);
  // A square's planar prediction, or its mean, drawn toward the samples beside it. `corner` has the
  // top row after it, and the left column before it.
  void (*smooth)(const Sample* corner, bool flat, Canvas to, int size);
  // Of any size, which is that of `from`.
  void (*transpose)(Pixels from, Canvas to, Size size);

  // Transforms a - b along rows, then columns, into packed rows. Widths are at most 32 from here
  // on. `across` is [sample / 2][frequency][2], and `down` is [frequency][sample].
  void (*forward)(Pixels a, Pixels b, const int16_t* across, const int16_t* down,
                  int32_t* coefficients, Size size);
  void (*add)(Pixels base, const int32_t* difference, Canvas to, Size size);
  // product = round(a b / 2^shift), within +-65535. The height is a multiple of 4.
  void (*multiply)(View<const int32_t> a, const int32_t* b, int depth, int shift, int32_t* product,
                   Size size);
  // Sets a bit for each coefficient above the threshold in magnitude, 16 to a word.
  void (*mark_above)(const int32_t* coefficients, int count, int threshold, uint16_t* marks);
  // to = round(coefficients * gain / 2^13), within +-255. Returns the sum of its magnitudes.
  int (*rescale)(const int32_t* coefficients, int gain, View<int16_t> to, Size size);

  void (*clear_levels)(View<int16_t> levels, Size size);
  // The highest of the packed `ranks` whose level is not 0.
  int (*last_rank)(View<const int16_t> levels, const int16_t* ranks, Size size);
  // to = 16 levels, within +-255. Returns the sum of its magnitudes.
  int (*magnify_levels)(View<const int16_t> levels, View<int16_t> to, Size size);
  // to = round(levels * step / 32), within +-65535, in the corner that holds all levels but zeros.
  // Returns that corner, whose height is a multiple of 4.
  Size (*dequantize)(View<const int16_t> levels, int step, View<int32_t> to, Size size);

  // Both take only the shapes that lite has. They run a layer at `count` neighbouring positions,
  // whose channels are interleaved.
  void (*hidden_layer)(const LayerView& layer, Octets in, int count, uint8_t* out);
  void (*head_layer)(const LayerView& layer, Octets in, int count, int16_t* out);

  // Runs a layer of a shifting filter, on planes of pairs. The head also sees the network's
  // `inputs`, and gives each output a plane. It may compute 63 positions too many.
  void (*narrow_filter_layer)(const NarrowLayerView& layer, const uint16_t* in,
                              const uint16_t* inputs, int pitch, int count, uint16_t* out);

  // Writes a row of the first eight planes of pairs, and up to 31 positions after it.
  void (*filter_inputs)(const FilterRow& row, const FilterRates& rates, uint16_t* planes);
  void (*interleave_inputs)(const uint16_t* planes, int count, uint8_t* inputs);
  // Both turn a row of head outputs into corrections, in quarters of a level. They are packed in
  // lengths of kMaxFilterRun: upper luma takes two, then U, lower luma and V. The second does the
  // 32 positions from `x`.
  void (*filter_corrections)(const int16_t* head, int cells, int luma_step, int chroma_step,
                             int16_t* corrections);
  void (*narrow_corrections)(const uint16_t* head, int luma_step, int chroma_step,
                             int16_t* corrections, int x);
  // to = from + corrections * strength / 8. For both, the width is any multiple of 4.
  void (*correct)(Pixels from, View<const int16_t> corrections, int strength, Canvas to, Size size);
  // In the samples' own units.
  void (*corrected_errors)(Pixels from, View<const int16_t> corrections, Pixels source, Size size,
                           int64_t* by_strength);

  // to[x] = sum over t of weights[t] * rows[t][x] / 2^14.
  void (*blend_rows)(const Sample* const* rows, const int16_t* weights, int taps, Sample* to,
                     int count);
};

// Returns the path of that name, or the fastest one for "". Null if this processor lacks it.
const Kernels* find_kernels(const char* name);

}  // namespace sluice::lite
