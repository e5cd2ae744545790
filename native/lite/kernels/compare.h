// Distances between blocks of samples.
#pragma once

#include <utility>

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static int sad(Pixels a, Pixels b, Size size) {
  return with_width(size.width, [=]<int Width>() {
#if SLUICE_DEPTH > 8
    constexpr int kN = kLanes<int16_t, Width>;
    Vec<uint32_t, kN / 2> sum{};
    for (int y = 0; y < size.height; ++y) {
      Vec<int16_t, kN> row{};
      for (int x = 0; x < Width; x += kN) {
        row += absolute(widen<kN>(a.row(y) + x) - widen<kN>(b.row(y) + x));
      }
      sum += add_pairs<kN>(Vec<uint16_t, kN>(row));
    }
    return rounded<kExtraBits>(total<kN / 2>(sum));
#elif defined(__AVX2__)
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
#elif defined(__wasm_simd128__)
    v128_t sum{};
    for (int y = 0; y < size.height; ++y) {
      v128_t row{};
      for (int x = 0; x < Width; x += 16) {
        v128_t own{};
        v128_t other{};
        std::memcpy(&own, a.row(y) + x, std::min(Width, 16));
        std::memcpy(&other, b.row(y) + x, std::min(Width, 16));
        row = wasm_i16x8_add(row, wasm_u16x8_extadd_pairwise_u8x16(wasm_u8x16_sub_sat(own, other) | wasm_u8x16_sub_sat(other, own)));
      }
      sum = wasm_i32x4_add(sum, wasm_i32x4_extadd_pairwise_i16x8(row));
    }
    return total<4>(Vec<uint32_t, 4>(sum));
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
        const auto error = Vec<int32_t, kN / 2>(widen<kN>(a.row(y) + x) - widen<kN>(b.row(y) + x));
        sum += Vec<uint32_t, kN / 2>(dot_pairs(error, error));
      }
    }
    return static_cast<int>(rounded<2 * kExtraBits>(static_cast<uint32_t>(total<kN / 2>(sum))));
  });
}

static int64_t row_sse(const Sample* a, const Sample* b, int count) {
  using Words = Vec<int32_t, kShortLanes / 2>;
  constexpr int kChunk = 2048;  // whose sum fits 31 bits
  int64_t sum = 0;
  int x = 0;
  while (x + kShortLanes <= count) {
    Words sums{};
    for (const int end = limit(x + kChunk, 0, count); x + kShortLanes <= end; x += kShortLanes) {
      const auto error = Words(widen<kShortLanes>(a + x) - widen<kShortLanes>(b + x));
      sums += dot_pairs(error, error);
    }
    sum += total<kShortLanes / 2>(Vec<uint32_t, kShortLanes / 2>(sums));
  }
  for (; x < count; ++x) {
    const int64_t error = a[x] - b[x];
    sum += error * error;
  }
  return sum;
}

static void shrink(Pixels from, uint8_t* __restrict to, int count) {
  constexpr int kChunk = 64;
  for (int first = 0; first < count; first += kChunk) {
    const int length = limit(count - first, 0, kChunk);
    const Pixels rows = from.at(4 * first, 0);
    uint16_t sums[4 * kChunk];
    for (int x = 0; x < 4 * length; ++x) {
      sums[x] =
          static_cast<uint16_t>(rows.row(0)[x] + rows.row(1)[x] + rows.row(2)[x] + rows.row(3)[x]);
    }
    for (int x = 0; x < length; ++x) {
      const auto sum =
          static_cast<uint16_t>(sums[4 * x] + sums[4 * x + 1] + sums[4 * x + 2] + sums[4 * x + 3]);
      to[first + x] = static_cast<uint8_t>((sum + 8) >> (4 + kExtraBits));
    }
  }
}

