#include "paper/layers.h"

#include <ATen/Context.h>
#include <ATen/Parallel.h>
#include <ATen/TensorOperators.h>
#include <ATen/core/dispatch/Dispatcher.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/convolution.h>
#include <ATen/ops/leaky_relu.h>
#include <ATen/ops/pixel_shuffle.h>
#include <ATen/ops/silu.h>

#include <array>
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>

namespace sluice::paper {
namespace {

constexpr int kEmbeddingWidth = 64;

using Pair = std::vector<int64_t>;

Pair both(int64_t value) { return {value, value}; }

Pair padding(const Conv& form) { return both((form.kernel - 1) / 2); }

Tensor channels_last(const Tensor& x) { return x.contiguous(at::MemoryFormat::ChannelsLast); }

Tensor activate(const Tensor& x, const Conv& form) {
  if (form.swish) {
    return at::silu(x);
  }
  return form.slope == 1 ? x : at::leaky_relu(x, form.slope);
}

// Left to itself, LibTorch picks among several kernels by the size and the thread count, and they
// round differently. Calling oneDNN keeps a decoder in step with an encoder that had other threads.
// It also packs the weights once, and applies the activation while the sums are in registers.
bool uses_onednn([[maybe_unused]] const Weights& weights, [[maybe_unused]] const Tensor& weight) {
#ifdef __x86_64__
  return !weights.training && weight.is_cpu() && at::hasMKLDNN();
#else
  return false;
#endif
}

c10::OperatorHandle onednn_operator(const char* name) {
  return c10::Dispatcher::singleton().findSchemaOrThrow(name, "");
}

Tensor call(const c10::OperatorHandle& operation, torch::jit::Stack arguments) {
  operation.callBoxed(arguments);
  return arguments.front().toTensor();
}

// Runs a oneDNN operator on its arguments and the activation.
Tensor call_fused(const c10::OperatorHandle& operation, torch::jit::Stack arguments,
                  const Conv& form) {
  c10::List<std::optional<at::Scalar>> scalars;
  if (form.swish) {
    arguments.emplace_back("swish");
  } else if (form.slope == 1) {
    arguments.emplace_back("none");
  } else {
    arguments.emplace_back("leaky_relu");
    scalars.push_back(form.slope);
  }
  arguments.emplace_back(scalars);
  arguments.emplace_back("");
  return call(operation, std::move(arguments));
}

// The order in which oneDNN wants a weight depends on the input's size and the threads. Going from
// one such order to another is a hundred times slower than starting again from the plain one.
class PackedWeight {
 public:
  PackedWeight(const Tensor& plain, const Conv& form) : plain_(plain.contiguous()), form_(form) {}

  Tensor for_input(const Tensor& x) {
    const std::array<int64_t, 3> use{x.size(2), x.size(3), at::get_num_threads()};
    const std::scoped_lock lock(mutex_);
    if (use != use_) {
      packed_ = call(
          pack_, {plain_, padding(form_), both(form_.stride), both(1), form_.groups, x.sizes()});
      use_ = use;
    }
    return packed_;
  }

