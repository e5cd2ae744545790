// Distances between blocks of samples.
#pragma once

#include <utility>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static int sad(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [&]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    Vec<uint32_t, kN / 2> sum{};
    for (int x = 0; x < Width; x += kN) {
      Vec<int16_t, kN> column{};
      for (int y = 0; y < size.height; ++y) {
        column += absolute(widen<kN>(a.row(y) + x) - widen<kN>(b.row(y) + x));
      }
      sum += add_pairs<kN>(Vec<uint16_t, kN>(column));
    }
    return total<kN / 2>(sum);
  });
}

static int sse(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [&]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    Vec<uint32_t, kN / 2> sum{};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const auto error = Vec<uint16_t, kN>(widen<kN>(a.row(y) + x) - widen<kN>(b.row(y) + x));
        sum += add_pairs<kN>(error * error);
      }
    }
    return total<kN / 2>(sum);
  });
}

static int64_t row_sse(const uint8_t* a, const uint8_t* b, int count) {
  uint32_t sum = 0;  // holds 66,000 samples, which is wider than any picture
  for (int x = 0; x < count; ++x) {
    const int error = a[x] - b[x];
    sum += error * error;
  }
  return sum;
}

// One Hadamard stage between lanes that are `Distance` apart.
template <int Distance, typename V, int... Lane>
SLUICE_INLINE V butterfly(V value, std::integer_sequence<int, Lane...> /*lanes*/) {
  const V signs = {((Lane & Distance) != 0 ? -1 : 1)...};
  return __builtin_shufflevector(value, value, (Lane ^ Distance)...) + value * signs;
}

template <int N>
SLUICE_INLINE Vec<uint32_t, N / 2> hadamard_sum(Pixels a, Pixels b) {
  using V = Vec<int16_t, N>;
  V rows[8];
#pragma GCC unroll 8
  for (int y = 0; y < 8; ++y) {
    rows[y] = widen<N>(a.row(y)) - widen<N>(b.row(y));
  }
#pragma GCC unroll 3
  for (int distance = 1; distance < 8; distance *= 2) {
#pragma GCC unroll 8
    for (int y = 0; y < 8; ++y) {
      if ((y & distance) == 0) {
        const V first = rows[y];
        rows[y] = first + rows[y + distance];
        rows[y + distance] = first - rows[y + distance];
      }
    }
  }
  constexpr auto kOrder = std::make_integer_sequence<int, N>();
  Vec<uint16_t, N> sum{};
#pragma GCC unroll 8
  for (const V row : rows) {
    const V done = butterfly<4>(butterfly<2>(butterfly<1>(row, kOrder), kOrder), kOrder);
    sum += Vec<uint16_t, N>(absolute(done));
  }
  return add_pairs<N>(sum);
}

static int satd(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [&]<int Width>() {
    constexpr int kN = kLanes<int16_t, (Width < 8 ? 8 : Width)>;
    Vec<uint32_t, kN / 2> sum{};
    for (int y = 0; y < size.height; y += 8) {
      for (int x = 0; x < Width; x += kN) {
        sum += hadamard_sum<kN>(a.at(x, y), b.at(x, y));
      }
    }
    return total<kN / 2>(sum) / 4;
  });
}

}  // namespace sluice::lite
