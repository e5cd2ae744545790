// DCVC-RT (Jia et al., 2025): no motion, one scale of 1/8, and a feature map as the reference.
#include <ATen/TensorOperators.h>
#include <ATen/ops/pixel_shuffle.h>
#include <ATen/ops/pixel_unshuffle.h>

#include "paper/network.h"

namespace sluice::paper {
namespace dcvc_rt {
namespace {

constexpr int kPatch = 8;
constexpr int kPatchChannels = 3 * kPatch * kPatch;
constexpr int kHyper = 128;
constexpr int kIndices = 64;

// A depthwise convolution and a feed-forward network, each beside a skip. Their activation is
// x * sigmoid(4x), which is swish(4x) / 4: both factors go into the weights, exactly.
Layer same_width_block(const Scope& scope, int width) {
  const Conv activated{.swish = true, .weight_gain = 4, .bias_gain = 4};
  const Layer add_halves([](const Tensor& x, const Tensor&) {
    const std::vector<Tensor> halves = x.chunk(2, 1);
    return halves[0] + halves[1];
  });
  const Layer spatial = chain(
      {conv(scope / "dc" / 0, width, width, activated),
       conv(scope / "dc" / 2, width, width, {.kernel = 3, .groups = width, .weight_gain = 0.25}),
       conv(scope / "dc" / 3, width, width)});
  const Layer pointwise = chain({conv(scope / "ffn" / 0, width, 4 * width, activated), add_halves,
                                 conv(scope / "ffn" / 2, 2 * width, width, {.weight_gain = 0.25})});
  return chain({residual(spatial), residual(pointwise)});
}

Layer adapted_block(const Scope& scope, int in, int out) {
  return chain({conv(scope / "adaptor", in, out), same_width_block(scope, out)});
}

Layer block(const Scope& scope, int in, int out) {
  return in == out ? same_width_block(scope, out) : adapted_block(scope, in, out);
}

Layer blocks(const Scope& scope, int in, int out, int count, int first = 0) {
  std::vector<Layer> layers;
  layers.reserve(count);
  for (int i = 0; i < count; ++i) {
    layers.push_back(block(scope / (first + i), i == 0 ? in : out, out));
  }
  return chain(std::move(layers));
}

Layer blocks_and_head(const Scope& scope, int in, int width, int count, int out,
                      const Conv& head = {}) {
  return chain({blocks(scope, in, width, count), conv(scope / count, width, out, head)});
}

Layer halving(const Scope& scope, int width) {
  return chain({conv(scope / "down", width, width, {.kernel = 2, .stride = 2}),
                residual(same_width_block(scope / "conv", width))});
}

Layer doubling(const Scope& scope, int in, int out) {
  return chain(
      {subpixel(scope / "up" / "conv", in, out), residual(same_width_block(scope / "conv", out))});
}

// A gain for each channel at each quality index.
class Gains {
 public:
  Gains(const Scope& scope, const std::string& name, int rows, int channels)
      : table_(scope.tensor(name, {rows, channels, 1, 1})) {}

  Tensor operator()(const Tensor& x, double index) const {
    return x * table_row(table_, index).to(x.scalar_type());
  }

 private:
  Tensor table_;
};

class Hyperprior {
 public:
  Hyperprior(const Scope& encoder, const Scope& prior, const Scope& decoder, int channels, int rows)
      : encoder_(chain({block(encoder / 0, channels, kHyper), halving(encoder / 1, kHyper),
                        halving(encoder / 2, kHyper)})),
        prior_(prior, kHyper, rows),
        decoder_(
            chain({doubling(decoder / 0, kHyper, kHyper), doubling(decoder / 1, kHyper, kHyper),
                   block(decoder / 2, kHyper, channels)})) {}

  // The result covers the latents padded to a multiple of four.
  Tensor code(const Job& job, LatentCoder& coder, const Tensor& latents, double index) const {
    const Tensor hyper =
        job.has_source() ? encoder_(extend(latents, Size::of(latents).aligned(4))) : Tensor();
    return decoder_(coder.code(hyper, job.size.in_blocks(64), prior_.row(index)));
  }

