// The widths and the blocks that DCVC-DC's networks are built from.
#pragma once

#include <ATen/TensorOperators.h>
#include <ATen/ops/max_pool2d.h>

#include <algorithm>

#include "paper/network.h"

namespace sluice::paper::dcvc_dc {

// The widths of the contexts at full, half and quarter size, and of the two kinds of latent.
inline constexpr int kFull = 48;
inline constexpr int kHalf = 64;
inline constexpr int kQuarter = 96;
inline constexpr int kLatent = 128;
inline constexpr int kMotion = 64;

inline constexpr double kSlope = 0.01;
inline constexpr Conv kThree{.kernel = 3};
inline constexpr Conv kHalve{.kernel = 3, .stride = 2};
inline constexpr Conv kLeakyThree{.kernel = 3, .slope = kSlope};
inline constexpr Conv kLeakyHalve{.kernel = 3, .stride = 2, .slope = kSlope};

using Block = Layer (*)(const Scope& scope, int in, int out);

inline Layer depthwise(const Scope& scope, int in, int out) {
  return residual(chain({conv(scope / "conv1" / 0, in, in, {.slope = kSlope}),
                         conv(scope / "depth_conv", in, in, {.kernel = 3, .groups = in}),
                         conv(scope / "conv2", in, out)}),
                  in == out ? identity() : conv(scope / "adaptor", in, out));
}

// The predicted frames' block: a depthwise convolution, then a feed-forward network.
inline Layer block(const Scope& scope, int in, int out) {
  const Scope own = scope / "block" / 1 / "conv";
  const int hidden = std::max(std::min(4 * out, 1024), 2 * out);
  return chain({depthwise(scope / "block" / 0, in, out),
                residual(chain({conv(own / 0, out, hidden, {.slope = 0.1}),
                                conv(own / 2, hidden, out, {.slope = 0.1})}))});
}

// The intra frames' block, in which half of the hidden channels gate the rest.
inline Layer gated_block(const Scope& scope, int in, int out) {
  const Scope own = scope / "block" / 1;
  const Layer gate([leaky = rectifier(0.1)](const Tensor& x, const Tensor&) {
    const std::vector<Tensor> halves = x.chunk(2, 1);
    return leaky(halves[1]).mul_(halves[0]);
  });
  return chain({depthwise(scope / "block" / 0, in, out),
                residual(chain({conv(own / "conv", out, 4 * out), gate,
                                conv(own / "conv_out", 2 * out, out)}))});
}

// Blocks that take the channels through the given widths.
inline Layer blocks(const Scope& scope, Block kind, const std::vector<int>& widths) {
  std::vector<Layer> layers;
  for (size_t i = 0; i + 1 < widths.size(); ++i) {
    layers.push_back(kind(scope / static_cast<int>(i), widths[i], widths[i + 1]));
  }
  return chain(std::move(layers));
}

inline Layer halving(const Scope& scope, int in, int out) {
  return residual(chain({conv(scope / "conv1", in, out, kLeakyHalve),
                         conv(scope / "conv2", out, out, {.kernel = 3, .slope = 0.1})}),
                  conv(scope / "downsample", in, out, {.stride = 2}));
}

inline Layer doubling(const Scope& scope, int in, int out) {
  return residual(chain({subpixel(scope / "subpel_conv", in, out, {.slope = kSlope}),
                         conv(scope / "conv", out, out, {.kernel = 3, .slope = 0.1})}),
                  subpixel(scope / "upsample", in, out));
}

inline Layer plain_block(const Scope& scope, int width) {
  return preactivated_block(scope, width, width, kSlope);
}

inline Layer bottleneck(const Scope& scope, int width) {
  return preactivated_block(scope, width, width / 2, 0.1, 0.1);
}

inline Layer unet(const Scope& scope, Block kind, int width) {
  const auto beside_half_size = [](const Layer& inner) {
    return Layer([inner](const Tensor& x, const Tensor&) {
      return join({x, inner(at::max_pool2d(x, 2))});
    });
  };
  const Layer quarter = chain({kind(scope / "conv3", 64, 128),
                               blocks(scope / "context_refine", kind, {128, 128, 128, 128, 128}),
                               subpixel(scope / "up3", 128, 64)});
  const Layer half = chain({kind(scope / "conv2", 32, 64), beside_half_size(quarter),
                            kind(scope / "up_conv3", 128, 64), subpixel(scope / "up2", 64, 32)});
  return chain({kind(scope / "conv1", width, 32), beside_half_size(half),
                kind(scope / "up_conv2", 64, width)});
}

// A gain for each channel, times one that moves geometrically from the first of four trained
// rates to the last as the index goes from 0 to 63, through the other two if the job says so.
class Gains {
 public:
  Gains(const Scope& scope, const std::string& prefix, const std::string& side, int channels)
      : channels_(scope.tensor(prefix + "q_basic_" + side, {1, channels, 1, 1})),
        log_rates_(scope.tensor(prefix + "q_scale_" + side, {4, 1, 1, 1}).log()) {}

  Tensor operator()(const Tensor& x, const Job& job) const {
    const double along = job.index / 63;
    const Tensor log_rate = job.trained_rates ? table_row(log_rates_, job.index / 21)[0]
                                              : log_rates_[0] * (1 - along) + log_rates_[3] * along;
    return x * (channels_ * log_rate.exp());
  }

 private:
  Tensor channels_;
  Tensor log_rates_;
};

// A block in two versions: for the frame after an intra frame, and for later ones, which also have
// a map of the frame before.
class WithHistory {
 public:
  WithHistory(const Scope& scope, const std::string& name, int in, int history, int out)
      : without_(block(scope / (name + "_0"), in, out)),
        with_(block(scope / (name + "_1"), in + history, out)) {}

  Tensor operator()(const Tensor& x, const References& references, size_t map) const {
    return references.maps.empty() ? without_(x) : with_(join({x, references.maps.at(map)}));
  }

 private:
  Layer without_;
  Layer with_;
};

// The order of References::maps.
enum Map : uint8_t { kFeatureMap, kLatentMap, kMotionFeatureMap, kMotionLatentMap };

}  // namespace sluice::paper::dcvc_dc
