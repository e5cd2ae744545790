// Between pictures and the loop filter's network, which sees a 2x2 cell as one position.
#pragma once

#include <initializer_list>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Maps a difference, in 16ths of a level, to an input: linear near zero, and flatter beyond.
SLUICE_INLINE uint32_t compand(int sixteenths, int gain) {
  const int scaled = (sixteenths * gain + 2048) >> 12;
  const int near = limit(scaled, -32, 32);
  return kFilterCentre + near + limit((scaled - near) >> 2, -31, 31);
}

// Packs the inputs for the four samples of each cell, less what `base(x, y)` gives.
template <typename Base>
SLUICE_INLINE void pack_luma(const FilterRow& row, Base base, uint32_t* __restrict out) {
  const uint8_t* top = row.luma.row(0);
  const uint8_t* bottom = row.luma.row(1);
  const int gain = row.luma_gain;
  const int cells = row.cells;
  for (int x = 0; x < cells; ++x) {
    const int upper = load<uint16_t>(top + 2 * x);
    const int lower = load<uint16_t>(bottom + 2 * x);
    out[x] = compand(16 * (upper & 0xff) - base(x, 0, 0), gain) |
             compand(16 * (upper >> 8) - base(x, 0, 8), gain) << 8U |
             compand(16 * (lower & 0xff) - base(x, 1, 0), gain) << 16U |
             compand(16 * (lower >> 8) - base(x, 1, 8), gain) << 24U;
  }
}

// Writes the mean of the 3x3 cells around each cell, in 16ths of a level.
template <int CellSide>
SLUICE_INLINE void local_means(const FilterRow& row, Pixels plane, int32_t* __restrict means) {
  const int cells = row.cells;
  int32_t columns[kMaxFilterRun + 2] = {};
  for (const int cell_row : {row.above, 0, row.below}) {
    for (int y = 0; y < CellSide; ++y) {
      const uint8_t* samples = plane.row(CellSide * cell_row + y) - CellSide;
      for (int x = 0; x < cells + 2; ++x) {
        columns[x] += CellSide == 1 ? 4 * samples[x] : samples[2 * x] + samples[2 * x + 1];
      }
    }
  }
  for (int x = 0; x < cells; ++x) {
    means[x] = ((columns[x] + columns[x + 1] + columns[x + 2]) * 7282 + 8192) >> 14;  // 16 / 36
  }
}

static void filter_inputs(const FilterRow& row, uint8_t* inputs) {
  const int cells = row.cells;
  int32_t means[3][kMaxFilterRun];
  local_means<2>(row, row.luma, means[0]);
  local_means<1>(row, row.u, means[1]);
  local_means<1>(row, row.v, means[2]);

  uint32_t words[4][kMaxFilterRun];
  const auto samples_of = [](Pixels plane) {
    return [plane](int x, int y, int shift) {
      return 16 * (load<uint16_t>(plane.row(y) + 2 * x) >> shift & 0xff);
    };
  };
  pack_luma(
      row, [&](int x, int /*y*/, int /*shift*/) { return means[0][x]; }, words[0]);
  pack_luma(row, samples_of(row.prediction), words[1]);
  pack_luma(row, samples_of(row.alternative), words[2]);
  for (int x = 0; x < cells; ++x) {
    words[3][x] = compand(16 * row.u.data[x] - means[1][x], row.chroma_gain) |
                  compand(16 * row.v.data[x] - means[2][x], row.chroma_gain) << 8U |
                  row.rate_inputs;
  }
  const uint32_t* side = row.side;
  for (int x = 0; x < cells; ++x, inputs += kFilterInputs) {
    store(inputs, Vec<uint32_t, 4>{words[0][x], words[1][x], words[2][x], words[3][x]});
    store(inputs + 16, side[x]);
  }
}

static void filter_corrections(const int16_t* __restrict head, int cells, int luma_step,
                               int chroma_step, int16_t* __restrict corrections) {
  // The head counts in 256ths of an eighth of a step, and a step in 256ths of a level.
  const auto quarters = [](int value, int step) {
    return static_cast<uint16_t>((value * step + (1 << 16)) >> 17);
  };
  const auto both = [&](uint32_t pair, int step) {
    return quarters(static_cast<int16_t>(pair), step) |
           static_cast<uint32_t>(quarters(static_cast<int32_t>(pair) >> 16, step)) << 16U;
  };
  for (int x = 0; x < cells; ++x) {
    const int16_t* outputs = head + x * kHeadOutputs;
    store(corrections + 2 * x, both(load<uint32_t>(outputs), luma_step));
    store(corrections + 2 * (kMaxFilterRun + x), both(load<uint32_t>(outputs + 2), luma_step));
    const uint32_t chroma = both(load<uint32_t>(outputs + 4), chroma_step);
    corrections[4 * kMaxFilterRun + x] = static_cast<int16_t>(chroma);
    corrections[5 * kMaxFilterRun + x] = static_cast<int16_t>(chroma >> 16U);
  }
}

static void correct(const uint8_t* __restrict from, const int16_t* __restrict corrections,
                    int strength, uint8_t* __restrict to, int count) {
  for (int x = 0; x < count; ++x) {
    const int eighths = corrections[x] * strength;
    // Halves round toward zero: no bias, and less added noise.
    to[x] = to_sample(from[x] + ((eighths + (eighths < 0 ? 4 : 3)) >> 3));
  }
}

}  // namespace sluice::lite
