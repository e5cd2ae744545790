// The networks in floating point, and one gradient step on them.
#include <torch/torch.h>

#include <cstring>

#include "lite/encoder/engine.h"
#include "lite/training/samples.h"
#include "shim/adam.h"
#include "shim/guard.h"
#include "shim/muon.h"

struct sluice_lite_samples {
  sluice::lite::Samples samples;
};

namespace sluice::lite {
namespace {

using torch::Tensor;

constexpr int64_t kSymbolBatch = 384;
constexpr int64_t kPatchBatch = 16;
constexpr double kActivationUnit = 1 << kActivationBits;

// A network, or a stack of them with the same shape, viewed in a flat array.
struct Layers {
  Layers(const Design& design, int32_t tensor, float* values) : shape(shape_of(design, tensor)) {
    const int64_t stack = networks_in(design, tensor);
    const int64_t size = shape.parameters();
    for (const LayerShape& layer : shape.layers) {
      weights.push_back(torch::from_blob(values, {stack, layer.outputs, layer.fan_in()},
                                         {size, layer.fan_in(), 1}));
      biases.push_back(
          torch::from_blob(values + layer.weights(), {stack, layer.outputs}, {size, 1}));
      values += layer.parameters();
    }
  }

  bool is_head(size_t index) const { return index + 1 == weights.size(); }
  double max_weight() const { return shape.narrow ? kMaxNarrowWeight : kMaxWeight; }

  NetworkShape shape;
  std::vector<Tensor> weights;
  std::vector<Tensor> biases;
};

// Rounds to multiples of 1 / scale, and lets the gradient through.
template <typename Scale>
Tensor round_through(const Tensor& values, const Scale& scale) {
  const Tensor plain = values.detach();
  return values + ((plain * scale).round() / scale - plain);
}

Tensor as_stored(const Tensor& weights, bool narrow) {
  if (narrow) {
    return round_through(weights, 1 << kNarrowShift);
  }
  const Tensor scales = weights.detach().abs().amax(-1, true).contiguous();
  for (float& value : std::span(scales.data_ptr<float>(), scales.numel())) {
    value = static_cast<float>(1 << weight_shift(value));
  }
  return round_through(weights, scales);
}

torch::Dtype working_type() {
#if defined(__x86_64__)
  // Twice as fast, and as precise as the integers that will stand in for it.
  if (__builtin_cpu_supports("avx512bf16")) {
    return torch::kBFloat16;
  }
#endif
  return torch::kFloat;
}

// `apply(values, inputs, weights, biases, shape)` is one layer. `fine`, if given, grows with the
// sums that come near to wrapping around, which narrow ones do at 16.
template <typename Apply>
Tensor forward(const Layers& layers, const Tensor& inputs, bool rounded, Tensor* fine,
               Apply apply) {
  constexpr double kSafeSum = 11;
  const torch::Dtype type = working_type();
  const Tensor centred = inputs.to(type).sub_(layers.shape.input_centre).div_(kActivationUnit);
  Tensor values = centred;
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    const Tensor weights =
        rounded ? as_stored(layers.weights[index], layers.shape.narrow) : layers.weights[index];
    values = apply(values, centred, weights.to(type), layers.biases[index].to(type),
                   layers.shape.layers[index]);
    if (fine != nullptr && layers.shape.narrow) {
      *fine = *fine + torch::softshrink(values, kSafeSum).square().sum();
    }
    if (!layers.is_head(index)) {
      values = torch::hardtanh(values, 0, kMaxActivation / kActivationUnit);
      values = rounded ? round_through(values, kActivationUnit) : values;
    }
  }
  return values;
}

// Without the network, and with it.
struct Loss {
  float before = 0;
  float after = 0;
};

Loss entropy_gradients(const Samples& samples, Random& random, const Layers& layers, bool light,
                       bool rounded) {
  const int64_t kinds = layers.weights[0].size(0);
  const Tensor inputs = torch::zeros({kinds, kSymbolBatch, kEntropyInputs}, torch::kUInt8);
  const Tensor outcomes = torch::zeros({kinds, kSymbolBatch, kHeadOutputs}, torch::kInt8);
  std::vector<float> counts;
  auto* next_input = inputs.data_ptr<uint8_t>();
  auto* next_outcome = outcomes.data_ptr<int8_t>();
  for (int kind = 0; kind < kinds; ++kind) {
    counts.push_back(static_cast<float>(samples.symbol_count(kind, light)));
    // Drawn first and copied later, so that the cache misses overlap.
    std::array<const SymbolSample*, kSymbolBatch> drawn{};
    for (const SymbolSample*& sample : drawn) {
      sample = samples.draw_symbol(kind, light, random);
      __builtin_prefetch(sample);
    }
    for (const SymbolSample* sample : drawn) {
      if (sample != nullptr) {
        std::memcpy(next_input, sample->features.data(), kEntropyInputs);
        std::memcpy(next_outcome, sample->outcomes.data(), kHeadOutputs);
      }
      next_input += kEntropyInputs;
      next_outcome += kHeadOutputs;
    }
  }
  const Tensor logits = forward(
      layers, inputs, rounded, nullptr,
      [](const Tensor& in, const Tensor&, const Tensor& weights, const Tensor& biases, LayerShape) {
        return torch::baddbmm(biases.unsqueeze(1), in, weights.transpose(1, 2));
      });
  const Tensor signs = outcomes.to(torch::kFloat);
  const Tensor decided = signs.abs();
  const Tensor nats = (torch::softplus(-logits.to(torch::kFloat) * signs) * decided).sum({1, 2});
  const Tensor weights = torch::tensor(counts);
  const Tensor at_even_odds = decided.sum({1, 2}) * std::log(2.0);
  (nats.sum() / kSymbolBatch).backward();
  return {at_even_odds.dot(weights).item<float>(), nats.detach().dot(weights).item<float>()};
}

// Gives a shifted layer its inputs, as [channel][position]. The patches' rows are laid end to end:
// what crosses from one to the next stays in the margins, which no loss looks at.
struct Shift : torch::autograd::Function<Shift> {
  static Tensor moved(const Tensor& from, int64_t sign) {
    const Tensor source = from.contiguous();
    Tensor to = torch::empty_like(source);
    const int64_t channels = source.size(0);
    const int64_t size = source.element_size();
    const int64_t length = source.size(1) * size;
    for (int64_t channel = 0; channel < channels; ++channel) {
      constexpr std::array<int64_t, 8> kWays = {0, 0, 0, 0, -kPatchInput, kPatchInput, -1, 1};
      const int64_t shift = sign * kWays[channel * 8 / channels] * size;
      const char* in = static_cast<const char*>(source.data_ptr()) + channel * length;
      char* out = static_cast<char*>(to.data_ptr()) + channel * length;
      const int64_t gap = std::abs(shift);
      std::memcpy(out + (shift < 0 ? gap : 0), in + (shift < 0 ? 0 : gap), length - gap);
      std::memset(out + (shift < 0 ? 0 : length - gap), 0, gap);
    }
    return to;
  }

