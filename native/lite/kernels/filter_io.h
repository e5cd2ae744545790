// Between pictures and the loop filter's network, which sees a 2x2 cell as one position.
#pragma once

#include <utility>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

using Shorts = Vec<int16_t, kShortLanes>;
using ShortBits = Vec<uint16_t, kShortLanes>;

// Maps a difference, in 16ths of a level, to an input: linear near zero, and flatter beyond.
SLUICE_INLINE Shorts compand(Shorts sixteenths, int gain) {
  const Shorts scaled = multiply_rounded(sixteenths * 8, gain);
  const Shorts near = within(scaled, -32, 32);
  return near + within((scaled - near) >> 2, -31, 31) + kFilterCentre;
}

// The samples of neighbouring cells in one row, in 16ths.
struct CellRow {
  Shorts left;
  Shorts right;
};

SLUICE_INLINE CellRow cell_row(const uint8_t* samples) {
  const auto pairs = load<ShortBits>(samples);
  return {Shorts(pairs & 0xff) * 16, Shorts(pairs >> 8) * 16};
}

// The mean of the 3x3 cells around each cell, in 16ths of a level.
template <int CellSide>
SLUICE_INLINE Shorts local_mean(const FilterRow& row, Pixels cell) {
  const int cell_rows[3] = {row.above, 0, row.below};
  Shorts sum{};
  for (const int down : cell_rows) {
    for (int y = 0; y < CellSide; ++y) {
      for (int across = -1; across <= 1; ++across) {
        const uint8_t* samples = cell.row(CellSide * down + y) + CellSide * across;
        if constexpr (CellSide == 1) {
          sum += widen<kShortLanes>(samples) * 4;
        } else {
          const auto pairs = load<ShortBits>(samples);
          sum += Shorts((pairs & 0xff) + (pairs >> 8));
        }
      }
    }
  }
  return multiply_rounded(sum, 14564);  // 16 / 36
}

// Interleaves the lanes of each group of 16 bytes: those of its lower half, or of its upper.
template <int Half, typename V, int... Lane>
SLUICE_INLINE V zip(V a, V b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int kGroup = 16 / sizeof(a[0]);
  return __builtin_shufflevector(a, b,
                                 (Lane / kGroup * kGroup + Half * kGroup / 2 + Lane % kGroup / 2 +
                                  Lane % 2 * sizeof...(Lane))...);
}

template <typename T>
SLUICE_INLINE void zip_round(Shorts (&rows)[8]) {
  using V = Vec<T, kVectorBytes / sizeof(T)>;
  constexpr auto kOrder = std::make_integer_sequence<int, kVectorBytes / sizeof(T)>();
  Shorts next[8];
  for (int i = 0; i < 4; ++i) {
    next[2 * i] = Shorts(zip<0>(V(rows[i]), V(rows[i + 4]), kOrder));
    next[2 * i + 1] = Shorts(zip<1>(V(rows[i]), V(rows[i + 4]), kOrder));
  }
  std::memcpy(rows, next, sizeof next);
}

// May read a vector's worth of samples past the last cell.
static void filter_inputs(const FilterRow& row, uint8_t* inputs) {
  for (int x = 0; x < row.cells; x += kShortLanes) {
    // Each holds two inputs of every cell.
    Shorts pairs[8];
    const Shorts mean = local_mean<2>(row, row.luma.at(2 * x, 0));
    for (int y = 0; y < 2; ++y) {
      const CellRow own = cell_row(row.luma.row(y) + 2 * x);
      const auto against = [&](CellRow base) {
        return compand(own.left - base.left, row.luma_gain) |
               compand(own.right - base.right, row.luma_gain) << 8;
      };
      pairs[y] = against({mean, mean});
      pairs[2 + y] = against(cell_row(row.prediction.row(y) + 2 * x));
      pairs[4 + y] = against(cell_row(row.alternative.row(y) + 2 * x));
    }
    const auto detail = [&](Pixels plane) {
      return compand(widen<kShortLanes>(plane.data + x) * 16 - local_mean<1>(row, plane.at(x, 0)),
                     row.chroma_gain);
    };
    pairs[6] = detail(row.u) | detail(row.v) << 8;
    pairs[7] = Shorts{} + static_cast<int16_t>(row.rate_inputs);
    // Afterwards, group g of row i is cell 8 g + i.
    for (int round = 0; round < 3; ++round) {
      zip_round<int16_t>(pairs);
    }
    const int count = limit(row.cells - x, 0, kShortLanes);
    for (int cell = 0; cell < count; ++cell, inputs += kFilterInputs) {
      std::memcpy(inputs, reinterpret_cast<const uint8_t*>(&pairs[cell % 8]) + cell / 8 * 16, 16);
      store(inputs + 16, row.side[x + cell]);
    }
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
