// DCVC-DC (Li, Li and Lu, 2023): contexts at three scales, many offsets for each flow vector, and
// latents coded in four interleaved passes.
#include <ATen/TensorOperators.h>
#include <ATen/ops/max_pool2d.h>

#include <algorithm>

#include "paper/network.h"

namespace sluice::paper {
namespace dcvc_dc {
namespace {

// The widths of the contexts at full, half and quarter size, and of the two kinds of latent.
constexpr int kFull = 48;
constexpr int kHalf = 64;
constexpr int kQuarter = 96;
constexpr int kLatent = 128;
constexpr int kMotion = 64;

constexpr double kSlope = 0.01;
constexpr Conv kThree{.kernel = 3};
constexpr Conv kHalve{.kernel = 3, .stride = 2};
constexpr Conv kLeakyThree{.kernel = 3, .slope = kSlope};
constexpr Conv kLeakyHalve{.kernel = 3, .stride = 2, .slope = kSlope};

using Block = Layer (*)(const Scope& scope, int in, int out);

Layer depthwise(const Scope& scope, int in, int out) {
  return residual(chain({conv(scope / "conv1" / 0, in, in, {.slope = kSlope}),
                         conv(scope / "depth_conv", in, in, {.kernel = 3, .groups = in}),
                         conv(scope / "conv2", in, out)}),
                  in == out ? identity() : conv(scope / "adaptor", in, out));
}

// The predicted frames' block: a depthwise convolution, then a feed-forward network.
Layer block(const Scope& scope, int in, int out) {
  const Scope own = scope / "block" / 1 / "conv";
  const int hidden = std::max(std::min(4 * out, 1024), 2 * out);
  return chain({depthwise(scope / "block" / 0, in, out),
                residual(chain({conv(own / 0, out, hidden, {.slope = 0.1}),
                                conv(own / 2, hidden, out, {.slope = 0.1})}))});
}

// The intra frames' block, in which half of the hidden channels gate the rest.
Layer gated_block(const Scope& scope, int in, int out) {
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
Layer blocks(const Scope& scope, Block kind, const std::vector<int>& widths) {
  std::vector<Layer> layers;
  for (size_t i = 0; i + 1 < widths.size(); ++i) {
    layers.push_back(kind(scope / static_cast<int>(i), widths[i], widths[i + 1]));
  }
  return chain(std::move(layers));
}

Layer halving(const Scope& scope, int in, int out) {
  return residual(chain({conv(scope / "conv1", in, out, kLeakyHalve),
                         conv(scope / "conv2", out, out, {.kernel = 3, .slope = 0.1})}),
                  conv(scope / "downsample", in, out, {.stride = 2}));
}

Layer doubling(const Scope& scope, int in, int out) {
  return residual(chain({subpixel(scope / "subpel_conv", in, out, {.slope = kSlope}),
                         conv(scope / "conv", out, out, {.kernel = 3, .slope = 0.1})}),
                  subpixel(scope / "upsample", in, out));
}

Layer plain_block(const Scope& scope, int width) {
  return preactivated_block(scope, width, width, kSlope);
}

Layer bottleneck(const Scope& scope, int width) {
  return preactivated_block(scope, width, width / 2, 0.1, 0.1);
}

Layer unet(const Scope& scope, Block kind, int width) {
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
// rates to the last as the index goes from 0 to 63.
class Gains {
 public:
  Gains(const Scope& scope, const std::string& prefix, const std::string& side, int channels)
      : channels_(scope.tensor(prefix + "q_basic_" + side, {1, channels, 1, 1})),
        log_rates_(scope.tensor(prefix + "q_scale_" + side, {4, 1, 1, 1}).log()) {}

  Tensor operator()(const Tensor& x, double index) const {
    const double along = index / 63;
    return x * (channels_ * (log_rates_[0] * (1 - along) + log_rates_[3] * along).exp());
  }

 private:
  Tensor channels_;
  Tensor log_rates_;
};

struct Hyperprior {
  Layer encoder;
  FactorizedPrior prior;
  Layer decoder;

  // The result covers the latents padded to a multiple of four.
  Tensor code(const Job& job, LatentCoder& coder, const Tensor& latents) const {
    const Tensor hyper =
        job.has_source() ? encoder(extend(latents, Size::of(latents).aligned(4))) : Tensor();
    return decoder(coder.code(hyper, job.size.in_blocks(64), prior));
  }
};

Layer hyper_encoder(const Scope& scope, int width, const std::vector<Conv>& forms) {
  std::vector<Layer> layers;
  layers.reserve(forms.size());
  for (const Conv& form : forms) {
    layers.push_back(conv(scope / (2 * static_cast<int>(layers.size())), width, width, form));
  }
  return chain(std::move(layers));
}

Layer hyper_decoder(const Scope& scope, int width) {
  return chain({conv(scope / 0, width, width, kLeakyThree),
                subpixel(scope / 2, width, width, {.slope = kSlope}),
                conv(scope / 4, width, width, kLeakyThree),
                subpixel(scope / 6, width, width, {.slope = kSlope}),
                conv(scope / 8, width, width, kThree)});
}

// Codes latents in four passes, from a prior that holds their steps, scales and means.
class QuadtreePrior {
 public:
  QuadtreePrior(const Scope& scope, const std::string& name, int channels, Layer spatial,
                int32_t family)
      : channels_(channels), spatial_(std::move(spatial)), family_(family) {
    for (int pass = 1; pass < 4; ++pass) {
      adaptors_.push_back(
          conv(scope / numbered(name + "_adaptor_", pass), 4 * channels, 3 * channels));
    }
  }

  Tensor code(LatentCoder& coder, const Tensor& latents, const Tensor& prior) const {
    const Tensor step = prior.narrow(1, 0, channels_).clamp_min(0.5);
    return code_interleaved(coder, latents.defined() ? latents / step : Tensor(),
                            prior.narrow(1, channels_, 2 * channels_), 4, family_,
                            [&](int pass, const Tensor& known) {
                              return spatial_(adaptors_.at(pass - 1)(join({known, prior})));
                            }) *
           step;
  }

 private:
  int64_t channels_;
  std::vector<Layer> adaptors_;
  Layer spatial_;
  int32_t family_;
};

QuadtreePrior laplace_prior(const Scope& scope, const std::string& name, int channels) {
  const int wide = 3 * channels;
  return {scope, name, channels, blocks(scope / name, block, {wide, wide, wide, 2 * channels}),
          SLUICE_PAPER_LAPLACE};
}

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

class IntraNetwork {
 public:
  explicit IntraNetwork(const Scope& scope)
      : embed_(chain({halving(scope / "enc" / "enc_1" / 0, 3, 128),
                      gated_block(scope / "enc" / "enc_1" / 1, 128, 128)})),
        encoder_gains_(scope, "", "enc", 128),
        encoder_(encoder(scope / "enc" / "enc_2")),
        hyperprior_{chain({gated_block(scope / "hyper_enc" / 0, kWidth, kWidth),
                           conv(scope / "hyper_enc" / 1, kWidth, kWidth, kLeakyHalve),
                           conv(scope / "hyper_enc" / 3, kWidth, kWidth, kHalve)}),
                    FactorizedPrior(scope / "bit_estimator_z", kWidth),
                    chain({doubling(scope / "hyper_dec" / 0, kWidth, kWidth),
                           doubling(scope / "hyper_dec" / 1, kWidth, kWidth),
                           gated_block(scope / "hyper_dec" / 2, kWidth, kWidth)})},
        fusion_(blocks(scope / "y_prior_fusion", gated_block, {kWidth, 2 * kWidth, 3 * kWidth})),
        prior_(scope, "y_spatial_prior", kWidth,
               blocks(scope / "y_spatial_prior", gated_block,
                      {3 * kWidth, 3 * kWidth, 2 * kWidth, 2 * kWidth}),
               SLUICE_PAPER_GAUSSIAN),
        decoder_(decoder(scope / "dec" / "dec_1", {kWidth, kWidth, 192, 128})),
        decoder_gains_(scope, "", "dec", 128),
        painter_(chain({decoder(scope / "dec" / "dec_2", {128, 16}),
                        unet(scope / "refine" / 0, gated_block, 16),
                        conv(scope / "refine" / 1, 16, 3, kThree)})) {}

  Coded code(const Job& job, LatentCoder& coder) const {
    const Tensor latents =
        job.has_source() ? encoder_(encoder_gains_(embed_(job.source), job.index)) : Tensor();
    const Tensor prior =
        crop(fusion_(hyperprior_.code(job, coder, latents)), job.size.in_blocks(16));
    Coded coded;
    coded.latents = prior_.code(coder, latents, prior);
    coded.references.picture = painter_(decoder_gains_(decoder_(coded.latents), job.index));
    return coded;
  }

 private:
  static constexpr int kWidth = 256;

  static Layer encoder(const Scope& scope) {
    return chain({halving(scope / 0, 128, 192), gated_block(scope / 1, 192, 192),
                  halving(scope / 2, 192, kWidth), gated_block(scope / 3, kWidth, kWidth),
                  conv(scope / 4, kWidth, kWidth, kHalve)});
  }

  static Layer decoder(const Scope& scope, const std::vector<int>& widths) {
    std::vector<Layer> layers;
    int index = 0;
    for (size_t i = 0; i + 1 < widths.size(); ++i) {
      layers.push_back(gated_block(scope / index++, widths[i], widths[i]));
      layers.push_back(doubling(scope / index++, widths[i], widths[i + 1]));
    }
    return chain(std::move(layers));
  }

  Layer embed_;
  Gains encoder_gains_;
  Layer encoder_;
  Hyperprior hyperprior_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer decoder_;
  Gains decoder_gains_;
  Layer painter_;
};

class MotionNetwork {
 public:
  struct Result {
    Tensor flow;
    Tensor features;
    Tensor latents;
  };

  MotionNetwork(const Scope& scope, const Scope& encoder, const Scope& decoder)
      : flow_(scope / "optic_flow"),
        embed_(chain({halving(encoder / "enc_1" / 0, 2, kMotion), same(encoder / "enc_1" / 1)})),
        encoder_gains_(scope, "mv_y_", "enc", kMotion),
        shrink_(halving(encoder / "enc_2", kMotion, kMotion)),
        encoder_history_(encoder, "adaptor", kMotion, kMotion, kMotion),
        encoder_(
            chain({halving(encoder / "enc_3" / 0, kMotion, kMotion), same(encoder / "enc_3" / 1),
                   conv(encoder / "enc_3" / 2, kMotion, kMotion, kHalve)})),
        hyperprior_{hyper_encoder(scope / "mv_hyper_prior_encoder", kMotion,
                                  {kLeakyThree, kLeakyThree, kLeakyHalve, kLeakyThree, kHalve}),
                    FactorizedPrior(scope / "bit_estimator_z_mv", kMotion),
                    hyper_decoder(scope / "mv_hyper_prior_decoder", kMotion)},
        prior_history_(scope, "mv_y_prior_fusion_adaptor", kMotion, kMotion, 2 * kMotion),
        fusion_(
            blocks(scope / "mv_y_prior_fusion", block, {2 * kMotion, 3 * kMotion, 3 * kMotion})),
        prior_(laplace_prior(scope, "mv_y_spatial_prior", kMotion)),
        decoder_(
            chain({same(decoder / "dec_1" / 0), doubling(decoder / "dec_1" / 1, kMotion, kMotion),
                   same(decoder / "dec_1" / 2), doubling(decoder / "dec_1" / 3, kMotion, kMotion),
                   same(decoder / "dec_1" / 4)})),
        grow_(doubling(decoder / "dec_2", kMotion, kMotion)),
        decoder_gains_(scope, "mv_y_", "dec", kMotion),
        head_(chain({same(decoder / "dec_3" / 0), subpixel(decoder / "dec_3" / 1, kMotion, 2)})) {}

  Result code(const Job& job, const References& references, LatentCoder& coder) const {
    Tensor latents;
    if (job.has_source()) {
      const Tensor embedded = embed_(flow_(job.source, references.picture));
      latents = encoder_(encoder_history_(shrink_(encoder_gains_(embedded, job.index)), references,
                                          kMotionFeatureMap));
    }
    const Tensor side = crop(hyperprior_.code(job, coder, latents), job.size.in_blocks(16));
    const Tensor decoded =
        prior_.code(coder, latents, fusion_(prior_history_(side, references, kMotionLatentMap)));
    const Tensor features = decoder_(decoded);
    return {head_(decoder_gains_(grow_(features), job.index)), features, decoded};
  }

 private:
  static Layer same(const Scope& scope) { return block(scope, kMotion, kMotion); }

  FlowNetwork flow_;
  Layer embed_;
  Gains encoder_gains_;
  Layer shrink_;
  WithHistory encoder_history_;
  Layer encoder_;
  Hyperprior hyperprior_;
  WithHistory prior_history_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer decoder_;
  Layer grow_;
  Gains decoder_gains_;
  Layer head_;
};

// The reference's features, moved by the flow, at full, half and quarter size.
class ContextNetwork {
 public:
  struct Result {
    Tensor full;
    Tensor half;
    Tensor quarter;
  };

  ContextNetwork(const Scope& scope, const Scope& extractor, const Scope& fusion)
      : from_picture_(conv(scope / "feature_adaptor_I", 3, kFull, kThree)),
        full_(stage(extractor, "1", kFull, kFull, kThree)),
        half_(stage(extractor, "2", kFull, kHalf, kHalve)),
        quarter_(stage(extractor, "3", kHalf, kQuarter, kHalve)),
        offsets_(offset_network(scope / "align" / "conv_offset")),
        merge_(conv(scope / "align" / "fusion", 2 * kFull, kFull, {.groups = kWarps / 2})),
        quarter_up_(rising_stage(fusion, "3_up", kQuarter, kHalf)),
        quarter_out_(stage(fusion, "3_out", kQuarter, kQuarter, kThree)),
        half_up_(rising_stage(fusion, "2_up", 2 * kHalf, kFull)),
        half_out_(stage(fusion, "2_out", 2 * kHalf, kHalf, kThree)),
        full_out_(stage(fusion, "1_out", 2 * kFull, kFull, kThree)) {
    // The network was trained with a cycle of four qualities, two of which are the same.
    for (const int version : {0, 1, 0, 2}) {
      from_features_.push_back(conv(scope / "feature_adaptor" / version, kFull, kFull));
    }
  }

  Result operator()(const Job& job, const References& references, const Tensor& flow) const {
    const Tensor full_features =
        full_(references.maps.empty()
                  ? from_picture_(references.picture)
                  : from_features_.at(job.position % 4)(references.maps.at(kFeatureMap)));
    const Tensor half_features = half_(full_features);
    const Tensor half_flow = half_the_size(flow) / 2;
    const Tensor full = align(full_features, references.picture, flow);
    const Tensor half = warp(half_features, half_flow);
    const Tensor quarter = warp(quarter_(half_features), half_the_size(half_flow) / 2);
    const Tensor two_scales = join({quarter_up_(quarter), half});
    return {full_out_(join({half_up_(two_scales), full})).add_(full),
            half_out_(two_scales).add_(half), quarter_out_(quarter).add_(quarter)};
  }

 private:
  // Sixteen groups of three channels are each warped twice, up to 40 samples off the flow.
  static constexpr int kWarps = 32;
  static constexpr int kLargestOffset = 40;

  static Layer stage(const Scope& scope, const std::string& name, int in, int out,
                     const Conv& form) {
    return chain({conv(scope / ("conv" + name), in, out, form),
                  plain_block(scope / ("res_block" + name), out)});
  }

  static Layer rising_stage(const Scope& scope, const std::string& name, int in, int out) {
    return chain({subpixel(scope / ("conv" + name), in, out, kThree),
                  plain_block(scope / ("res_block" + name), out)});
  }

  static Layer offset_network(const Scope& scope) {
    return chain({conv(scope / 0, kFull + 5, kHalf, {.kernel = 3, .stride = 2, .slope = 0.1}),
                  conv(scope / 2, kHalf, kHalf, {.kernel = 3, .slope = 0.1}),
                  conv(scope / 4, kHalf, 3 * kWarps, kThree)});
  }

  [[nodiscard]] Tensor align(const Tensor& features, const Tensor& picture,
                             const Tensor& flow) const {
    const Tensor planar = features.contiguous();
    const Tensor guide = join({warp(planar, flow), warp(picture, flow), flow});
    const Tensor maps = twice_the_size(offsets_(guide).contiguous());
    const std::array<int64_t, 4> per_warp{kWarps, -1, flow.size(2), flow.size(3)};
    const Tensor offsets =
        maps.narrow(1, 0, 2L * kWarps).tanh().mul_(kLargestOffset).view(per_warp);
    const Tensor shares = logistic(maps.narrow(1, 2L * kWarps, kWarps)).view(per_warp);
    const Tensor moved =
        warp(planar.repeat({1, 2, 1, 1}).view(per_warp), offsets.add_(flow.contiguous()));
    return merge_(moved.mul_(shares).reshape({1, -1, flow.size(2), flow.size(3)}));
  }

  Layer from_picture_;
  std::vector<Layer> from_features_;
  Layer full_;
  Layer half_;
  Layer quarter_;
  Layer offsets_;
  Layer merge_;
  Layer quarter_up_;
  Layer quarter_out_;
  Layer half_up_;
  Layer half_out_;
  Layer full_out_;
};

// Takes a frame to latents and back, beside its contexts.
class ContextualTransform {
 public:
  ContextualTransform(const Scope& scope, const Scope& encoder, const Scope& decoder)
      : to_half_(conv(encoder / "conv1", kFull + 3, kHalf, kHalve)),
        at_half_(bottleneck(encoder / "res1", 2 * kHalf)),
        encoder_gains_(scope, "y_", "enc", 2 * kHalf),
        to_quarter_(conv(encoder / "conv2", 2 * kHalf, kQuarter, kHalve)),
        to_latents_(chain({bottleneck(encoder / "res2", 2 * kQuarter),
                           conv(encoder / "conv3", 2 * kQuarter, kQuarter, kHalve),
                           conv(encoder / "conv4", kQuarter, kLatent, kHalve)})),
        from_latents_(chain({subpixel(decoder / "up1", kLatent, kQuarter, kThree),
                             subpixel(decoder / "up2", kQuarter, kQuarter, kThree)})),
        from_quarter_(chain({bottleneck(decoder / "res1", 2 * kQuarter),
                             subpixel(decoder / "up3", 2 * kQuarter, kHalf, kThree)})),
        decoder_gains_(scope, "y_", "dec", kHalf),
        from_half_(chain({bottleneck(decoder / "res2", 2 * kHalf),
                          subpixel(decoder / "up4", 2 * kHalf, kDetail, kThree)})) {}

  [[nodiscard]] Tensor analyse(const Job& job, const ContextNetwork::Result& context) const {
    const Tensor half = at_half_(join({to_half_(join({job.source, context.full})), context.half}));
    return to_latents_(join({to_quarter_(encoder_gains_(half, job.index)), context.quarter}));
  }

  [[nodiscard]] Tensor synthesise(const Job& job, const ContextNetwork::Result& context,
                                  const Tensor& latents) const {
    const Tensor half = from_quarter_(join({from_latents_(latents), context.quarter}));
    return from_half_(join({decoder_gains_(half, job.index), context.half}));
  }

  // The width of what `synthesise` returns.
  static constexpr int kDetail = 32;

 private:
  Layer to_half_;
  Layer at_half_;
  Gains encoder_gains_;
  Layer to_quarter_;
  Layer to_latents_;
  Layer from_latents_;
  Layer from_quarter_;
  Gains decoder_gains_;
  Layer from_half_;
};

class DcvcDc final : public Network {
 public:
  DcvcDc(const Scope& intra, const Scope& scope, const Scope& painter)
      : intra_(intra),
        motion_(scope, scope / "mv_encoder", scope / "mv_decoder"),
        contexts_(scope, scope / "feature_extractor", scope / "context_fusion_net"),
        transform_(scope, scope / "contextual_encoder", scope / "contextual_decoder"),
        hyperprior_{hyper_encoder(scope / "contextual_hyper_prior_encoder", kLatent,
                                  {kLeakyThree, kLeakyHalve, kHalve}),
                    FactorizedPrior(scope / "bit_estimator_z", kLatent),
                    hyper_decoder(scope / "contextual_hyper_prior_decoder", kLatent)},
        temporal_prior_(
            chain({conv(scope / "temporal_prior_encoder" / 0, kQuarter, kQuarter,
                        {.kernel = 3, .stride = 2, .slope = 0.1}),
                   conv(scope / "temporal_prior_encoder" / 2, kQuarter, kLatent, kHalve)})),
        prior_history_(scope, "y_prior_fusion_adaptor", 2 * kLatent, kLatent, 3 * kLatent),
        fusion_(blocks(scope / "y_prior_fusion", block, {3 * kLatent, 3 * kLatent, 3 * kLatent})),
        prior_(laplace_prior(scope, "y_spatial_prior", kLatent)),
        painter_(chain(
            {conv(painter / "first_conv", ContextualTransform::kDetail + kFull, kFull, kThree),
             unet(painter / "unet_1", block, kFull), unet(painter / "unet_2", block, kFull)})),
        head_(conv(painter / "recon_conv", kFull, 3, kThree)) {}

  [[nodiscard]] int alignment() const override { return 16; }

  Coded intra(const Job& job, LatentCoder& coder) const override { return intra_.code(job, coder); }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const MotionNetwork::Result motion = motion_.code(job, references, coder);
    const ContextNetwork::Result context = contexts_(job, references, motion.flow);
    const Tensor latents = job.has_source() ? transform_.analyse(job, context) : Tensor();
    const Tensor side = join({temporal_prior_(context.quarter),
                              crop(hyperprior_.code(job, coder, latents), job.size.in_blocks(16))});
    Coded coded;
    coded.motion = motion.flow;
    coded.latents =
        prior_.code(coder, latents, fusion_(prior_history_(side, references, kLatentMap)));
    const Tensor features =
        painter_(join({transform_.synthesise(job, context, coded.latents), context.full}));
    coded.references = {head_(features),
                        {features, coded.latents, motion.features, motion.latents}};
    return coded;
  }

 private:
  IntraNetwork intra_;
  MotionNetwork motion_;
  ContextNetwork contexts_;
  ContextualTransform transform_;
  Hyperprior hyperprior_;
  Layer temporal_prior_;
  WithHistory prior_history_;
  Layer fusion_;
  QuadtreePrior prior_;
  Layer painter_;
  Layer head_;
};

}  // namespace
}  // namespace dcvc_dc

std::unique_ptr<Network> make_dcvc_dc(const Scope& root) {
  return std::make_unique<dcvc_dc::DcvcDc>(root / "intra", root / "inter",
                                           root / "inter" / "recon_generation_net");
}

}  // namespace sluice::paper
