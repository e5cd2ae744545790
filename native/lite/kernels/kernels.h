// The inner loops of lite, built once for each instruction set. All paths give the same integers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace sluice::lite {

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

using Pixels = View<const uint8_t>;
using Canvas = View<uint8_t>;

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

constexpr int kMaxActivation = 127;
constexpr int kHeadOutputs = 16;
constexpr int kFilterInputs = 20;
constexpr int kFilterCentre = 64;
constexpr int kMaxFilterRun = 160;

// One row of 2x2 cells, for the loop filter. `luma`, `u` and `v` have a border of one cell at the
// left and the right.
struct FilterRow {
  Pixels luma;
  Pixels prediction;
  Pixels alternative;
  Pixels u;
  Pixels v;
  const uint32_t* side;
  int above;  // -1, or 0 in the first row
  int below;  // 1, or 0 in the last row
  int cells;
  int luma_gain;  // 256ths of an input unit for each sample level
  int chroma_gain;
  int rate_inputs;  // two inputs that the whole frame shares
};

struct Kernels {
  const char* name;

  int (*sad)(Pixels a, Pixels b, Size size);
  // Sum of absolute 8x8 Hadamard coefficients, over 4. Both sides are multiples of 8.
  int (*satd)(Pixels a, Pixels b, Size size);
  // The same for each 8x8 cell by itself, in rows of 8.
  void (*cell_satds)(Pixels a, Pixels b, Size size, uint16_t* sums);
  int (*sse)(Pixels a, Pixels b, Size size);
  // Of any length.
  int64_t (*row_sse)(const uint8_t* a, const uint8_t* b, int count);

  void (*copy)(Pixels from, Canvas to, Size size);
  // Rounds halves to even, so that chains of averages do not drift.
  void (*average)(Pixels a, Pixels b, Canvas to, Size size);
  // Applies taps that sum to 64, `step` bytes apart, starting at `from`.
  void (*filter8)(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size);
  void (*filter4)(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size);

  // Row y of the square is `line`, moved by (y + 1) * slope 32nds of a sample. There are four taps
  // for each 32nd, and they sum to 64.
  void (*slant)(const uint8_t* line, int slope, const int16_t* taps, Canvas to, int size);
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

  // Both take only the shapes that lite has. They run a layer at `count` neighbouring positions,
  // whose channels are interleaved.
  void (*hidden_layer)(const LayerView& layer, Pixels in, int count, uint8_t* out);
  void (*head_layer)(const LayerView& layer, Pixels in, int count, int16_t* out);

  void (*filter_inputs)(const FilterRow& row, uint8_t* inputs);
  // Turns a row of head outputs into six packed rows of corrections, in quarters of a level: two of
  // luma, `2 * kMaxFilterRun` apart, then U and V, `kMaxFilterRun` apart.
  void (*filter_corrections)(const int16_t* head, int cells, int luma_step, int chroma_step,
                             int16_t* corrections);
  // to = from + corrections * strength / 8.
  void (*correct)(const uint8_t* from, const int16_t* corrections, int strength, uint8_t* to,
                  int count);

  // to[x] = sum over t of weights[t] * rows[t][x] / 2^14.
  void (*blend_rows)(const uint8_t* const* rows, const int16_t* weights, int taps, uint8_t* to,
                     int count);
};

// Returns the path of that name, or the fastest one for "". Null if this processor lacks it.
const Kernels* find_kernels(const char* name);

}  // namespace sluice::lite
