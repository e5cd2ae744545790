// The layers of a filter whose sums wrap around at 16 bits. Wrapping makes the order of the
// additions immaterial, so every path gives the same result.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Each lane of both holds two bytes: 7-bit activations, and signed weights.
template <typename V>
SLUICE_INLINE V pair_products(V activations, V weights) {
#if defined(__AVX512VNNI__)
  if constexpr (sizeof(V) == 64) {
    return V(_mm512_maddubs_epi16(__m512i(activations), __m512i(weights)));
  }
#endif
#if defined(__AVX2__)
  if constexpr (sizeof(V) == 32) {
    return V(_mm256_maddubs_epi16(__m256i(activations), __m256i(weights)));
  }
#elif defined(__wasm_relaxed_simd__)
  return V(wasm_i16x8_relaxed_dot_i8x16_i7x16(v128_t(weights), v128_t(activations)));
#endif
  using Signed = Vec<int16_t, sizeof(V) / 2>;
  return (activations & 0xff) * V(Signed(weights << 8) >> 8) +
         (activations >> 8) * V(Signed(weights) >> 8);
}

// Keeps the compiler from regrouping a long sum, which would spill its terms to memory.
template <typename V>
SLUICE_INLINE void hold([[maybe_unused]] V& sum) {
#if defined(__x86_64__)
  asm("" : "+v"(sum));
#elif defined(__aarch64__)
  asm("" : "+w"(sum));
#endif
}

// A vector holds neighbouring positions of one pair of channels. `source(pair)` gives
// the first position of an input pair, and `emit(output, x, first, second)` takes two outputs.
template <int Inputs, int Outputs, typename Source, typename Emit>
SLUICE_INLINE void plane_layer(const NarrowLayerView& layer, int count, Source source, Emit emit) {
  constexpr int kGroup = Outputs % 4 == 0 ? 4 : 2;
  using V = Vec<uint16_t, kShortLanes>;
  using Doubled = Vec<uint32_t, kShortLanes / 2>;
  for (int x = 0; x < count; x += 2 * kShortLanes) {
#pragma GCC unroll 1
    for (int first = 0; first < Outputs; first += kGroup) {
      V sums[2][kGroup];
#pragma GCC unroll 4
      for (int i = 0; i < kGroup; ++i) {
        sums[0][i] = sums[1][i] = V{} + layer.bias[first + i];
      }
#if defined(__wasm__)
      // A browser's compiler loads all of an unrolled loop's terms first, and then spills them.
#pragma GCC unroll 1
#else
#pragma GCC unroll 32
#endif
      for (int pair = 0; pair < Inputs / 2; ++pair) {
        const V left = load<V>(source(pair) + x);
        const V right = load<V>(source(pair) + x + kShortLanes);
#pragma GCC unroll 4
        for (int i = 0; i < kGroup; ++i) {
          const auto weights = V(Doubled{} + layer.doubled_pairs[pair * Outputs + first + i]);
          sums[0][i] += pair_products(left, weights);
          sums[1][i] += pair_products(right, weights);
          hold(sums[0][i]);
          hold(sums[1][i]);
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < kGroup; ++i) {
        emit(first + (i & ~1), x + i % 2 * kShortLanes, Shorts(sums[i % 2][i & ~1]),
             Shorts(sums[i % 2][i | 1]));
      }
    }
  }
}

SLUICE_INLINE Shorts activation_pair(Shorts first, Shorts second) {
  return within(first, 0, kMaxActivation) | within(second, 0, kMaxActivation) << 8;
}

template <int Channels>
static void first_planes(NarrowLayerView layer, const uint16_t* in, int count, uint16_t* out) {
  plane_layer<kFilterInputs, Channels>(
      layer, count, [=](int pair) { return in + pair * kFilterPlane; },
      [=](int output, int x, Shorts first, Shorts second) {
        store(out + output / 2 * kFilterPlane + x,
              activation_pair(first >> kNarrowShift, second >> kNarrowShift));
      });
}

template <int Channels>
static void shifted_planes(NarrowLayerView layer, const uint16_t* in, int pitch, int count,
                           uint16_t* out) {
  const uint16_t* planes[Channels / 2];
#pragma GCC unroll 16
  for (int pair = 0; pair < Channels / 2; ++pair) {
    const int way = pair * 16 / Channels - 4;
    const int shift = way < 0 ? 0 : (way < 2 ? pitch : 1) * (way % 2 == 0 ? -1 : 1);
    planes[pair] = in + shift + pair * kFilterPlane;
  }
  const auto source = [&](int pair) { return planes[pair]; };
  plane_layer<Channels, Channels>(
      layer, count, source, [=](int output, int x, Shorts first, Shorts second) {
        const auto own = load<Shorts>(in + output / 2 * kFilterPlane + x);
        store(out + output / 2 * kFilterPlane + x,
              activation_pair((first >> kNarrowShift) + (own & 0xff),
                              (second >> kNarrowShift) + (own >> 8)));
      });
}

template <int Channels>
static void head_planes(NarrowLayerView layer, const uint16_t* in, const uint16_t* inputs,
                        int count, uint16_t* out) {
  const auto source = [=](int pair) {
    return pair < Channels / 2 ? in + pair * kFilterPlane
                               : inputs + (pair - Channels / 2) * kFilterPlane;
  };
  plane_layer<Channels + kPictureInputs, kFilterOutputs>(
      layer, count, source, [=](int output, int x, Shorts first, Shorts second) {
        store(out + output * kFilterPlane + x, first);
        store(out + (output + 1) * kFilterPlane + x, second);
      });
}

static void narrow_filter_layer(const NarrowLayerView& layer, const uint16_t* in,
                                const uint16_t* inputs, int pitch, int count, uint16_t* out) {
  switch (layer.inputs) {
    case kFilterInputs:
      return (layer.outputs == 16 ? first_planes<16> : first_planes<32>)(layer, in, count, out);
    case 16:
      return shifted_planes<16>(layer, in, pitch, count, out);
    case 32:
      return shifted_planes<32>(layer, in, pitch, count, out);
    case 16 + kPictureInputs:
      return head_planes<16>(layer, in, inputs, count, out);
    default:
      return head_planes<32>(layer, in, inputs, count, out);
  }
}

}  // namespace sluice::lite