 private:
  Layer encoder_;
  FactorizedPrior prior_;
  Layer decoder_;
};

// Holds the scales, the first half of the channels, to the range that the published coder has.
Tensor with_bounded_scales(const Tensor& prior) {
  const std::vector<Tensor> halves = prior.chunk(2, 1);
  return join({halves[0].clamp(0.11, 16), halves[1]});
}

class IntraNetwork {
 public:
  explicit IntraNetwork(const Scope& scope)
      : embed_(block(scope / "enc" / "enc_1", kPatchChannels, kWidth)),
        encoder_gains_(scope, "q_scale_enc", kIndices, kWidth),
        encoder_(blocks_and_head(scope / "enc" / "enc_2", kWidth, kWidth, 6, kLatent,
                                 {.kernel = 3, .stride = 2})),
        hyperprior_(scope / "hyper_enc", scope / "bit_estimator_z", scope / "hyper_dec", kLatent,
                    kIndices),
        fusion_(blocks_and_head(scope / "y_prior_fusion", kLatent, kPrior, 3, kPrior + 2)),
        reduction_(conv(scope / "y_spatial_prior_reduction", kPrior + 2, kLatent)),
        spatial_prior_(blocks_and_head(scope / "y_spatial_prior", kPrior, kPrior, 3, kPrior)),
        decoder_(chain({doubling(scope / "dec" / "dec_1" / 0, kLatent, kWidth),
                        blocks(scope / "dec" / "dec_1", kWidth, kWidth, 12, 1)})),
        decoder_gains_(scope, "q_scale_dec", kIndices, kWidth),
        head_(block(scope / "dec" / "dec_2", kWidth, kPatchChannels)) {
    for (int pass = 1; pass < 4; ++pass) {
      adaptors_.push_back(
          adapted_block(scope / numbered("y_spatial_prior_adaptor_", pass), kPrior, kPrior));
    }
  }

  Coded code(const Job& job, LatentCoder& coder) const {
    Tensor latents;
    if (job.has_source()) {
      latents =
          encoder_(encoder_gains_(embed_(at::pixel_unshuffle(job.source, kPatch)), job.index));
    }
    const Tensor prior =
        crop(fusion_(hyperprior_.code(job, coder, latents, job.index)), job.size.in_blocks(16));
    // The first two channels are gains, from 0.5 to 2, for before and after rounding.
    const std::vector<Tensor> gains = (logistic(prior.narrow(1, 0, 2)) * 1.5 + 0.5).chunk(2, 1);
    const Tensor common = reduction_(prior);
    Coded coded;
    coded.latents = code_interleaved(
        coder, job.has_source() ? latents * gains[0] : Tensor(),
        with_bounded_scales(prior.narrow(1, 2, kPrior)), 4, SLUICE_PAPER_GAUSSIAN,
        [&](int pass, const Tensor& known) {
          return with_bounded_scales(spatial_prior_(adaptors_.at(pass - 1)(join({known, common}))));
        });
    coded.references.picture = at::pixel_shuffle(
        head_(decoder_gains_(decoder_(coded.latents * gains[1]), job.index)), kPatch);
    return coded;
  }

 private:
  static constexpr int kWidth = 368;
  static constexpr int kLatent = 256;
  static constexpr int kPrior = 2 * kLatent;

  Layer embed_;
  Gains encoder_gains_;
  Layer encoder_;
  Hyperprior hyperprior_;
  Layer fusion_;
  Layer reduction_;
  std::vector<Layer> adaptors_;
  Layer spatial_prior_;
  Layer decoder_;
  Gains decoder_gains_;
  Layer head_;
};

class DcvcRt final : public Network {
 public:
  DcvcRt(const Scope& intra, const Scope& scope)
      : intra_(intra),
        from_picture_(block(scope / "feature_adaptor_i", kPatchChannels, kWidth)),
        from_features_(conv(scope / "feature_adaptor_p", kWidth, kWidth)),
        early_context_(blocks(scope / "feature_extractor" / "conv1", kWidth, kWidth, 2)),
        late_context_(blocks(scope / "feature_extractor" / "conv2", kWidth, kWidth, 4)),
        context_gains_(scope, "q_feature", kRows, kWidth),
        temporal_prior_(halving(scope / "temporal_prior_encoder", kWidth)),
        embed_(conv(scope / "encoder" / "conv1", kPatchChannels, kWidth)),
        encoder_(chain({blocks(scope / "encoder" / "conv2", 2 * kWidth, kWidth, 2),
                        block(scope / "encoder" / "conv3", kWidth, kWidth)})),
        encoder_gains_(scope, "q_encoder", kRows, kWidth),
        down_(conv(scope / "encoder" / "down", kWidth, kLatent, {.kernel = 3, .stride = 2})),
        hyperprior_(scope / "hyper_encoder" / "conv", scope / "bit_estimator_z",
                    scope / "hyper_decoder" / "conv", kLatent, kRows),
        fusion_(blocks_and_head(scope / "y_prior_fusion" / "conv", kPrior, kPrior, 3, kPrior)),
        spatial_prior_(blocks_and_head(scope / "y_spatial_prior" / "conv", kLatent + kPrior, kPrior,
                                       2, 2 * kLatent)),
        up_(subpixel(scope / "decoder" / "up" / "conv", kLatent, kWidth, {.kernel = 3})),
        decoder_(chain({blocks(scope / "decoder" / "conv1", 2 * kWidth, kWidth, 3),
                        conv(scope / "decoder" / "conv2", kWidth, kWidth)})),
        decoder_gains_(scope, "q_decoder", kRows, kWidth),
        painter_(blocks(scope / "recon_generation_net" / "conv", kWidth, kPainterWidth, 4)),
        painter_gains_(scope, "q_recon", kRows, kPainterWidth),
        head_(conv(scope / "recon_generation_net" / "head", kPainterWidth, kPatchChannels)) {}