static uint32_t best_match(Octets block, Octets row, int count, int centre) {
  uint32_t best = UINT32_MAX;
#if defined(__AVX512VNNI__)
  // Each quarter of a register holds the 16 bytes that eight neighbouring places look at.
  using Words = Vec<int32_t, 16>;
  const __m512i spread = _mm512_set_epi64(4, 3, 3, 2, 2, 1, 1, 0);
  auto least = Vec<uint32_t, 16>{} + best;
  for (int first = 0; first < count; first += 32) {
    Vec<uint16_t, 32> sums{};
#pragma GCC unroll 8
    for (int y = 0; y < 8; ++y) {
      const __m512i others = _mm512_maskz_permutexvar_epi64(
          0xff, spread, _mm512_maskz_loadu_epi64(0x1f, row.row(y) + first));
      const auto own = [&](int x) { return _mm512_set1_epi32(load<int32_t>(block.row(y) + x)); };
      sums += Vec<uint16_t, 32>(_mm512_dbsad_epu8(own(0), others, 0b10'01'01'00)) +
              Vec<uint16_t, 32>(_mm512_dbsad_epu8(own(4), others, 0b11'10'10'01));
    }
    for (int odd = 0; odd < 2; ++odd) {
      const Words places =
          Words{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30} + first + odd;
      const Words own = Words(sums) >> 16 * odd & 0xffff;
      const auto keys = Vec<uint32_t, 16>((own + (absolute(places - centre) >> 1)) << 16 | places);
      least = keys < least ? keys : least;
    }
  }
  best = smallest<16>(least);
#elif defined(__AVX2__)
  // One register holds four places that are 8 apart, in its even lanes.
  using Words = Vec<int32_t, 8>;
  __m256i least = _mm256_set1_epi32(-1);
  __m256i rows[8];
  for (int y = 0; y < 8; ++y) {
    rows[y] = _mm256_set1_epi64x(load<int64_t>(block.row(y)));
  }
  for (int index = 0; index < count / 4; ++index) {
    const int x = index / 8 * 32 + index % 8;
    __m256i sums{};
#pragma GCC unroll 8
    for (int y = 0; y < 8; ++y) {
      sums += _mm256_sad_epu8(rows[y], load<__m256i>(row.row(y) + x));
    }
    const Words places = Words{0, 0, 8, 0, 16, 0, 24, 0} + x;
    const Words keys = (Words(sums) + (absolute(places - centre) >> 1)) << 16 | places;
    least = _mm256_min_epu32(least, __m256i(keys));
  }
  for (int lane = 0; lane < 8; lane += 2) {
    const uint32_t key = Vec<uint32_t, 8>(least)[lane];
    best = key < best ? key : best;
  }
#else
  for (int first = 0; first < count; first += 32) {
    uint16_t sums[32] = {};
    for (int at = 0; at < 64; ++at) {
      const uint8_t own = block.row(at / 8)[at % 8];
      const uint8_t* others = row.row(at / 8) + first + at % 8;
      for (int x = 0; x < 32; ++x) {
        sums[x] += static_cast<uint8_t>(own > others[x] ? own - others[x] : others[x] - own);
      }
    }
    for (int x = first; x < first + 32; ++x) {
      const uint32_t key = (sums[x - first] + absolute(x - centre) / 2) << 16U | x;
      best = key < best ? key : best;
    }
  }
#endif
  return best;
}

// Interleaves two rows, so that lanes which were four apart come to face each other.
template <typename V>
SLUICE_INLINE void gather_pairs(V& a, V& b) {
  constexpr auto kOrder = std::make_integer_sequence<int, sizeof(V) / 2>();
  const V low = zip<0>(a, b, kOrder);
  b = zip<1>(a, b, kOrder);
  a = low;
}

template <typename V>
SLUICE_INLINE void sum_and_difference(V& a, V& b) {
  const V first = a;
  a = first + b;
  b = first - b;
}

// Each group of four lanes sums to half the absolute Hadamard coefficients of one 8x8 cell.
template <int N, bool WithMean, typename Row>
SLUICE_INLINE Vec<uint32_t, N / 2> hadamard_sums(Row row) {
  using V = Vec<int16_t, N>;
  V rows[8];
#pragma GCC unroll 8
  for (int y = 0; y < 8; ++y) {
    rows[y] = row(y);
  }
#pragma GCC unroll 3
  for (int distance = 1; distance < 8; distance *= 2) {
#pragma GCC unroll 8
    for (int y = 0; y < 8; ++y) {
      if ((y & distance) == 0) {
        sum_and_difference(rows[y], rows[y + distance]);
      }
    }
  }
  // Zipping two rows brings one bit of the column's number into the row's, for the next stage.
  V sum{};
#pragma GCC unroll 4
  for (int y = 0; y < 8; y += 2) {
    V a = rows[y];
    V b = rows[y + 1];
    for (int stage = 0; stage < 2; ++stage) {
      gather_pairs(a, b);
      sum_and_difference(a, b);
    }
    gather_pairs(a, b);
    if (!WithMean && y == 0) {
      // The first lane's sum is the mean, and its difference is kept.
      V first{};
      for (int lane = 0; lane < N; lane += 8) {
        first[lane] = -1;
      }
      a = (a & ~first) | ((a - b) >> 1 & first);
      b &= ~first;
    }
    // The last stage is implied: |p + q| + |p - q| is twice the larger magnitude.
    sum += larger(absolute(a), absolute(b));
  }
  return add_pairs<N>(Vec<uint16_t, N>(sum));
}

template <bool WithMean>
SLUICE_INLINE void each_cell(Pixels a, Pixels b, Size size, int knee, uint16_t* sums) {
  const uint32_t bend = (1U << 15U) / knee;
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, std::max(Width, 8)>;
    for (int y = 0; y < size.height; y += 8) {
      for (int x = 0; x < Width; x += kN) {
        uint64_t pairs[kN / 4];
        store(pairs, hadamard_sums<kN, WithMean>([=](int row) {
                const auto own = widen<kN>(a.row(y + row) + x);
                return rounded<kExtraBits>(WithMean ? own - widen<kN>(b.row(y + row) + x) : own);
              }));
        for (int cell = 0; cell < kN / 8; ++cell) {
          const uint64_t pair = pairs[2 * cell] + pairs[2 * cell + 1];
          const auto sum = static_cast<int>(static_cast<uint32_t>(pair + (pair >> 32U)) >> 1U);
          const uint32_t below = limit(sum, 0, knee);
          sums[y + x / 8 + cell] =
              static_cast<uint16_t>(sum - below + (below * below * bend >> 16U));
        }
      }
    }
  });
}

static void cell_satds(Pixels a, Pixels b, Size size, int knee, uint16_t* sums) {
  each_cell<true>(a, b, size, knee, sums);
}

static void cell_details(Pixels a, Size size, int knee, uint16_t* sums) {
  each_cell<false>(a, a, size, knee, sums);
}

static int satd(Pixels a, Pixels b, Size size, int knee) {
  uint16_t sums[64];
  cell_satds(a, b, size, knee, sums);
  int sum = 0;
  for (int y = 0; y < size.height; y += 8) {
    for (int x = 0; x < size.width / 8; ++x) {
      sum += sums[y + x];
    }
  }
  return sum;
}

}  // namespace sluice::lite
