#include "lite/format/network.h"

#include <algorithm>
#include <cmath>

namespace sluice::lite {
namespace {

constexpr int kMinShift = kHeadBits - kActivationBits;
constexpr int kMaxShift = 12;
constexpr float kMaxBias = 1024;

int32_t fixed_point(float value, float limit, int bits) {
  return static_cast<int32_t>(std::lround(std::ldexp(std::clamp(value, -limit, limit), bits)));
}

}  // namespace

int weight_shift(float largest) {
  int shift = kMinShift;
  while (shift < kMaxShift && std::ldexp(largest, shift + 1) <= 127) {
    ++shift;
  }
  return shift;
}

Layer::Layer(LayerShape shape, std::span<const float> parameters, int input_centre, bool head)
    : shape_(shape), weights_(shape.weights()), bias_(shape.outputs), shift_(shape.outputs) {
  const size_t fan_in = shape.fan_in();
  for (int output = 0; output < shape.outputs; ++output) {
    const auto own = parameters.subspan(output * fan_in, fan_in);
    float largest = 0;
    for (const float weight : own) {
      largest = std::max(largest, std::abs(weight));
    }
    const int shift = weight_shift(largest);
    int32_t bias =
        fixed_point(parameters[shape.weights() + output], kMaxBias, shift + kActivationBits);
    for (size_t i = 0; i < fan_in; ++i) {
      const int32_t weight = fixed_point(own[i], kMaxWeight, shift);
      weights_[(i / 4 * shape.outputs + output) * 4 + i % 4] = static_cast<int8_t>(weight);
      bias -= weight * input_centre;
    }
    shift_[output] = head ? shift - kMinShift : shift;
    bias_[output] = bias + ((1 << shift_[output]) >> 1);
  }
}

Network make_network(const NetworkShape& shape, std::span<const float> parameters) {
  Network network;
  for (const LayerShape& layer : shape.layers) {
    network.emplace_back(layer, parameters, network.empty() ? shape.input_centre : 0,
                         &layer == &shape.layers.back());
    parameters = parameters.subspan(layer.parameters());
  }
  return network;
}

}  // namespace sluice::lite