  [[nodiscard]] int alignment() const override { return 16; }

  Coded intra(const Job& job, LatentCoder& coder) const override { return intra_.code(job, coder); }

  Coded predict(const Job& job, const References& references, LatentCoder& coder) const override {
    const double index = job.index + kIndexOffsets.at(job.phase % kIndexOffsets.size());
    const bool reset = references.maps.empty() || job.phase % kResetPeriod == 1;
    const Tensor early =
        early_context_(reset ? from_picture_(at::pixel_unshuffle(references.picture, kPatch))
                             : from_features_(references.maps.at(0)));
    const Tensor context = late_context_(early);

    Tensor latents;
    if (job.has_source()) {
      const Tensor patches = embed_(at::pixel_unshuffle(job.source, kPatch));
      latents = down_(encoder_gains_(encoder_(join({patches, context})), index));
    }
    const Tensor side = crop(hyperprior_.code(job, coder, latents, index), job.size.in_blocks(16));
    const Tensor prior = fusion_(join({side, temporal_prior_(context_gains_(early, index))}));
    const Tensor step = prior.narrow(1, 0, kLatent).clamp_min(0.5);
    Coded coded;
    coded.latents =
        code_interleaved(coder, job.has_source() ? latents * step.reciprocal() : Tensor(),
                         with_bounded_scales(prior.narrow(1, kLatent, 2L * kLatent)), 2,
                         SLUICE_PAPER_GAUSSIAN, [&](int /*pass*/, const Tensor& known) {
                           return with_bounded_scales(spatial_prior_(join({known, prior})));
                         });

    const Tensor features =
        decoder_gains_(decoder_(join({up_(coded.latents * step), context})), index);
    coded.references = {at::pixel_shuffle(head_(painter_gains_(painter_(features), index)), kPatch),
                        {features}};
    if (!references.maps.empty()) {
      coded.motion = features - references.maps.front();
    }
    return coded;
  }

 private:
  static constexpr int kWidth = 256;
  static constexpr int kPainterWidth = 320;
  static constexpr int kLatent = 128;
  static constexpr int kPrior = 3 * kLatent;
  // The hierarchy of quality that the network was trained with, and the extra rows that it needs.
  static constexpr std::array<int, 8> kIndexOffsets{0, 8, 0, 4, 0, 4, 0, 4};
  static constexpr int kRows = kIndices + 8;
  // Errors build up in the features, so this often they are made anew from the picture.
  static constexpr int kResetPeriod = 32;

  IntraNetwork intra_;
  Layer from_picture_;
  Layer from_features_;
  Layer early_context_;
  Layer late_context_;
  Gains context_gains_;
  Layer temporal_prior_;
  Layer embed_;
  Layer encoder_;
  Gains encoder_gains_;
  Layer down_;
  Hyperprior hyperprior_;
  Layer fusion_;
  Layer spatial_prior_;
  Layer up_;
  Layer decoder_;
  Gains decoder_gains_;
  Layer painter_;
  Gains painter_gains_;
  Layer head_;
};

}  // namespace
}  // namespace dcvc_rt

std::unique_ptr<Network> make_dcvc_rt(const Scope& root) {
  return std::make_unique<dcvc_rt::DcvcRt>(root / "intra", root / "inter");
}

}  // namespace sluice::paper
