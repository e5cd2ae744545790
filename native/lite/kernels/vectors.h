// The few vector operations that compilers do not find by themselves, for the instruction set that
// the including file is built for. Everything here has internal linkage, for the reason at View.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "lite/kernels/kernels.h"

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__ARM_FEATURE_DOTPROD)
#include <arm_neon.h>
#elif defined(__wasm_simd128__)
#include <wasm_simd128.h>
#endif

#define SLUICE_INLINE [[gnu::always_inline]] static inline

namespace sluice::lite {

#if defined(__AVX512VNNI__)
constexpr int kVectorBytes = 64;
constexpr int kAccumulators = 20;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
constexpr int kAccumulators = 8;
#elif defined(__wasm__)
constexpr int kVectorBytes = 16;
constexpr int kAccumulators = 8;
#else
constexpr int kVectorBytes = 16;
constexpr int kAccumulators = 16;
#endif

template <typename T, int N>
struct VectorOf {
  using Type [[gnu::vector_size(N * sizeof(T))]] = T;
};

template <typename T, int N>
using Vec = typename VectorOf<T, N>::Type;

// How many of a row's `Width` values of type T one register holds.
template <typename T, int Width>
constexpr int kLanes = Width * sizeof(T) < kVectorBytes ? Width : kVectorBytes / sizeof(T);

template <typename V>
SLUICE_INLINE V load(const void* from) {
  V value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename V>
SLUICE_INLINE void store(void* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

template <typename V>
SLUICE_INLINE V absolute(V value) {
  return value < 0 ? -value : value;
}

template <typename V>
SLUICE_INLINE V larger(V a, V b) {
  return a > b ? a : b;
}

template <typename V>
SLUICE_INLINE V within(V value, int low, int high) {
  using Lane = std::remove_reference_t<decltype(value[0])>;
  const V floor = V{} + static_cast<Lane>(low);
  const V ceiling = V{} + static_cast<Lane>(high);
#if defined(__AVX2__)
  // GCC 12 compares and blends where one instruction would do.
  if constexpr (sizeof(V) == 32 && std::is_same_v<Lane, int16_t>) {
    return V(_mm256_min_epi16(_mm256_max_epi16(__m256i(value), __m256i(floor)), __m256i(ceiling)));
  }
  if constexpr (sizeof(V) == 32 && std::is_same_v<Lane, int32_t>) {
    return V(_mm256_min_epi32(_mm256_max_epi32(__m256i(value), __m256i(floor)), __m256i(ceiling)));
  }
#endif
  value = value < floor ? floor : value;
  return value > ceiling ? ceiling : value;
}

template <int N>
SLUICE_INLINE Vec<int16_t, N> widen(const uint8_t* from) {
  using Wide = Vec<int16_t, N>;
#if defined(__AVX512VNNI__)
  if constexpr (N == 32) {
    return Wide(_mm512_cvtepu8_epi16(load<__m256i>(from)));
  }
#endif
#if defined(__AVX2__)
  if constexpr (N == 16) {
    return Wide(_mm256_cvtepu8_epi16(load<__m128i>(from)));
  }
  if constexpr (N == 8) {
    return Wide(_mm_cvtepu8_epi16(_mm_cvtsi64_si128(load<int64_t>(from))));
  }
  if constexpr (N == 4) {
    return Wide(_mm_cvtsi128_si64(_mm_cvtepu8_epi16(_mm_cvtsi32_si128(load<int32_t>(from)))));
  }
#elif defined(__wasm_simd128__)
  if constexpr (N == 8) {
    return Wide(wasm_u16x8_load8x8(from));
  }
#endif
  return __builtin_convertvector(load<Vec<uint8_t, N>>(from), Wide);
}

template <int N>
SLUICE_INLINE Vec<int16_t, N> widen(const uint16_t* from) {
  return load<Vec<int16_t, N>>(from);
}

// Rounds off so many bits, which may be none.
template <int Bits, typename V>
SLUICE_INLINE V rounded(V value) {
  return (value + ((1 << Bits) >> 1)) >> Bits;
}

// Each lane must fit 16 bits.
template <int N>
SLUICE_INLINE Vec<int16_t, N> narrowed(Vec<int32_t, N> value) {
#if defined(__AVX2__)
  if constexpr (N == 8) {
    const auto wide = __m256i(value);
    return Vec<int16_t, N>(
        _mm_packs_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1)));
  }
#endif
  return __builtin_convertvector(value, Vec<int16_t, N>);
}

// Stores each lane as a byte from 0 to 255.
template <int N>
SLUICE_INLINE void store_samples(uint8_t* to, Vec<int16_t, N> value) {
#if defined(__AVX2__)
  if constexpr (N == 16) {
    const auto wide = __m256i(value);
    store(to, _mm_packus_epi16(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1)));
    return;
  }
  if constexpr (N == 8) {
    store(to, _mm_cvtsi128_si64(_mm_packus_epi16(__m128i(value), __m128i(value))));
    return;
  }
  if constexpr (N == 4) {
    const __m128i words = _mm_cvtsi64_si128(int64_t(value));
    store(to, _mm_cvtsi128_si32(_mm_packus_epi16(words, words)));
    return;
  }
#elif defined(__wasm_simd128__)
  if constexpr (N == 8) {
    wasm_v128_store64_lane(to, wasm_u8x16_narrow_i16x8(v128_t(value), v128_t(value)), 0);
    return;
  }
#endif
  store(to, __builtin_convertvector(within(value, 0, 255), Vec<uint8_t, N>));
}