  static Tensor forward(torch::autograd::AutogradContext* /*context*/, const Tensor& values) {
    return moved(values, 1);
  }

  static torch::autograd::variable_list backward(torch::autograd::AutogradContext* /*context*/,
                                                 torch::autograd::variable_list gradients) {
    return {moved(gradients[0], -1)};
  }
};

// Takes and gives [channel][patch][row][column].
Tensor shifting_filter(const Layers& layers, const Tensor& inputs, bool rounded, Tensor* fine) {
  const Tensor outputs = forward(
      layers, inputs.flatten(1), rounded, fine,
      [](const Tensor& in, const Tensor& first, const Tensor& weights, const Tensor& biases,
         LayerShape shape) {
        const Tensor own = weights[0].narrow(1, 0, in.size(0));
        Tensor sums = torch::addmm(biases.t(), own, shape.shifted ? Shift::apply(in) : in);
        if (shape.inputs > in.size(0)) {
          return sums.addmm_(weights[0].slice(1, in.size(0)), first.slice(0, 0, kPictureInputs));
        }
        return shape.shifted ? sums.add_(in) : sums;
      });
  return outputs.view({kFilterOutputs, -1, kPatchInput, kPatchInput})
      .narrow(2, kFilterReach, kPatch)
      .narrow(3, kFilterReach, kPatch);
}

Loss filter_gradients(const Samples& samples, Random& random, const Layers& layers, bool light,
                      bool rounded) {
  // A few patches at a time stay in the cache.
  constexpr int64_t kAtOnce = 2;
  Loss loss;
  for (int64_t done = 0; done < kPatchBatch; done += kAtOnce) {
    std::vector<Tensor> inputs;
    std::vector<Tensor> targets;
    for (int64_t i = 0; i < kAtOnce; ++i) {
      auto* sample = const_cast<PatchSample*>(samples.draw_patch(light, random));
      require(sample != nullptr, "no picture was large enough to train the loop filter on");
      inputs.push_back(torch::from_blob(sample->inputs.data(),
                                        {kFilterInputs, kPatchInput, kPatchInput}, torch::kUInt8));
      targets.push_back(torch::from_blob(sample->targets.data(), {kFilterOutputs, kPatch, kPatch},
                                         torch::kInt16));
    }

    // Sums seldom grow that large, so a sample of them is enough.
    Tensor fine = torch::zeros({});
    const Tensor corrections =
        shifting_filter(layers, torch::stack(inputs, 1), rounded, done == 0 ? &fine : nullptr)
            .to(torch::kFloat);
    const Tensor ideal = torch::stack(targets, 1).to(torch::kFloat).div_(1 << kHeadBits);
    // Quality is counted in decibels, so a patch weighs less the larger its error is.
    const Tensor before = ideal.square().mean({0, 2, 3});
    const Tensor weights = (before + 1).rsqrt();
    const Tensor after = (corrections - ideal).square().mean({0, 2, 3}).dot(weights);
    ((after + 1e-3 * fine) / kPatchBatch).backward();
    loss.before += before.dot(weights).item<float>();
    loss.after += after.item<float>();
  }
  return loss;
}

void muon_step(const Tensor& weights, const Tensor& momentum, double rate) {
  weights.mul_(1 - 0.01 * rate).sub_(muon_direction(weights.grad(), momentum), rate);
}

void descend(const Tensor& values, const Tensor& mean, const Tensor& square, int64_t step,
             double rate) {
  adam_step(values, values.grad(), {.mean = mean, .square = square, .square_memory = 0.99}, step,
            rate);
  values.clamp_(-kMaxWeight, kMaxWeight);
}

float take_step(const Samples& samples, const Design& design, int32_t tensor, float* parameters,
                float* moments, int64_t step, double rate, bool rounded) {
  constexpr double kAdamShare = 0.2;
  const Layers layers(design, tensor, parameters);
  const Layers means(design, tensor, moments);
  const Layers squares(design, tensor, moments + tensor_size(design, tensor));
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    layers.weights[index].requires_grad_();
    layers.biases[index].requires_grad_();
  }
  const bool light = tensor == SLUICE_LITE_LIGHT_FILTER || tensor == SLUICE_LITE_LIGHT_ENTROPY;
  Random random = samples.random_for(tensor, step);
  const Loss loss = networks_in(design, tensor) > 1
                        ? entropy_gradients(samples, random, layers, light, rounded)
                        : filter_gradients(samples, random, layers, light, rounded);

