// Copying, averaging and interpolating samples.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static void copy(Pixels from, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    for (int y = 0; y < size.height; ++y) {
      std::memcpy(to.row(y), from.row(y), Width * sizeof(Sample));
    }
  });
}

static void average(Pixels a, Pixels b, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<Sample, Width>;
    using V = Vec<Sample, kN>;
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

// Applies taps that sum to 64. A sum of 10-bit samples wraps around, so that of their upper 8 bits
// is taken too, and tells by how much.
template <int Taps, int N, typename Tap>
SLUICE_INLINE void apply_taps(const Sample* from, std::ptrdiff_t step, const Tap* taps,
                              Sample* to) {
  using Bits = Vec<uint16_t, N>;
  using V = Vec<int16_t, N>;
  Bits sum = Bits{} + 32;
  Bits upper{};
#pragma GCC unroll 8
  for (int t = 0; t < Taps; ++t) {
    const auto samples = Bits(widen<N>(from + t * step));
    const auto tap = static_cast<uint16_t>(+taps[t]);
    sum += samples * tap;
    upper += (samples >> kExtraBits) * tap;
  }
  if constexpr (kExtraBits == 0) {
    store_samples<N>(to, V(sum) >> 6);
  } else {
    store_samples<N>(
        to, (V(upper) + (V(sum - (upper << kExtraBits)) >> kExtraBits)) >> (6 - kExtraBits));
  }
}

#if defined(__AVX2__) && SLUICE_DEPTH == 8

#define SLUICE_BYTE_OPERATIONS(Register, prefix)                                                   \
  SLUICE_INLINE Register weigh(Register pairs, Register taps) {                                    \
    return prefix##_maddubs_epi16(pairs, taps);                                                    \
  }                                                                                                \
  SLUICE_INLINE Register pair_low(Register a, Register b) { return prefix##_unpacklo_epi8(a, b); } \
  SLUICE_INLINE Register pair_high(Register a, Register b) {                                       \
    return prefix##_unpackhi_epi8(a, b);                                                           \
  }                                                                                                \
  SLUICE_INLINE Register pack_samples(Register low, Register high) {                               \
    return prefix##_packus_epi16(low, high);                                                       \
  }

SLUICE_BYTE_OPERATIONS(__m128i, _mm)
SLUICE_BYTE_OPERATIONS(__m256i, _mm256)
#if defined(__AVX512VNNI__)
SLUICE_BYTE_OPERATIONS(__m512i, _mm512)
#endif

// A register's worth of a column of N samples. Under 32 wide, it holds two rows: one of the upper
// half of the block, and the one `apart` below it.
template <int N>
struct Strip {
  static constexpr int kBytes = std::max(N, 32);
  using Register = Vec<long long, kBytes / 8>;  // NOLINT(google-runtime-int): as in __m256i
  using Words = Vec<int16_t, kBytes / 2>;

  SLUICE_INLINE Register read(const uint8_t* from, std::ptrdiff_t apart) {
    if constexpr (N < 32) {
      return _mm256_inserti128_si256(_mm256_castsi128_si256(load<__m128i>(from)),
                                     load<__m128i>(from + apart), 1);
    } else {
      return load<Register>(from);
    }
  }

  SLUICE_INLINE void write(uint8_t* to, std::ptrdiff_t apart, Register samples) {
    if constexpr (N < 32) {
      const __m128i rows[2] = {_mm256_castsi256_si128(samples),
                               _mm256_extracti128_si256(samples, 1)};
      std::memcpy(to, &rows[0], N);
      std::memcpy(to + apart, &rows[1], N);
    } else {
      store(to, samples);
    }
  }
};

template <int Taps, int N>
SLUICE_INLINE void filter_column(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to,
                                 int height) {
  using S = Strip<N>;
  using Register = typename S::Register;
  using Words = typename S::Words;
  Register pairs[Taps / 2];
  for (int t = 0; t < Taps; t += 2) {
    pairs[t / 2] = Register(Words{} + load<int16_t>(taps + t));
  }
  // With an odd height, the two halves share a row.
  const int second = N < 32 ? height / 2 : 0;
  const std::ptrdiff_t apart = second * from.stride;
  for (int y = 0; y < height - second; ++y) {
    Words low = Words{} + 32;
    Words high = low;
    Register samples;
    if (N > 8 && step == 1) {
      // Neighbours lie side by side already, so even and odd places are summed apart.
#pragma GCC unroll 4
      for (int t = 0; t < Taps; t += 2) {
        low += Words(weigh(S::read(from.row(y) + t, apart), pairs[t / 2]));
        high += Words(weigh(S::read(from.row(y) + t + 1, apart), pairs[t / 2]));
      }
      samples = pair_low(pack_samples(Register(low >> 6), Register{}),
                         pack_samples(Register(high >> 6), Register{}));
    } else {
#pragma GCC unroll 4
      for (int t = 0; t < Taps; t += 2) {
        const Register a = S::read(from.row(y) + t * step, apart);
        const Register b = S::read(from.row(y) + (t + 1) * step, apart);
        low += Words(weigh(pair_low(a, b), pairs[t / 2]));
        if constexpr (N > 8) {
          high += Words(weigh(pair_high(a, b), pairs[t / 2]));
        }
      }
      samples = pack_samples(Register(low >> 6), Register(high >> 6));
    }
    S::write(to.row(y), second * to.stride, samples);
  }
}

#else

template <int Taps, int N>
SLUICE_INLINE void filter_column(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to,
                                 int height) {
  constexpr int kN = kLanes<int16_t, N>;
  int16_t weights[Taps];
  for (int t = 0; t < Taps; ++t) {
    weights[t] = static_cast<int16_t>(+taps[t]);
  }
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < N; x += kN) {
      apply_taps<Taps, kN>(from.row(y) + x, step, weights, to.row(y) + x);
    }
  }
}