template <int N>
SLUICE_INLINE void store_samples(uint16_t* to, Vec<int16_t, N> value) {
  store(to, within(value, 0, kMaxSample));
}

// Adds neighbouring lanes, without overflow.
template <int N>
SLUICE_INLINE Vec<uint32_t, N / 2> add_pairs(Vec<uint16_t, N> value) {
  const auto pairs = Vec<uint32_t, N / 2>(value);
  return (pairs & 0xffffU) + (pairs >> 16U);
}

template <int N>
SLUICE_INLINE int total(Vec<uint32_t, N> value) {
  if constexpr (N == 2) {
    return static_cast<int>(value[0] + value[1]);
  } else {
    using Half = Vec<uint32_t, N / 2>;
    const auto* bytes = reinterpret_cast<const uint8_t*>(&value);
    return total<N / 2>(load<Half>(bytes) + load<Half>(bytes + sizeof(Half)));
  }
}

template <int N>
SLUICE_INLINE uint32_t smallest(Vec<uint32_t, N> value) {
  if constexpr (N == 2) {
    return value[0] < value[1] ? value[0] : value[1];
  } else {
    using Half = Vec<uint32_t, N / 2>;
    const auto low = load<Half>(&value);
    const auto high = load<Half>(reinterpret_cast<const uint8_t*>(&value) + sizeof(Half));
    return smallest<N / 2>(low < high ? low : high);
  }
}

// Multiplies the signed 16-bit halves of each lane, and adds the two products.
template <typename V>
SLUICE_INLINE V dot_pairs(V a, V b) {
#if defined(__AVX512VNNI__)
  if constexpr (sizeof(V) == 64) {
    return V(_mm512_madd_epi16(__m512i(a), __m512i(b)));
  }
#endif
#if defined(__AVX2__)
  if constexpr (sizeof(V) == 32) {
    return V(_mm256_madd_epi16(__m256i(a), __m256i(b)));
  }
  if constexpr (sizeof(V) == 16) {
    return V(_mm_madd_epi16(__m128i(a), __m128i(b)));
  }
#elif defined(__wasm_simd128__)
  if constexpr (sizeof(V) == 16) {
    return V(wasm_i32x4_dot_i16x8(v128_t(a), v128_t(b)));
  }
#endif
  using Bits = Vec<uint32_t, sizeof(V) / 4>;
  return (V(Bits(a) << 16U) >> 16) * (V(Bits(b) << 16U) >> 16) + (a >> 16) * (b >> 16);
}

constexpr int kShortLanes = kVectorBytes / 2;

using Shorts = Vec<int16_t, kShortLanes>;

// round(value * factor / 2^15).
SLUICE_INLINE Shorts multiply_rounded(Shorts value, Shorts factors) {
  using V [[maybe_unused]] = Shorts;
#if defined(__AVX512VNNI__)
  return V(_mm512_mulhrs_epi16(__m512i(value), __m512i(factors)));
#elif defined(__AVX2__)
  return V(_mm256_mulhrs_epi16(__m256i(value), __m256i(factors)));
#elif defined(__ARM_FEATURE_DOTPROD)
  return V(vqrdmulhq_s16(int16x8_t(value), int16x8_t(factors)));
#elif defined(__wasm_simd128__)
  return V(wasm_i16x8_q15mulr_sat(v128_t(value), v128_t(factors)));
#else
  for (int lane = 0; lane < kShortLanes; ++lane) {
    value[lane] = static_cast<int16_t>((value[lane] * factors[lane] + (1 << 14)) >> 15);
  }
  return value;
#endif
}

constexpr int kSumLanes = kVectorBytes / 4;
using Sums = Vec<int32_t, kSumLanes>;

