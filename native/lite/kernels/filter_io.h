// Between pictures and the loop filter's network, which sees a 2x2 cell as one position.
#pragma once

#include <utility>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

using ShortBits = Vec<uint16_t, kShortLanes>;

// Maps a difference, in 16ths of a level, to an input: linear near zero, and flatter beyond.
SLUICE_INLINE Shorts compand(Shorts sixteenths, Shorts gain) {
  const Shorts scaled = multiply_rounded(sixteenths * 8, gain);
  const Shorts near = within(scaled, -32, 32);
  return near + within((scaled - near) >> 2, -31, 31) + kFilterCentre;
}

// From samples to 16ths of a level.
constexpr int16_t kSixteenths = 16 >> kExtraBits;

// The samples of neighbouring cells in one row.
struct CellRow {
  Shorts left;
  Shorts right;
};

template <int... Lane>
SLUICE_INLINE CellRow apart(Shorts first, Shorts second,
                            std::integer_sequence<int, Lane...> /*lanes*/) {
  return {__builtin_shufflevector(first, second, (2 * Lane)...),
          __builtin_shufflevector(first, second, (2 * Lane + 1)...)};
}

SLUICE_INLINE CellRow cell_samples(const Sample* samples) {
  if constexpr (kExtraBits == 0) {
    const auto pairs = load<ShortBits>(samples);
    return {Shorts(pairs & 0xff), Shorts(pairs >> 8)};
  } else {
    return apart(load<Shorts>(samples), load<Shorts>(samples + kShortLanes),
                 std::make_integer_sequence<int, kShortLanes>());
  }
}

// The same in 16ths.
SLUICE_INLINE CellRow cell_row(const Sample* samples) {
  const CellRow own = cell_samples(samples);
  return {own.left * kSixteenths, own.right * kSixteenths};
}

