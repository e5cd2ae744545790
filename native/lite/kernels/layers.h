// Integer network layers.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Computes `Vectors` registers of outputs at `Positions` positions. The sums stay in registers, and
// an activation, once loaded, serves every column of the window.
template <int Inputs, int Window, int Outputs, int Vectors, int Positions, typename T>
SLUICE_INLINE void layer_block(const LayerView& layer, Octets in, int first, T* out) {
  Sums sums[Positions * Vectors];
#pragma GCC unroll 32
  for (int i = 0; i < Positions * Vectors; ++i) {
    sums[i] = load<Sums>(layer.bias + first + i % Vectors * kSumLanes);
  }
#pragma GCC unroll 1
  for (int y = 0; y < Window; ++y) {
    const int8_t* row_weights = layer.weights + y * Window * Inputs * Outputs + 4 * first;
#pragma GCC unroll 1
    for (int k = 0; k < Inputs; k += 4) {
      Sums weights[Window * Vectors];
#pragma GCC unroll 8
      for (int i = 0; i < Window * Vectors; ++i) {
        weights[i] = load<Sums>(row_weights + (i / Vectors * Inputs + k) * Outputs +
                                i % Vectors * kVectorBytes);
      }
#pragma GCC unroll 32
      for (int x = 0; x < Positions + Window - 1; ++x) {
        const Sums activations = Sums{} + load<int32_t>(in.row(y) + k + x * Inputs);
#pragma GCC unroll 8
        for (int i = 0; i < Window * Vectors; ++i) {
          const int position = x - i / Vectors;
          if (position >= 0 && position < Positions) {
            const int at = position * Vectors + i % Vectors;
            sums[at] = dot(sums[at], activations, weights[i]);
          }
        }
      }
    }
  }
  Sums shifts[Vectors];
#pragma GCC unroll 4
  for (int i = 0; i < Vectors; ++i) {
    shifts[i] = load<Sums>(layer.shift + first + i * kSumLanes);
  }
#pragma GCC unroll 32
  for (int i = 0; i < Positions * Vectors; ++i) {
    const Sums scaled = shifted_right(sums[i], shifts[i % Vectors]);
    T* to = out + i / Vectors * Outputs + first + i % Vectors * kSumLanes;
    if constexpr (sizeof(T) == 1) {
      store_activations(to, scaled);
    } else {
      store(to, narrowed<kSumLanes>(within(scaled, -4095, 4095)));
    }
  }
}

template <int Inputs, int Window, int Outputs, int Positions = kAccumulators, typename T>
static void run_layer(const LayerView& layer, Octets in, int count, T* out) {
  constexpr int kAll = Outputs / kSumLanes;
  constexpr int kMost = Window == 1 ? 4 : kAccumulators / 8;
  constexpr int kVectors = kAll < kMost ? kAll : kMost;
  if constexpr (Positions * kVectors > kAccumulators) {
    run_layer<Inputs, Window, Outputs, kAccumulators / kVectors>(layer, in, count, out);
  } else {
    if constexpr (Positions > 1) {
      if (count < Positions) {
        run_layer<Inputs, Window, Outputs, (Positions > 4 ? Positions / 3 : 1)>(layer, in, count,
                                                                                out);
        return;
      }
    }
    for (int done = 0; done < count; done += Positions) {
      // The last block overlaps the one before it, which is quicker than a narrower one.
      const int start = limit(done, 0, count - Positions);
      for (int first = 0; first < Outputs; first += kVectors * kSumLanes) {
        layer_block<Inputs, Window, Outputs, kVectors, Positions>(layer, in.at(start * Inputs, 0),
                                                                  first, out + start * Outputs);
      }
    }
  }
}

static void hidden_layer(const LayerView& layer, Octets in, int count, uint8_t* out) {
  switch (layer.inputs) {
    case 16:
      return run_layer<16, 3, 16>(layer, in, count, out);
    case kFilterInputs:
      return run_layer<kFilterInputs, 3, 32>(layer, in, count, out);
    case 32:
      return run_layer<32, 1, 16>(layer, in, count, out);
    case 48:
      return layer.outputs == 32 ? run_layer<48, 1, 32>(layer, in, count, out)
                                 : run_layer<48, 1, 64>(layer, in, count, out);
    default:
      return run_layer<64, 1, 32>(layer, in, count, out);
  }
}

static void head_layer(const LayerView& layer, Octets in, int count, int16_t* out) {
  if (layer.inputs == 16) {
    run_layer<16, 1, kHeadOutputs>(layer, in, count, out);
  } else {
    run_layer<32, 1, kHeadOutputs>(layer, in, count, out);
  }
}

}  // namespace sluice::lite
