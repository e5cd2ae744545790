// All that differs between the versions of lite's format.
#pragma once

#include <array>
#include <span>

#include "lite/kernels/kernels.h"

namespace sluice::lite {

// Its parameters are the weights, as [output][row][column][input], then the biases.
struct LayerShape {
  int inputs;
  int window;
  int outputs;
  // Half of its inputs come from the four neighbouring positions, and it adds to its own input.
  bool shifted = false;

  constexpr int fan_in() const { return window * window * inputs; }
  constexpr int weights() const { return outputs * fan_in(); }
  constexpr int parameters() const { return weights() + outputs; }
};

struct NetworkShape {
  std::span<const LayerShape> layers;
  int input_centre;  // the input that stands for 0
  // Whether its sums have 16 bits, which doubles the multiplies in an instruction. A sum that wraps
  // around only keeps the encoder from filtering a CTU; in an entropy network it would cost bits.
  bool narrow;

  constexpr int parameters() const {
    int count = 0;
    for (const LayerShape& layer : layers) {
      count += layer.parameters();
    }
    return count;
  }
};

// The cells that a filter may see on each side of the one that it corrects.
constexpr int kFilterReach = 4;

constexpr int kEntropyInputs = 48;
inline constexpr std::array<LayerShape, 3> kEntropyLayers = {
    {{kEntropyInputs, 1, 64}, {64, 1, 32}, {32, 1, kHeadOutputs}}};
inline constexpr std::array<LayerShape, 2> kLightEntropyLayers = {
    {{kEntropyInputs, 1, 32}, {32, 1, kHeadOutputs}}};

inline constexpr std::array<LayerShape, 6> kConvolvingLayers = {{{kFilterInputs, 3, 32},
                                                                 {32, 1, 16},
                                                                 {16, 3, 16},
                                                                 {16, 3, 16},
                                                                 {16, 3, 16},
                                                                 {16, 1, kHeadOutputs}}};

template <int Channels, int Shifts>
inline constexpr auto kShiftingLayers = [] {
  static_assert(Shifts <= kFilterReach);
  std::array<LayerShape, Shifts + 2> layers{};
  layers.fill({Channels, 1, Channels, true});
  layers.front() = {kFilterInputs, 1, Channels};
  layers.back() = {Channels + kPictureInputs, 1, kFilterOutputs};
  return layers;
}();

struct Design {
  int version;
  int kinds;  // of symbol
  int contexts;
  int references;
  // Luma's step at a lambda of 1, in levels. It falls with lambda's square root.
  int step_at_one;
  // How much finer chroma's quantiser is than luma's, in steps of lambda's index.
  int chroma_offset;
  NetworkShape entropy;
  NetworkShape filter;
  NetworkShape light_filter;
  NetworkShape light_entropy;

  // Whether a frame starts by saying which of its Tools it uses.
  bool has_tools() const { return version >= 2; }
  // Whether it has B-frames, 10 bits and fades, and its frames say which reference to drop.
  bool has_pyramid() const { return version >= 3; }
};

inline constexpr std::array<Design, 3> kDesigns = {{
    {.version = 1,
     .kinds = 12,
     .contexts = 540,
     .references = 3,
     .step_at_one = 690,
     .chroma_offset = 224,
     .entropy = {kEntropyLayers, 32, false},
     .filter = {kConvolvingLayers, kFilterCentre, false},
     .light_filter = {},
     .light_entropy = {}},
    {.version = 2,
     .kinds = 13,
     .contexts = 702,
     .references = 3,
     .step_at_one = 770,
     .chroma_offset = 168,
     .entropy = {kEntropyLayers, 32, false},
     .filter = {kShiftingLayers<32, 4>, kFilterCentre, true},
     .light_filter = {kShiftingLayers<16, 3>, kFilterCentre, true},
     .light_entropy = {kLightEntropyLayers, 32, false}},
    {.version = 3,
     .kinds = 13,
     .contexts = 708,
     .references = 4,
     .step_at_one = 770,
     .chroma_offset = 42,
     .entropy = {kEntropyLayers, 32, false},
     .filter = {kShiftingLayers<32, 4>, kFilterCentre, true},
     .light_filter = {kShiftingLayers<16, 3>, kFilterCentre, true},
     .light_entropy = {kLightEntropyLayers, 32, false}},
}};

// Throws if there is no such version.
const Design& design_of(int version);

}  // namespace sluice::lite
