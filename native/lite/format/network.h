// The integer form of lite's networks.
#pragma once

#include <span>
#include <vector>

#include "lite/format/design.h"

namespace sluice::lite {

// Inputs and hidden activations count in 32nds, and a head's outputs in 256ths.
constexpr int kActivationBits = 5;
constexpr int kHeadBits = 8;
constexpr float kMaxWeight = 15;
constexpr float kMaxNarrowWeight = 127.0F / (1 << kNarrowShift);

// The shift that makes the largest of one output's weights fill 8 bits.
int weight_shift(float largest);

class Layer {
 public:
  // Rounds with exact operations only, so that every machine gets the same integers.
  Layer(const NetworkShape& network, size_t index, std::span<const float> parameters);

  const LayerShape& shape() const { return shape_; }
  LayerView view() const {
    return {weights_.data(), bias_.data(),  shift_.data(),
            shape_.inputs,   shape_.window, shape_.outputs};
  }
  NarrowLayerView narrow_view() const {
    return {doubled_pairs_.data(), narrow_bias_.data(), shape_.inputs, shape_.outputs};
  }

 private:
  void round_wide(std::span<const float> parameters, int centre, bool head);
  void round_narrow(std::span<const float> parameters, int centre, int first_centred, bool head);

  LayerShape shape_;
  std::vector<int8_t> weights_;
  std::vector<int32_t> bias_;
  std::vector<int32_t> shift_;
  std::vector<uint32_t> doubled_pairs_;
  std::vector<uint16_t> narrow_bias_;
};

using Network = std::vector<Layer>;

// Empty parameters give an empty network.
Network make_network(const NetworkShape& shape, std::span<const float> parameters);

}  // namespace sluice::lite