// Adds to each lane the product of its four activations with its four signed weights.
SLUICE_INLINE Sums dot(Sums sums, Sums activations, Sums weights) {
#if defined(__AVX512VNNI__)
  // As an intrinsic, GCC 12 copies every accumulator to another register and back.
  asm("vpdpbusd %2, %1, %0" : "+v"(sums) : "v"(activations), "v"(weights));
  return sums;
#elif defined(__AVX2__)
  const __m256i pairs = _mm256_maddubs_epi16(__m256i(activations), __m256i(weights));
  return sums + Sums(_mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
#elif defined(__ARM_FEATURE_DOTPROD)
  return Sums(vdotq_s32(int32x4_t(sums), int8x16_t(activations), int8x16_t(weights)));
#elif defined(__wasm_relaxed_simd__)
  return Sums(
      wasm_i32x4_relaxed_dot_i8x16_i7x16_add(v128_t(weights), v128_t(activations), v128_t(sums)));
#else
  using Halves = Vec<int16_t, 2 * kSumLanes>;
  using Bits = Vec<uint16_t, 2 * kSumLanes>;

  const auto a = Halves(activations);
  const auto w = Halves(weights);
  const auto pairs = Sums((a & 0xff) * (Halves(Bits(w) << 8U) >> 8) + (a >> 8) * (w >> 8));
  return sums + dot_pairs(pairs, Sums{} + 0x10001);
#endif
}

// Returns a bit for each lane that is above the threshold.
SLUICE_INLINE unsigned lanes_above(Sums value, int threshold) {
#if defined(__AVX512VNNI__)
  return _mm512_cmpgt_epi32_mask(__m512i(value), _mm512_set1_epi32(threshold));
#elif defined(__AVX2__)
  return _mm256_movemask_ps(__m256(value > threshold));
#else
  return total<kSumLanes>(Vec<uint32_t, kSumLanes>((value > threshold) & Sums{1, 2, 4, 8}));
#endif
}

// Shifts each lane by its own count, up to 12. A result beyond 4,095 keeps only its sign, and that
// it is so large.
SLUICE_INLINE Sums shifted_right(Sums value, Sums counts) {
#if defined(__wasm_simd128__)
  // WebAssembly has no such shift. Floats hold every value that matters, and adding 1.5 * 2^23 to
  // one leaves it as an integer in the low bits.
  const v128_t scaled = wasm_f32x4_floor(
      wasm_f32x4_mul(wasm_f32x4_convert_i32x4(v128_t(value)), v128_t((127 - counts) << 23)));
  const v128_t magic = wasm_f32x4_splat(12582912);
  return Sums(wasm_f32x4_add(wasm_f32x4_pmax(scaled, wasm_f32x4_splat(-4096)), magic)) -
         Sums(magic);
#else
  return value >> counts;
#endif
}

// Stores each lane as a byte from 0 to 127.
SLUICE_INLINE void store_activations(uint8_t* to, Sums value) {
#if defined(__AVX512VNNI__)
  store(to, _mm512_maskz_cvtsepi32_epi8(0xffff, __m512i(value < 0 ? Sums{} : value)));
#elif defined(__AVX2__)
  const auto wide = __m256i(value);
  const __m128i words =
      _mm_packus_epi32(_mm256_castsi256_si128(wide), _mm256_extracti128_si256(wide, 1));
  const __m128i capped = _mm_min_epu16(words, _mm_set1_epi16(127));
  store(to, _mm_cvtsi128_si64(_mm_packus_epi16(capped, capped)));
#elif defined(__wasm_simd128__)
  const v128_t words = wasm_i16x8_narrow_i32x4(v128_t(value), v128_t(value));
  wasm_v128_store32_lane(to, wasm_i8x16_max(wasm_i8x16_narrow_i16x8(words, words), v128_t{}), 0);
#else
  store(to, __builtin_convertvector(within(value, 0, 127), Vec<uint8_t, kSumLanes>));
#endif
}

// Interleaves the lanes of each group of 16 bytes: those of its lower half, or of its upper.
template <int Half, typename V, int... Lane>
SLUICE_INLINE V zip(V a, V b, std::integer_sequence<int, Lane...> /*lanes*/) {
  constexpr int kGroup = 16 / sizeof(a[0]);
  return __builtin_shufflevector(a, b,
                                 (Lane / kGroup * kGroup + Half * kGroup / 2 + Lane % kGroup / 2 +
                                  Lane % 2 * sizeof...(Lane))...);
}

SLUICE_INLINE int limit(int value, int low, int high) {
  value = value < low ? low : value;
  return value > high ? high : value;
}

SLUICE_INLINE Sample to_sample(int value) {
  return static_cast<Sample>(limit(value, 0, kMaxSample));
}

// Calls `body.operator()<Width>()` with the width as a constant.
template <typename Body>
SLUICE_INLINE auto with_width(int width, Body body) {
  switch (width) {
    case 4:
      return body.template operator()<4>();
    case 8:
      return body.template operator()<8>();
    case 16:
      return body.template operator()<16>();
    case 32:
      return body.template operator()<32>();
    default:
      return body.template operator()<64>();
  }
}

}  // namespace sluice::lite