 private:
  c10::OperatorHandle pack_ = onednn_operator("mkldnn::_reorder_convolution_weight");
  Tensor plain_;
  Conv form_;
  std::mutex mutex_;
  std::array<int64_t, 3> use_{};
  Tensor packed_;
};

Layer portable(const Weights& weights, const Tensor& weight, const Tensor& bias, const Conv& form,
               bool transposed) {
  return Layer([weight = channels_last(weight.to(weights.precision)),
                bias = bias.to(weights.precision), form,
                transposed](const Tensor& x, const Tensor&) {
    return activate(
        at::convolution(channels_last(x), weight, bias, both(form.stride), padding(form), both(1),
                        transposed, both(transposed ? form.stride - 1 : 0), form.groups),
        form);
  });
}

Tensor gained(const Tensor& x, double gain) { return gain == 1 ? x : x * gain; }

// The divisor of GDN. Its parameters are stored as square roots, over a small pedestal.
Layer gdn_norm(const Scope& scope, int channels) {
  constexpr double kPedestal = 0x1p-36;
  const auto squared = [](const Tensor& root, double least) {
    const Tensor bounded = at_least(root, std::sqrt(least + kPedestal));
    return bounded * bounded - kPedestal;
  };
  const Tensor gamma = squared(scope.tensor("gamma", {channels, channels}), 0);
  const Tensor beta = squared(scope.tensor("beta", {channels}), 1e-6);
  const Layer pool = conv(scope.weights(), gamma.view({channels, channels, 1, 1}), beta);
  return Layer([pool](const Tensor& x, const Tensor&) { return pool(x * x).sqrt_(); });
}

}  // namespace

Layer conv(const Scope& scope, int in, int out, const Conv& form) {
  const Tensor weight = scope.tensor("weight", {out, in / form.groups, form.kernel, form.kernel});
  return conv(scope.weights(), gained(weight, form.weight_gain),
              gained(scope.tensor("bias", {out}), form.bias_gain), form);
}

Layer conv(const Weights& weights, const Tensor& weight, const Tensor& bias, const Conv& form) {
  if (!uses_onednn(weights, weight)) {
    return portable(weights, weight, bias, form, false);
  }
  return Layer([operation = onednn_operator("mkldnn::_convolution_pointwise"),
                packed = std::make_shared<PackedWeight>(weight, form), bias,
                form](const Tensor& x, const Tensor&) {
    return call_fused(operation,
                      {channels_last(x), packed->for_input(x), bias, padding(form),
                       both(form.stride), both(1), form.groups},
                      form);
  });
}

Layer deconv(const Scope& scope, int in, int out, const Conv& form) {
  const Tensor weight = scope.tensor("weight", {in, out, form.kernel, form.kernel});
  const Tensor bias = scope.tensor("bias", {out});
  if (!uses_onednn(scope.weights(), weight)) {
    return portable(scope.weights(), weight, bias, form, true);
  }
  return Layer([operation = onednn_operator("mkldnn::_convolution_transpose_pointwise"), weight,
                bias, form](const Tensor& x, const Tensor&) {
    return call_fused(operation,
                      {channels_last(x), weight, bias, padding(form), both(form.stride - 1),
                       both(form.stride), both(1), 1},
                      form);
  });
}

Layer subpixel(const Scope& scope, int in, int out, const Conv& form) {
  return Layer([widen = conv(scope / 0, in, 4 * out, form)](const Tensor& x, const Tensor&) {
    return at::pixel_shuffle(widen(x), 2);
  });
}

Layer gdn(const Scope& scope, int channels) {
  return Layer(
      [norm = gdn_norm(scope, channels)](const Tensor& x, const Tensor&) { return x / norm(x); });
}

Layer inverse_gdn(const Scope& scope, int channels) {
  return Layer(
      [norm = gdn_norm(scope, channels)](const Tensor& x, const Tensor&) { return x * norm(x); });
}

Layer rate_embedding(const Scope& scope) {
  if (!scope.weights().modulated) {
    return Layer([](const Tensor&, const Tensor&) { return Tensor(); });
  }
  const Scope own = scope / "rate_embedding";
  const Layer mix = chain({conv(own / 0, kEmbeddingWidth, kEmbeddingWidth, {.swish = true}),
                           conv(own / 1, kEmbeddingWidth, kEmbeddingWidth, {.swish = true})});
  return Layer([mix](const Tensor& log_lambda, const Tensor&) {
    // From 4 radians for each unit of ln(lambda) down to 1/16, so that the result stays smooth.
    constexpr int kWaves = kEmbeddingWidth / 2;
    const Tensor order = at::arange(kWaves, log_lambda.options()).view({1, kWaves, 1, 1});
    const Tensor phase = log_lambda * (order * (-std::log(64.0) / kWaves)).exp() * 4;
    return mix(join({phase.cos(), phase.sin()}));
  });
}

Layer modulation(const Scope& scope, int channels) {
  if (!scope.weights().modulated) {
    return identity();
  }
  const Layer project = conv(scope / "rate_modulation", kEmbeddingWidth, 2 * channels);
  return Layer([project](const Tensor& x, const Tensor& rate) {
    const std::vector<Tensor> gain_and_shift = project(rate).chunk(2, 1);
    return (x * (gain_and_shift[0] + 1)).add_(gain_and_shift[1]);
  });
}

Layer identity() {
  return Layer([](const Tensor& x, const Tensor&) { return x; });
}

Layer rectifier(double slope) {
  return Layer([slope](const Tensor& x, const Tensor&) { return at::leaky_relu(x, slope); });
}

Layer chain(std::vector<Layer> layers) {
  return Layer([layers = std::move(layers)](const Tensor& x, const Tensor& rate) {
    Tensor result = x;
    for (const Layer& layer : layers) {
      result = layer(result, rate);
    }
    return result;
  });
}

Layer residual(Layer body, Layer skip) {
  return Layer(
      [body = std::move(body), skip = std::move(skip)](const Tensor& x, const Tensor& rate) {
        return body(x, rate).add_(skip(x, rate));
      });
}

Layer preactivated_block(const Scope& scope, int channels, int hidden, double slope,
                         double last_slope) {
  return residual(chain(
      {rectifier(slope), conv(scope / "conv1", channels, hidden, {.kernel = 3, .slope = slope}),
       conv(scope / "conv2", hidden, channels, {.kernel = 3, .slope = last_slope})}));
}

Tensor join(std::vector<Tensor> maps) {
  for (Tensor& map : maps) {
    map = channels_last(map);
  }
  return at::cat(maps, 1);
}

Tensor as_if(const Tensor& smooth, const Tensor& exact) {
  return smooth + (exact - smooth.detach());
}

Tensor at_least(const Tensor& x, double floor) {
  const Tensor bounded = x.detach().clamp_min(floor);
  return x.requires_grad() ? bounded + (x - x.detach()) : bounded;
}

Tensor logistic(const Tensor& x) { return (x * 0.5).tanh() * 0.5 + 0.5; }

}  // namespace sluice::paper
