// Copying, averaging and interpolating samples.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static void copy(Pixels from, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    for (int y = 0; y < size.height; ++y) {
      std::memcpy(to.row(y), from.row(y), Width);
    }
  });
}

static void average(Pixels a, Pixels b, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<uint8_t, Width>;
    using V = Vec<uint8_t, kN>;
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const V first = load<V>(a.row(y) + x);
        const V second = load<V>(b.row(y) + x);
        const V differing = first ^ second;
        const V floor = (first & second) + (differing >> 1);
        store<V>(to.row(y) + x, floor + (differing & floor & 1));
      }
    }
  });
}

#if defined(__AVX2__)

#define SLUICE_BYTE_OPERATIONS(Register, prefix)                             \
  SLUICE_INLINE Register weigh_low(Register a, Register b, Register taps) {  \
    return prefix##_maddubs_epi16(prefix##_unpacklo_epi8(a, b), taps);       \
  }                                                                          \
  SLUICE_INLINE Register weigh_high(Register a, Register b, Register taps) { \
    return prefix##_maddubs_epi16(prefix##_unpackhi_epi8(a, b), taps);       \
  }                                                                          \
  SLUICE_INLINE Register pack_samples(Register low, Register high) {         \
    return prefix##_packus_epi16(low, high);                                 \
  }

SLUICE_BYTE_OPERATIONS(__m128i, _mm)
SLUICE_BYTE_OPERATIONS(__m256i, _mm256)
#if defined(__AVX512VNNI__)
SLUICE_BYTE_OPERATIONS(__m512i, _mm512)
#endif

template <int Taps, int N>
SLUICE_INLINE void filter_column(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to,
                                 int height) {
  constexpr int kBytes = N < 16 ? 16 : N;
  using Register = Vec<long long, kBytes / 8>;  // NOLINT(google-runtime-int): as in __m128i
  using Words = Vec<int16_t, kBytes / 2>;
  Register pairs[Taps / 2];
  for (int t = 0; t < Taps; t += 2) {
    pairs[t / 2] = Register(Words{} + load<int16_t>(taps + t));
  }
  for (int y = 0; y < height; ++y) {
    Words low = Words{} + 32;
    Words high = low;
#pragma GCC unroll 4
    for (int t = 0; t < Taps; t += 2) {
      const auto a = load<Register>(from.row(y) + t * step);
      const auto b = load<Register>(from.row(y) + (t + 1) * step);
      low += Words(weigh_low(a, b, pairs[t / 2]));
      if constexpr (N > 8) {
        high += Words(weigh_high(a, b, pairs[t / 2]));
      }
    }
    const Register samples = pack_samples(Register(low >> 6), Register(high >> 6));
    std::memcpy(to.row(y), &samples, N);
  }
}

#else

template <int Taps, int N>
SLUICE_INLINE void filter_column(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to,
                                 int height) {
  int16_t weights[Taps];
  for (int t = 0; t < Taps; ++t) {
    weights[t] = static_cast<int16_t>(+taps[t]);
  }
  for (int y = 0; y < height; ++y) {
    const uint8_t* __restrict in = from.row(y);
    uint8_t* __restrict out = to.row(y);
    for (int x = 0; x < N; ++x) {
      int16_t sum = 32;
      for (int t = 0; t < Taps; ++t) {
        sum = static_cast<int16_t>(sum + weights[t] * in[x + t * step]);
      }
      out[x] = to_sample(sum >> 6);
    }
  }
}

#endif

// May read 16 bytes of a row that is narrower than that.
template <int Taps>
static void filter(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<uint8_t, Width>;
    for (int x = 0; x < Width; x += kN) {
      filter_column<Taps, kN>(from.at(x, 0), step, taps, to.at(x, 0), size.height);
    }
  });
}

static void blend_rows(const uint8_t* const* rows, const int16_t* weights, int taps, uint8_t* to,
                       int count) {
  constexpr int kChunk = 256;
  for (int start = 0; start < count; start += kChunk) {
    const int length = limit(count - start, 0, kChunk);
    int32_t sums[kChunk] = {};
    for (int t = 0; t < taps; ++t) {
      const uint8_t* row = rows[t] + start;
      for (int x = 0; x < length; ++x) {
        sums[x] += weights[t] * row[x];
      }
    }
    for (int x = 0; x < length; ++x) {
      to[start + x] = to_sample((sums[x] + (1 << 13)) >> 14);
    }
  }
}

}  // namespace sluice::lite
