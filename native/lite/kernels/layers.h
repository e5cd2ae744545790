// Integer network layers.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Keeps the sums of `Positions` positions in registers while it walks through the window.
template <int Outputs, int Positions, typename T>
SLUICE_INLINE void layer_block(const LayerView& layer, Pixels in, T* out) {
  constexpr int kVectors = Outputs / kSumLanes;
  const int inputs = layer.inputs;
  const int span = layer.window * inputs;
  Sums sums[Positions * kVectors];
#pragma GCC unroll 32
  for (int i = 0; i < Positions * kVectors; ++i) {
    sums[i] = load<Sums>(layer.bias + i % kVectors * kSumLanes);
  }
  const int8_t* weights = layer.weights;
  for (int y = 0; y < layer.window; ++y) {
    for (int k = 0; k < span; k += 4, weights += 4 * Outputs) {
#pragma GCC unroll 32
      for (int i = 0; i < Positions * kVectors; ++i) {
        const Sums activations = Sums{} + load<int32_t>(in.row(y) + k + i / kVectors * inputs);
        sums[i] = dot(sums[i], activations, load<Sums>(weights + i % kVectors * kVectorBytes));
      }
    }
  }
  const int32_t* shifts = layer.shift;
#pragma GCC unroll 32
  for (int i = 0; i < Positions * kVectors; ++i) {
    const Sums scaled = sums[i] >> load<Sums>(shifts + i % kVectors * kSumLanes);
    store_narrow(out + i * kSumLanes,
                 sizeof(T) == 1 ? within(scaled, 0, kMaxActivation) : within(scaled, -4095, 4095));
  }
}

template <int Outputs, int Positions, typename T>
static void layer_run(const LayerView& layer, Pixels in, int count, T* out) {
  if constexpr (Positions > 1) {
    if (count < Positions) {
      layer_run<Outputs, Positions / 2>(layer, in, count, out);
      return;
    }
  }
  for (int done = 0; done < count; done += Positions) {
    // The last block overlaps the one before it, which is quicker than a narrower one.
    const int start = limit(done, 0, count - Positions);
    layer_block<Outputs, Positions>(layer, in.at(start * layer.inputs, 0), out + start * Outputs);
  }
}

// More than 12 positions would need more address registers than there are.
template <int Outputs>
constexpr int kPositions =
    kAccumulators* kSumLanes / Outputs > 12  ? 12
    : kAccumulators* kSumLanes / Outputs < 1 ? 1
                                             : kAccumulators* kSumLanes / Outputs;

static void hidden_layer(const LayerView& layer, Pixels in, int count, uint8_t* out) {
  if (layer.outputs == 16) {
    layer_run<16, kPositions<16>>(layer, in, count, out);
  } else if (layer.outputs == 32) {
    layer_run<32, kPositions<32>>(layer, in, count, out);
  } else {
    layer_run<64, kPositions<64>>(layer, in, count, out);
  }
}

static void head_layer(const LayerView& layer, Pixels in, int count, int16_t* out) {
  layer_run<kHeadOutputs, kPositions<kHeadOutputs>>(layer, in, count, out);
}

}  // namespace sluice::lite