#endif

// May read 16 bytes of a row that is narrower than that.
template <int Taps>
static void filter(Pixels from, std::ptrdiff_t step, const int8_t* taps, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<Sample, Width>;
    for (int x = 0; x < Width; x += kN) {
      filter_column<Taps, kN>(from.at(x, 0), step, taps, to.at(x, 0), size.height);
    }
  });
}

static void slant(const Sample* line, int slope, const int16_t* taps, Canvas to, int size) {
  with_width(size, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, Width>;
    for (int y = 0; y < Width; ++y) {
      const int position = (y + 1) * slope;
      const int16_t* own = taps + 4 * (position & 31);
      for (int x = 0; x < Width; x += kN) {
        apply_taps<4, kN>(line + (position >> 5) + x, 1, own, to.row(y) + x);
      }
    }
  });
}

static void smooth(const Sample* corner, bool flat, Canvas to, int size) {
  using Sum = std::conditional_t<kExtraBits == 0, int16_t, int32_t>;
  // Toward the nearest edge, in 64ths.
  static constexpr Sum kPulls[2][64] = {{32, 8, 2}, {32, 16, 8, 4, 2, 1}};
  with_width(size, [=]<int Width>() {
    constexpr int kN = kLanes<Sum, Width>;
    constexpr int kShift = __builtin_ctz(Width) + 1;
    using V = Vec<Sum, kN>;
    using Narrow = Vec<int16_t, kN>;
    const Sum* pulls = kPulls[Width >= 16 ? 1 : 0];
    Sum mean = Width;
    for (int i = 0; flat && i < Width; ++i) {
      mean = static_cast<Sum>(mean + corner[i + 1] + corner[-1 - i]);
    }
    const Sum right = corner[Width + 1];
    const Sum bottom = corner[-1 - Width];
    for (int x = 0; x < Width; x += kN) {
      V columns;  // counted from 1
      for (int lane = 0; lane < kN; ++lane) {
        columns[lane] = static_cast<Sum>(x + lane + 1);
      }
      const V top = __builtin_convertvector(widen<kN>(corner + 1 + x), V);
      const V pull = load<V>(pulls + x);
      const V slope = flat ? V{} : bottom - top;
      const V left_weight = flat ? V{} : Width - columns;
      V sum = flat ? V{} + mean : columns * right + Width * top + Width;
      for (int y = 0; y < Width; ++y) {
        const Sum left = corner[-1 - y];
        sum += slope;
        const V base = (sum + left_weight * left) >> kShift;
        const V pulled = base + ((pull * (left - base) + pulls[y] * (top - base) + 32) >> 6);
        store_samples<kN>(to.row(y) + x, __builtin_convertvector(pulled, Narrow));
      }
    }
  });
}

SLUICE_INLINE void transpose_cell(Pixels from, Canvas to) {
  using Bytes = Vec<uint8_t, 16>;
  Bytes pairs[4];
  for (int i = 0; i < 4; ++i) {
    pairs[i] = Bytes(
        Vec<uint64_t, 2>{load<uint64_t>(from.row(2 * i)), load<uint64_t>(from.row(2 * i + 1))});
  }
  // Three perfect shuffles of the 64 bytes swap the three bits of the row with those of the column.
  for (int round = 0; round < 3; ++round) {
    Bytes next[4];
    for (int i = 0; i < 2; ++i) {
      next[2 * i] = __builtin_shufflevector(pairs[i], pairs[i + 2], 0, 16, 1, 17, 2, 18, 3, 19, 4,
                                            20, 5, 21, 6, 22, 7, 23);
      next[2 * i + 1] = __builtin_shufflevector(pairs[i], pairs[i + 2], 8, 24, 9, 25, 10, 26, 11,
                                                27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
    std::memcpy(pairs, next, sizeof next);
  }
  for (int y = 0; y < 8; ++y) {
    store(to.row(y), Vec<uint64_t, 2>(pairs[y / 2])[y % 2]);
  }
}

static void transpose(Pixels from, Canvas to, Size size) {
  const Size whole = kExtraBits == 0 ? Size{size.width & ~7, size.height & ~7} : Size{};
  for (int y = 0; y < whole.height; y += 8) {
    for (int x = 0; x < whole.width; x += 8) {
      transpose_cell(from.at(x, y), to.at(y, x));
    }
  }
  for (int y = 0; y < size.height; ++y) {
    for (int x = y < whole.height ? whole.width : 0; x < size.width; ++x) {
      to.row(x)[y] = from.row(y)[x];
    }
  }
}

static void blend_rows(const Sample* const* rows, const int16_t* weights, int taps, Sample* to,
                       int count) {
  constexpr int kChunk = 256;
  for (int start = 0; start < count; start += kChunk) {
    const int length = limit(count - start, 0, kChunk);
    int32_t sums[kChunk] = {};
    for (int t = 0; t < taps; ++t) {
      const Sample* row = rows[t] + start;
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
