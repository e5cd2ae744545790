// DCVC-DC's contexts at three scales, and the transform that is conditioned on them.
#pragma once

#include "paper/dcvc_dc/blocks.h"

namespace sluice::paper::dcvc_dc {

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
                  : from_features_.at(job.phase % 4)(references.maps.at(kFeatureMap)));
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
    return to_latents_(join({to_quarter_(encoder_gains_(half, job)), context.quarter}));
  }

  [[nodiscard]] Tensor synthesise(const Job& job, const ContextNetwork::Result& context,
                                  const Tensor& latents) const {
    const Tensor half = from_quarter_(join({from_latents_(latents), context.quarter}));
    return from_half_(join({decoder_gains_(half, job), context.half}));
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

}  // namespace sluice::paper::dcvc_dc
