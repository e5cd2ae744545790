// The networks in floating point, and one gradient step on them.
#include <torch/torch.h>

#include <cstring>

#include "lite/handles.h"
#include "lite/training/samples.h"
#include "shim/guard.h"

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
  Layers(int32_t tensor, float* values)
      : shape(tensor == SLUICE_LITE_ENTROPY ? kEntropyShape : kFilterShape) {
    require(tensor == SLUICE_LITE_ENTROPY || tensor == SLUICE_LITE_FILTER, "no such network");
    const int64_t stack = tensor == SLUICE_LITE_ENTROPY ? kKinds : 1;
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

Tensor as_stored(const Tensor& weights) {
  const Tensor scales = weights.detach().abs().amax(-1, true).contiguous();
  for (float& value : std::span(scales.data_ptr<float>(), scales.numel())) {
    value = static_cast<float>(1 << weight_shift(value));
  }
  return round_through(weights, scales);
}

// `apply(input, weights, biases, shape)` is one layer.
template <typename Apply>
Tensor forward(const Layers& layers, const Tensor& inputs, torch::Dtype type, bool rounded,
               Apply apply) {
  Tensor values = inputs.to(type).sub_(layers.shape.input_centre).div_(kActivationUnit);
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    const Tensor weights = rounded ? as_stored(layers.weights[index]) : layers.weights[index];
    values =
        apply(values, weights.to(type), layers.biases[index].to(type), layers.shape.layers[index]);
    if (!layers.is_head(index)) {
      values = torch::hardtanh(values, 0, kMaxActivation / kActivationUnit);
      values = rounded ? round_through(values, kActivationUnit) : values;
    }
  }
  return values;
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

struct Loss {
  Tensor objective;
  float share;
};

Loss entropy_loss(Samples& samples, const Layers& layers, bool rounded) {
  const Tensor inputs = torch::zeros({kKinds, kSymbolBatch, kEntropyInputs}, torch::kUInt8);
  const Tensor outcomes = torch::zeros({kKinds, kSymbolBatch, kHeadOutputs}, torch::kInt8);
  std::vector<float> counts;
  auto* next_input = inputs.data_ptr<uint8_t>();
  auto* next_outcome = outcomes.data_ptr<int8_t>();
  for (int kind = 0; kind < kKinds; ++kind) {
    counts.push_back(static_cast<float>(samples.symbol_count(kind)));
    // Drawn first and copied later, so that the cache misses overlap.
    std::array<const SymbolSample*, kSymbolBatch> drawn{};
    for (const SymbolSample*& sample : drawn) {
      sample = samples.draw_symbol(kind);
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
  const Tensor logits =
      forward(layers, inputs, working_type(), rounded,
              [](const Tensor& in, const Tensor& weights, const Tensor& biases, LayerShape) {
                return torch::baddbmm(biases.unsqueeze(1), in, weights.transpose(1, 2));
              });
  const Tensor signs = outcomes.to(torch::kFloat);
  const Tensor decided = signs.abs();
  const Tensor nats = (torch::softplus(-logits.to(torch::kFloat) * signs) * decided).sum({1, 2});
  const Tensor weights = torch::tensor(counts);
  const Tensor at_even_odds = decided.sum({1, 2}) * std::log(2.0);
  return {nats.sum() / kSymbolBatch,
          (nats.detach().dot(weights) / at_even_odds.dot(weights)).item<float>()};
}

Loss filter_loss(Samples& samples, const Layers& layers, bool rounded) {
  const Tensor inputs =
      torch::empty({kPatchBatch, kPatchInput, kPatchInput, kFilterInputs}, torch::kUInt8);
  const Tensor targets = torch::empty({kPatchBatch, kPatch, kPatch, kFilterOutputs}, torch::kInt16);
  for (int64_t i = 0; i < kPatchBatch; ++i) {
    const PatchSample* sample = samples.draw_patch();
    require(sample != nullptr, "no picture was large enough to train the loop filter on");
    std::ranges::copy(sample->inputs, inputs.data_ptr<uint8_t>() + i * sample->inputs.size());
    std::ranges::copy(sample->targets, targets.data_ptr<int16_t>() + i * sample->targets.size());
  }
  const Tensor outputs =
      forward(layers, inputs.permute({0, 3, 1, 2}), working_type(), rounded,
              [](const Tensor& in, const Tensor& weights, const Tensor& biases, LayerShape shape) {
                const Tensor kernel =
                    weights.reshape({shape.outputs, shape.window, shape.window, shape.inputs});
                return torch::conv2d(in, kernel.permute({0, 3, 1, 2}), biases.squeeze(0));
              });
  const Tensor ideal = targets.to(torch::kFloat).div_(1 << kHeadBits);
  const Tensor corrections =
      outputs.permute({0, 2, 3, 1}).slice(3, 0, kFilterOutputs).to(torch::kFloat);
  // Quality is counted in decibels, so a patch weighs less the larger its error is.
  const Tensor before = ideal.square().mean({1, 2, 3});
  const Tensor weights = (before + 1).rsqrt();
  const Tensor after = (corrections - ideal).square().mean({1, 2, 3}).dot(weights);
  return {after / kPatchBatch, (after.detach() / (before.dot(weights) + 1e-9)).item<float>()};
}

// Muon (Jordan et al., 2024): momentum, with its singular values evened out by Newton-Schulz steps.
void muon_step(const Tensor& weights, const Tensor& momentum, double rate) {
  constexpr double kMomentum = 0.95;
  momentum.lerp_(weights.grad(), 1 - kMomentum);
  const bool tall = weights.size(1) > weights.size(2);
  Tensor update = weights.grad().lerp(momentum, kMomentum);
  update = tall ? update.transpose(1, 2) : update;
  update = update / (update.square().sum({1, 2}, true).sqrt() + 1e-12);
  for (int round = 0; round < 5; ++round) {
    const Tensor gram = update.bmm(update.transpose(1, 2));
    update =
        torch::baddbmm(update, torch::baddbmm(gram, gram, gram, -4.775, 2.0315), update, 3.4445);
  }
  weights.mul_(1 - 0.01 * rate)
      .sub_(tall ? update.transpose(1, 2) : update, rate)
      .clamp_(-kMaxWeight, kMaxWeight);
}

void adam_step(const Tensor& values, const Tensor& mean, const Tensor& square, int64_t step,
               double rate) {
  mean.lerp_(values.grad(), 0.1);
  square.lerp_(values.grad().square(), 0.01);
  const auto age = static_cast<double>(step);
  const Tensor spread = (square / (1 - std::pow(0.99, age))).sqrt_().add_(1e-8);
  values.addcdiv_(mean, spread, -rate / (1 - std::pow(0.9, age))).clamp_(-kMaxWeight, kMaxWeight);
}

float take_step(Samples& samples, int32_t tensor, float* parameters, float* moments, int64_t step,
                double rate, bool rounded) {
  constexpr double kAdamShare = 0.2;
  const Layers layers(tensor, parameters);
  const Layers means(tensor, moments);
  const Layers squares(tensor, moments + sluice_lite_tensor_size(tensor));
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    layers.weights[index].requires_grad_();
    layers.biases[index].requires_grad_();
  }
  const Loss loss = tensor == SLUICE_LITE_ENTROPY ? entropy_loss(samples, layers, rounded)
                                                  : filter_loss(samples, layers, rounded);
  loss.objective.backward();

  const torch::NoGradGuard in_place;
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    if (layers.is_head(index)) {
      adam_step(layers.weights[index], means.weights[index], squares.weights[index], step,
                kAdamShare * rate);
    } else {
      muon_step(layers.weights[index], means.weights[index], rate);
    }
    adam_step(layers.biases[index], means.biases[index], squares.biases[index], step,
              kAdamShare * rate);
  }
  return loss.share;
}

void initialize(const Layers& layers, int64_t seed) {
  const auto generator = at::detail::createCPUGenerator(seed);
  for (size_t index = 0; index < layers.weights.size(); ++index) {
    // A head of zeros corrects nothing, and gives even odds.
    const bool head = layers.is_head(index);
    layers.weights[index]
        .normal_(0, std::sqrt(1.5 / layers.shape.layers[index].fan_in()), generator)
        .mul_(head ? 0 : 1);
    layers.biases[index].fill_(head ? 0 : 0.2);
  }
}

}  // namespace
}  // namespace sluice::lite

int sluice_lite_samples_create(int64_t seed, sluice_lite_samples** samples) {
  return sluice::guard([&] { *samples = new sluice_lite_samples{sluice::lite::Samples(seed)}; });
}

void sluice_lite_samples_free(sluice_lite_samples* samples) { delete samples; }

int sluice_lite_collect(sluice_lite_session* session, sluice_lite_samples* samples, float share) {
  samples->samples.keep_share(share);
  session->session.observe(&samples->samples);
  return 0;
}

int sluice_lite_fit_prior(const sluice_lite_samples* samples, float* prior) {
  return sluice::guard([&] {
    samples->samples.fit_prior({prior, sluice::lite::kPriorParameters});
  });
}

int sluice_lite_initialize(int32_t tensor, int64_t seed, float* parameters) {
  return sluice::guard([&] { sluice::lite::initialize({tensor, parameters}, seed); });
}

int sluice_lite_step(sluice_lite_samples* samples, int32_t tensor, float* parameters,
                     float* moments, int64_t step, float learning_rate, int32_t rounded,
                     float* loss) {
  return sluice::guard([&] {
    *loss = sluice::lite::take_step(samples->samples, tensor, parameters, moments, step,
                                    learning_rate, rounded != 0);
  });
}
