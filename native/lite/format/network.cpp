#include "lite/format/network.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace sluice::lite {
namespace {

constexpr int kMinShift = kHeadBits - kActivationBits;
constexpr int kMaxShift = 12;
constexpr float kMaxBias = 1024;

int32_t fixed_point(float value, float limit, int bits) {
  return static_cast<int32_t>(std::lround(std::ldexp(std::clamp(value, -limit, limit), bits)));
}

}  // namespace

const Design& design_of(int version) {
  if (version < 1 || version > static_cast<int>(kDesigns.size())) {
    throw std::invalid_argument("lite has no version " + std::to_string(version));
  }
  return kDesigns[version - 1];
}

int weight_shift(float largest) {
  int shift = kMinShift;
  while (shift < kMaxShift && std::ldexp(largest, shift + 1) <= 127) {
    ++shift;
  }
  return shift;
}

Layer::Layer(const NetworkShape& network, size_t index, std::span<const float> parameters)
    : shape_(network.layers[index]) {
  const bool head = index + 1 == network.layers.size();
  if (network.narrow) {
    // What the layer before does not give comes from the network's own inputs.
    round_narrow(parameters, network.input_centre,
                 index == 0 ? 0 : network.layers[index - 1].outputs, head);
  } else {
    round_wide(parameters, index == 0 ? network.input_centre : 0, head);
  }
}

void Layer::round_wide(std::span<const float> parameters, int centre, bool head) {
  const size_t fan_in = shape_.fan_in();
  weights_.resize(shape_.weights());
  for (int output = 0; output < shape_.outputs; ++output) {
    const auto own = parameters.subspan(output * fan_in, fan_in);
    float largest = 0;
    for (const float weight : own) {
      largest = std::max(largest, std::abs(weight));
    }
    const int shift = weight_shift(largest);
    int32_t bias =
        fixed_point(parameters[shape_.weights() + output], kMaxBias, shift + kActivationBits);
    for (size_t i = 0; i < fan_in; ++i) {
      const int32_t weight = fixed_point(own[i], kMaxWeight, shift);
      weights_[(i / 4 * shape_.outputs + output) * 4 + i % 4] = static_cast<int8_t>(weight);
      bias -= weight * centre;
    }
    shift_.push_back(head ? shift - kMinShift : shift);
    bias_.push_back(bias + ((1 << shift_.back()) >> 1));
  }
}

void Layer::round_narrow(std::span<const float> parameters, int centre, int first_centred,
                         bool head) {
  doubled_pairs_.resize(shape_.weights() / 2);
  for (int output = 0; output < shape_.outputs; ++output) {
    int32_t bias = fixed_point(parameters[shape_.weights() + output], kMaxWeight,
                               kNarrowShift + kActivationBits);
    for (int i = 0; i < shape_.inputs; ++i) {
      const int32_t weight =
          fixed_point(parameters[output * shape_.inputs + i], kMaxNarrowWeight, kNarrowShift);
      doubled_pairs_[i / 2 * shape_.outputs + output] |= (weight & 0xff) * 0x10001U << 8 * (i % 2);
      bias -= i >= first_centred ? weight * centre : 0;
    }
    narrow_bias_.push_back(static_cast<uint16_t>(bias + (head ? 0 : 1 << (kNarrowShift - 1))));
  }
}

Network make_network(const NetworkShape& shape, std::span<const float> parameters) {
  Network network;
  for (size_t index = 0; !parameters.empty() && index < shape.layers.size(); ++index) {
    network.emplace_back(shape, index, parameters);
    parameters = parameters.subspan(shape.layers[index].parameters());
  }
  return network;
}

}  // namespace sluice::lite
