#include "lite/format/model.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace sluice::lite {
namespace {

void check(const std::string& name, std::span<const float> values, size_t expected) {
  if (values.size() != expected) {
    throw std::invalid_argument("tensor '" + name + "' has " + std::to_string(values.size()) +
                                " values, and lite needs " + std::to_string(expected));
  }
  if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); })) {
    throw std::invalid_argument("tensor '" + name + "' holds a value that is not finite");
  }
}

}  // namespace

const NetworkShape& shape_of(const Design& design, int tensor) {
  switch (tensor) {
    case SLUICE_LITE_ENTROPY:
      return design.entropy;
    case SLUICE_LITE_LIGHT_ENTROPY:
      return design.light_entropy;
    case SLUICE_LITE_FILTER:
      return design.filter;
    case SLUICE_LITE_LIGHT_FILTER:
      return design.light_filter;
    default:
      throw std::invalid_argument("that tensor is no network");
  }
}

int networks_in(const Design& design, int tensor) {
  return tensor == SLUICE_LITE_ENTROPY || tensor == SLUICE_LITE_LIGHT_ENTROPY ? design.kinds : 1;
}

size_t tensor_size(const Design& design, int tensor) {
  return tensor == SLUICE_LITE_PRIOR
             ? kHeadOutputs * design.contexts
             : networks_in(design, tensor) * shape_of(design, tensor).parameters();
}

Model::Model(const Kernels& kernels, const Design& design, const Tensors& tensors)
    : kernels_(kernels), design_(design), prior_(context::kCount) {
  constexpr std::array kNames = {"entropy", "filter", "prior", "light_filter", "light_entropy"};
  for (int tensor = 0; tensor < SLUICE_LITE_TENSORS; ++tensor) {
    if (tensor == SLUICE_LITE_PRIOR || !tensors[tensor].empty()) {
      check(kNames[tensor], tensors[tensor], tensor_size(design, tensor));
    }
  }
  const auto prior = tensors[SLUICE_LITE_PRIOR];
  for (size_t i = 0; i < prior.size(); ++i) {
    prior_[i / kHeadOutputs][i % kHeadOutputs] = static_cast<int16_t>(
        std::lround(std::ldexp(std::clamp(prior[i], -kMaxWeight, kMaxWeight), kHeadBits)));
  }
  for (const int tensor : {SLUICE_LITE_ENTROPY, SLUICE_LITE_LIGHT_ENTROPY}) {
    const NetworkShape& shape = shape_of(design, tensor);
    for (auto rest = tensors[tensor]; !rest.empty(); rest = rest.subspan(shape.parameters())) {
      entropy_[tensor == SLUICE_LITE_ENTROPY ? 0 : 1].push_back(make_network(shape, rest));
    }
  }
  filter_ = make_network(design.filter, tensors[SLUICE_LITE_FILTER]);
  light_filter_ = make_network(design.light_filter, tensors[SLUICE_LITE_LIGHT_FILTER]);
}

void Model::predict(Kind kind, bool light, const Features* features, const Symbol* symbols,
                    int count, Logits* logits) const {
  const std::vector<Network>& networks = entropy_[light && has_light_network(kind) ? 1 : 0];
  if (networks.empty() || kind == Kind::kRare) {
    std::transform(symbols, symbols + count, logits,
                   [&](const Symbol& symbol) { return prior_[symbol.context]; });
    return;
  }
  const Network& network = networks[static_cast<int>(kind)];
  std::array<Scratch<uint8_t, kEntropyLayers[0].outputs, kPassCapacity>, 2> activations;
  const auto* in = reinterpret_cast<const uint8_t*>(features);
  for (size_t index = 0; index + 1 < network.size(); ++index) {
    kernels_.hidden_layer(network[index].view(), {in, 0}, count, activations[index].values.data());
    in = activations[index].values.data();
  }
  kernels_.head_layer(network.back().view(), {in, 0}, count, reinterpret_cast<int16_t*>(logits));
}

}  // namespace sluice::lite
