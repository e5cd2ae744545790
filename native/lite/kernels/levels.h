// Blocks of quantised levels.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

template <int N>
SLUICE_INLINE int highest(Vec<int16_t, N> value) {
  if constexpr (N == 4) {
    return larger(larger(value[0], value[1]), larger(value[2], value[3]));
  } else {
    using Half = Vec<int16_t, N / 2>;
    const auto* bytes = reinterpret_cast<const uint8_t*>(&value);
    return highest<N / 2>(larger(load<Half>(bytes), load<Half>(bytes + sizeof(Half))));
  }
}

static void clear_levels(View<int16_t> levels, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        store(levels.row(y) + x, Vec<int16_t, kN>{});
      }
    }
  });
}

static int last_rank(View<const int16_t> levels, const int16_t* ranks, Size size) {
  return with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    using V = Vec<int16_t, kN>;
    V last{};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        last = larger(last, load<V>(ranks + y * Width + x) & (load<V>(levels.row(y) + x) != 0));
      }
    }
    return highest<kN>(last);
  });
}

static int magnify_levels(View<const int16_t> levels, View<int16_t> to, Size size) {
  return with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    using V = Vec<int16_t, kN>;
    Vec<uint16_t, kN> sum{};  // no lane sums more than 128 values
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const V value = within(within(load<V>(levels.row(y) + x), -16, 16) * 16, -255, 255);
        store(to.row(y) + x, value);
        sum += Vec<uint16_t, kN>(absolute(value));
      }
    }
    return total<kN / 2>(add_pairs<kN>(sum));
  });
}

static Size dequantize(View<const int16_t> levels, int step, View<int32_t> to, Size size) {
  static constexpr int16_t kCounts[64] = {1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11,
                                          12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22,
                                          23, 24, 25, 26, 27, 28, 29, 30, 31, 32};
  return with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    using V = Vec<int16_t, kN>;
    V widths{};
    V heights{};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const V coded = load<V>(levels.row(y) + x) != 0;
        widths = larger(widths, coded & load<V>(kCounts + x));
        heights = larger(heights, coded & static_cast<int16_t>((y | 3) + 1));
      }
    }
    const Size used{highest<kN>(widths), highest<kN>(heights)};
    // A level has at most 14 bits and a step 17, so their product fits.
    constexpr int kWords = kLanes<int32_t, Width>;
    using Words = Vec<int32_t, kWords>;
    for (int y = 0; y < used.height; ++y) {
      for (int x = 0; x < used.width; x += kWords) {
        const auto own =
            __builtin_convertvector(load<Vec<int16_t, kWords>>(levels.row(y) + x), Words);
        store(to.row(y) + x, within((own * step + 16) >> 5, -65535, 65535));
      }
    }
    return used;
  });
}

}  // namespace sluice::lite
