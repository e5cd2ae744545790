// Distances between blocks of samples.
#pragma once

#include <utility>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static int sad(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [=]<int Width>() {
#if defined(__AVX2__)
    if constexpr (Width >= 32) {
      __m256i sum{};
      for (int y = 0; y < size.height; ++y) {
        for (int x = 0; x < Width; x += 32) {
          sum += _mm256_sad_epu8(load<__m256i>(a.row(y) + x), load<__m256i>(b.row(y) + x));
        }
      }
      return total<8>(Vec<uint32_t, 8>(sum));
    } else {
      const auto row = [](const uint8_t* from) {
        if constexpr (Width == 16) {
          return load<__m128i>(from);
        } else {
          return _mm_cvtsi64_si128(Width == 8 ? load<int64_t>(from) : load<uint32_t>(from));
        }
      };
      __m128i sum{};
      for (int y = 0; y < size.height; ++y) {
        sum += _mm_sad_epu8(row(a.row(y)), row(b.row(y)));
      }
      return static_cast<int>(sum[0] + sum[1]);
    }
#else
    int sum = 0;
    for (int y = 0; y < size.height; ++y) {
#pragma GCC unroll 1
      for (int x = 0; x < Width; ++x) {
        sum += absolute(a.row(y)[x] - b.row(y)[x]);
      }
    }
    return sum;
#endif
  });
}

static int sse(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [=]<int Width>() {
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

// Each group of four lanes sums to half the absolute Hadamard coefficients of one 8x8 cell.
template <int N>
SLUICE_INLINE Vec<uint32_t, N / 2> hadamard_sums(Pixels a, Pixels b) {
  using V = Vec<int16_t, N>;
  constexpr auto kOrder = std::make_integer_sequence<int, N>();
  V rows[8];
#pragma GCC unroll 8
  for (int y = 0; y < 8; ++y) {
    const V error = widen<N>(a.row(y)) - widen<N>(b.row(y));
    rows[y] = butterfly<4>(butterfly<2>(butterfly<1>(error, kOrder), kOrder), kOrder);
  }
#pragma GCC unroll 2
  for (int distance = 1; distance < 4; distance *= 2) {
#pragma GCC unroll 8
    for (int y = 0; y < 8; ++y) {
      if ((y & distance) == 0) {
        const V first = rows[y];
        rows[y] = first + rows[y + distance];
        rows[y + distance] = first - rows[y + distance];
      }
    }
  }
  // The last stage is implied: |p + q| + |p - q| is twice the larger magnitude.
  V sum{};
#pragma GCC unroll 4
  for (int y = 0; y < 4; ++y) {
    const V upper = absolute(rows[y]);
    const V lower = absolute(rows[y + 4]);
    sum += upper > lower ? upper : lower;
  }
  return add_pairs<N>(Vec<uint16_t, N>(sum));
}

static void cell_satds(Pixels a, Pixels b, Size size, uint16_t* sums) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, std::max(Width, 8)>;
    for (int y = 0; y < size.height; y += 8) {
      for (int x = 0; x < Width; x += kN) {
        uint64_t pairs[kN / 4];
        store(pairs, hadamard_sums<kN>(a.at(x, y), b.at(x, y)));
        for (int cell = 0; cell < kN / 8; ++cell) {
          const uint64_t pair = pairs[2 * cell] + pairs[2 * cell + 1];
          sums[y + x / 8 + cell] = static_cast<uint16_t>((pair + (pair >> 32U)) >> 1U);
        }
      }
    }
  });
}

static int satd(Pixels a, Pixels b, Size size) {
  uint16_t sums[64];
  cell_satds(a, b, size, sums);
  int sum = 0;
  for (int y = 0; y < size.height; y += 8) {
    for (int x = 0; x < size.width / 8; ++x) {
      sum += sums[y + x];
    }
  }
  return sum;
}

}  // namespace sluice::lite