// The mean of the 3x3 cells around each cell, in 16ths of a level.
template <int CellSide>
SLUICE_INLINE Shorts local_mean(const FilterRow& row, Pixels cell) {
  const int cell_rows[3] = {row.above, 0, row.below};
  ShortBits sum{};
  for (const int down : cell_rows) {
    for (int y = 0; y < CellSide; ++y) {
      for (int across = -1; across <= 1; ++across) {
        const Sample* samples = cell.row(CellSide * down + y) + CellSide * across;
        if constexpr (CellSide == 1) {
          sum += ShortBits(widen<kShortLanes>(samples) * 4);
        } else {
          const CellRow pair = cell_samples(samples);
          sum += ShortBits(pair.left + pair.right);
        }
      }
    }
  }
  return multiply_rounded(Shorts(rounded<kExtraBits>(sum)), Shorts{} + 14564);  // 16 / 36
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
static void filter_inputs(const FilterRow& row, const FilterRates& rates, uint16_t* planes) {
  for (int x = 0; x < row.cells; x += kShortLanes) {
    const auto put = [=](int plane, Shorts pair) {
      store(planes + plane * kFilterPlane + x, pair);
    };
    const Shorts mean = local_mean<2>(row, row.luma.at(2 * x, 0));
    const auto gain = load<Shorts>(rates.luma_gains + x);
    for (int y = 0; y < 2; ++y) {
      const CellRow own = cell_row(row.luma.row(y) + 2 * x);
      const auto against = [&](CellRow base) {
        return compand(own.left - base.left, gain) | compand(own.right - base.right, gain) << 8;
      };
      put(y, against({mean, mean}));
      put(2 + y, against(cell_row(row.prediction.row(y) + 2 * x)));
      put(4 + y, against(cell_row(row.alternative.row(y) + 2 * x)));
    }
    const auto detail = [&](Pixels plane) {
      return compand(
          widen<kShortLanes>(plane.data + x) * kSixteenths - local_mean<1>(row, plane.at(x, 0)),
          load<Shorts>(rates.chroma_gains + x));
    };
    put(6, detail(row.u) | detail(row.v) << 8);
    put(7, load<Shorts>(rates.inputs + x));
  }
}

static void interleave_inputs(const uint16_t* planes, int count, uint8_t* inputs) {
  for (int x = 0; x < count; x += kShortLanes) {
    Shorts pairs[8];
    for (int plane = 0; plane < 8; ++plane) {
      pairs[plane] = load<Shorts>(planes + plane * kFilterPlane + x);
    }
    // Afterwards, group g of row i is cell 8 g + i.
    for (int round = 0; round < 3; ++round) {
      zip_round<int16_t>(pairs);
    }
    for (int cell = 0; cell < kShortLanes; ++cell, inputs += kFilterInputs) {
      std::memcpy(inputs, reinterpret_cast<const uint8_t*>(&pairs[cell % 8]) + cell / 8 * 16, 16);
      store(inputs + 16, planes[8 * kFilterPlane + x + cell]);
      store(inputs + 18, planes[9 * kFilterPlane + x + cell]);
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
    store(corrections + 3 * kMaxFilterRun + 2 * x, both(load<uint32_t>(outputs + 2), luma_step));
    const uint32_t chroma = both(load<uint32_t>(outputs + 4), chroma_step);
    corrections[2 * kMaxFilterRun + x] = static_cast<int16_t>(chroma);
    corrections[5 * kMaxFilterRun + x] = static_cast<int16_t>(chroma >> 16U);
  }
}

// Interleaves the lanes of the lower halves, or of the upper.
template <int Half, int... Lane>
SLUICE_INLINE Shorts alternate(Shorts a, Shorts b, std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(a, b,
                                 (Half * kShortLanes / 2 + Lane / 2 + Lane % 2 * kShortLanes)...);
}

static void narrow_corrections(const uint16_t* head, int luma_step, int chroma_step,
                               int16_t* corrections, int x) {
  constexpr auto kOrder = std::make_integer_sequence<int, kShortLanes>();
  for (int i = 0; i < 32; i += kShortLanes) {
    // This head counts in 2048ths of an eighth of a step.
    const auto quarters = [=](int output, int step) {
      return multiply_rounded(load<Shorts>(head + output * kFilterPlane + i),
                              Shorts{} + static_cast<int16_t>((step + 16) >> 5));
    };
    for (int y = 0; y < 2; ++y) {
      const Shorts left = quarters(2 * y, luma_step);
      const Shorts right = quarters(2 * y + 1, luma_step);
      int16_t* row = corrections + 3 * y * kMaxFilterRun;
      store(row + 2 * (x + i), alternate<0>(left, right, kOrder));
      store(row + 2 * (x + i) + kShortLanes, alternate<1>(left, right, kOrder));
      store(row + 2 * kMaxFilterRun + x + i, quarters(4 + y, chroma_step));
    }
  }
}

// Calls `body.operator()<N>(x)` on vectors that cover a width, which is a multiple of 4.
template <typename Body>
SLUICE_INLINE void for_each_vector(int width, Body body) {
  int x = 0;
  for (; x + kShortLanes <= width; x += kShortLanes) {
    body.template operator()<kShortLanes>(x);
  }
  for (; x < width; x += 4) {
    body.template operator()<4>(x);
  }
}

// Halves round toward zero: no bias, and less added noise.
template <typename V>
SLUICE_INLINE V corrected(V samples, V eighths) {
  eighths *= 1 << kExtraBits;
  return samples + ((eighths + 3 - (eighths >> 15)) >> 3);
}

static void correct(Pixels from, View<const int16_t> corrections, int strength, Canvas to,
                    Size size) {
  for (int y = 0; y < size.height; ++y) {
    for_each_vector(size.width, [=]<int N>(int x) {
      if (strength == 0) {
        std::memcpy(to.row(y) + x, from.row(y) + x, N * sizeof(Sample));
      } else {
        const auto eighths =
            load<Vec<int16_t, N>>(corrections.row(y) + x) * static_cast<int16_t>(strength);
        store_samples<N>(to.row(y) + x, corrected(widen<N>(from.row(y) + x), eighths));
      }
    });
  }
}

static void corrected_errors(Pixels from, View<const int16_t> corrections, Pixels source, Size size,
                             int64_t* by_strength) {
  for_each_vector(size.width, [=]<int N>(int x) {
    using Wide = Vec<int32_t, N / 2>;
    Wide sums[kStrengths] = {};
    for (int y = 0; y < size.height; ++y) {
      const auto samples = widen<N>(from.row(y) + x);
      const auto wanted = widen<N>(source.row(y) + x);
      const auto quarters = load<Vec<int16_t, N>>(corrections.row(y) + x);
      const Wide errors[kStrengths] = {
          Wide(samples - wanted),
          Wide(within(corrected(samples, quarters), 0, kMaxSample) - wanted),
          Wide(within(corrected(samples, quarters * 2), 0, kMaxSample) - wanted)};
      for (int strength = 0; strength < kStrengths; ++strength) {
        sums[strength] += dot_pairs(errors[strength], errors[strength]);
      }
    }
    for (int strength = 0; strength < kStrengths; ++strength) {
      by_strength[strength] +=
          static_cast<uint32_t>(total<N / 2>(Vec<uint32_t, N / 2>(sums[strength])));
    }
  });
}

}  // namespace sluice::lite
