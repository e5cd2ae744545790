// The layers that the four codecs share, and the means to compose them.
#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "paper/weights.h"

namespace sluice::paper {

// A function of a batch of maps. It never changes its input, and may be called from any thread.
class Layer {
 public:
  using Function = std::function<Tensor(const Tensor& x, const Tensor& rate)>;

  Layer() = default;
  explicit Layer(Function function) : function_(std::move(function)) {}

  // `rate` is lambda's embedding, which only modulated networks have.
  Tensor operator()(const Tensor& x, const Tensor& rate = {}) const { return function_(x, rate); }

 private:
  Function function_;
};

// A convolution that keeps the size, or divides it by the stride, and the activation after it.
struct Conv {
  int kernel = 1;
  int stride = 1;
  int groups = 1;
  // Of the rectifier below zero: 1 is no activation, 0 is ReLU.
  double slope = 1;
  // x * sigmoid(x) in place of a rectifier.
  bool swish = false;
  // Multiplies the stored weight, and the stored bias.
  double weight_gain = 1;
  double bias_gain = 1;
};

Layer conv(const Scope& scope, int in, int out, const Conv& form = {});
Layer conv(const Weights& weights, const Tensor& weight, const Tensor& bias, const Conv& form = {});

// A transposed convolution that multiplies the size by the stride.
Layer deconv(const Scope& scope, int in, int out, const Conv& form);

// A convolution to four times the channels, which are then spread over twice the size.
Layer subpixel(const Scope& scope, int in, int out, const Conv& form = {});

// Generalised divisive normalisation (Ballé et al., 2016), and its inverse.
Layer gdn(const Scope& scope, int channels);
Layer inverse_gdn(const Scope& scope, int channels);

// Maps ln(lambda), one a picture, to the embedding that `modulation` reads.
Layer rate_embedding(const Scope& scope);

// A scale and a shift for each channel, from lambda (Duan et al., 2023). It does nothing in a
// network that is not modulated.
Layer modulation(const Scope& scope, int channels);

Layer identity();
Layer rectifier(double slope);
Layer chain(std::vector<Layer> layers);

// body(x) + skip(x). The body must return a tensor of its own.
Layer residual(Layer body, Layer skip = identity());

// Two 3x3 convolutions, each after a rectifier, beside a skip.
Layer preactivated_block(const Scope& scope, int channels, int hidden, double slope,
                         double last_slope = 1);

// Concatenates channels.
Tensor join(std::vector<Tensor> maps);

// Returns max(x, floor). In training, the gradient passes as if nothing had been cut off.
Tensor at_least(const Tensor& x, double floor);

// The sigmoid. LibTorch's own rounds differently at the end of each thread's share.
Tensor logistic(const Tensor& x);

// Has the value of `exact`, and the gradient of `smooth`.
Tensor as_if(const Tensor& smooth, const Tensor& exact);

}  // namespace sluice::paper