  const torch::NoGradGuard in_place;
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    if (layers.is_head(index)) {
      descend(layers.weights[index], means.weights[index], squares.weights[index], step,
              kAdamShare * rate);
    } else {
      muon_step(layers.weights[index], means.weights[index], rate);
    }
    layers.weights[index].clamp_(-layers.max_weight(), layers.max_weight());
    descend(layers.biases[index], means.biases[index], squares.biases[index], step,
            kAdamShare * rate);
  }
  return loss.after / (loss.before + 1e-9F);
}

void initialize(const Layers& layers, int64_t seed) {
  const auto generator = at::detail::createCPUGenerator(seed);
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    // A head of zeros corrects nothing, and gives even odds.
    const bool head = layers.is_head(index);
    const bool adds = layers.shape.layers[index].shifted;
    layers.weights[index]
        .normal_(0, std::sqrt(1.5 / layers.shape.layers[index].fan_in()), generator)
        .mul_(head ? 0 : (adds ? 0.5 : 1));
    layers.biases[index].fill_(head ? 0 : 0.2);
  }
}

}  // namespace
}  // namespace sluice::lite

int sluice_lite_samples_create(int64_t seed, sluice_lite_samples** samples) {
  return sluice::guard([&] { *samples = new sluice_lite_samples{sluice::lite::Samples(seed)}; });
}

void sluice_lite_samples_free(sluice_lite_samples* samples) { delete samples; }

int sluice_lite_collect(sluice_lite_encoder* encoder, sluice_lite_samples* samples, float share) {
  return sluice::guard([&] {
    auto* own = dynamic_cast<sluice::lite::EncoderHandle*>(encoder);
    sluice::require(own != nullptr, "the networks learn from 8-bit video");
    samples->samples.keep_share(share);
    own->encoder().observe(&samples->samples);
  });
}

int sluice_lite_fit_prior(const sluice_lite_samples* samples, float* prior, int64_t size) {
  return sluice::guard([&] { samples->samples.fit_prior({prior, static_cast<size_t>(size)}); });
}

int sluice_lite_initialize(int32_t version, int32_t tensor, int64_t seed, float* parameters) {
  return sluice::guard([&] {
    sluice::lite::initialize({sluice::lite::design_of(version), tensor, parameters}, seed);
  });
}

int sluice_lite_step(const sluice_lite_samples* samples, int32_t version, int32_t tensor,
                     float* parameters, float* moments, int64_t step, float learning_rate,
                     int32_t rounded, float* loss) {
  return sluice::guard([&] {
    *loss = sluice::lite::take_step(samples->samples, sluice::lite::design_of(version), tensor,
                                    parameters, moments, step, learning_rate, rounded != 0);
  });
}
