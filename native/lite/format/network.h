// The shapes of lite's networks, and their integer form.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "lite/kernels/kernels.h"

namespace sluice::lite {

// Its parameters are the weights, as [output][row][column][input], then the biases.
struct LayerShape {
  int inputs;
  int window;
  int outputs;

  constexpr int fan_in() const { return window * window * inputs; }
  constexpr int weights() const { return outputs * fan_in(); }
  constexpr int parameters() const { return weights() + outputs; }
};

struct NetworkShape {
  std::span<const LayerShape> layers;
  int input_centre;  // the input that stands for 0

  constexpr int parameters() const {
    int count = 0;
    for (const LayerShape& layer : layers) {
      count += layer.parameters();
    }
    return count;
  }
};

// Inputs and hidden activations count in 32nds, and a head's outputs in 256ths.
constexpr int kActivationBits = 5;
constexpr int kHeadBits = 8;
constexpr float kMaxWeight = 15;

constexpr int kEntropyInputs = 48;
inline constexpr std::array<LayerShape, 3> kEntropyLayers = {
    {{kEntropyInputs, 1, 64}, {64, 1, 32}, {32, 1, kHeadOutputs}}};
constexpr NetworkShape kEntropyShape = {kEntropyLayers, 32};

inline constexpr std::array<LayerShape, 6> kFilterLayers = {{{kFilterInputs, 3, 32},
                                                             {32, 1, 16},
                                                             {16, 3, 16},
                                                             {16, 3, 16},
                                                             {16, 3, 16},
                                                             {16, 1, kHeadOutputs}}};
constexpr NetworkShape kFilterShape = {kFilterLayers, kFilterCentre};
// The cells that the filter sees on each side of the one that it corrects.
constexpr int kFilterReach = 4;
constexpr int kFilterOutputs = 6;

// The shift that makes the largest of one output's weights fill 8 bits.
int weight_shift(float largest);

class Layer {
 public:
  // Rounds with exact operations only, so that every machine gets the same integers.
  Layer(LayerShape shape, std::span<const float> parameters, int input_centre, bool head);

  LayerView view() const {
    return {weights_.data(), bias_.data(),  shift_.data(),
            shape_.inputs,   shape_.window, shape_.outputs};
  }

 private:
  LayerShape shape_;
  std::vector<int8_t> weights_;
  std::vector<int32_t> bias_;
  std::vector<int32_t> shift_;
};

using Network = std::vector<Layer>;

Network make_network(const NetworkShape& shape, std::span<const float> parameters);

}  // namespace sluice::lite
