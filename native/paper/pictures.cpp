#include "paper/pictures.h"

#include <ATen/TensorOperators.h>
#include <ATen/ops/_upsample_bicubic2d_aa.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/avg_pool2d.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/grid_sampler_2d.h>
#include <ATen/ops/linspace.h>
#include <ATen/ops/replication_pad2d.h>
#include <ATen/ops/stack.h>
#include <ATen/ops/upsample_bicubic2d.h>
#include <ATen/ops/upsample_bilinear2d.h>
#include <ATen/ops/upsample_nearest2d.h>
#include <ATen/ops/zeros.h>

namespace sluice::paper {
namespace {

constexpr int kBilinear = 0;
constexpr int kBicubic = 2;
constexpr int kRepeatBorder = 1;

// The 8-bit values of black, and of the whole swing of luma and of chroma.
struct Levels {
  double black;
  double luma;
  double chroma;
};

Levels levels(const sluice_paper_colour& colour) {
  return colour.full_range != 0 ? Levels{0, 255, 255} : Levels{16, 219, 224};
}

Tensor to_bytes(const Tensor& samples) {
  return samples.round().clamp_(0, 255).to(at::kByte).contiguous();
}

Tensor doubled(const Tensor& chroma, int32_t filter) {
  const std::array<int64_t, 2> size{2 * chroma.size(2), 2 * chroma.size(3)};
  switch (filter) {
    case SLUICE_PAPER_REPEATED:
      return at::upsample_nearest2d(chroma, size);
    case SLUICE_PAPER_BILINEAR:
      return twice_the_size(chroma, true);
    default:
      return at::upsample_bicubic2d(chroma, size, false);
  }
}

// Where a flow points, from -1 to 1.
Tensor grid_of(const Tensor& flow) {
  const auto coordinate = [&](int64_t axis, int64_t count) {
    const Tensor steps = at::linspace(-1, 1, count, flow.options());
    return flow.select(1, axis) / (static_cast<double>(count - 1) / 2) +
           (axis == 0 ? steps : steps.unsqueeze(1));
  };
  return at::stack({coordinate(0, flow.size(3)), coordinate(1, flow.size(2))}, 3);
}

// Puts a sample between each two of a row, by HEVC's filter, and returns the result transposed.
Tensor with_half_samples(const Tensor& map) {
  const int64_t width = map.size(3);
  const Tensor padded = at::replication_pad2d(map, {3, 4, 0, 0});
  const auto pair = [&](int reach) {
    return padded.narrow(3, 4 - reach, width) + padded.narrow(3, 3 + reach, width);
  };
  const Tensor halves = (pair(1) * 40 - pair(2) * 11 + pair(3) * 4 - pair(4)) / 64;
  return at::stack({map, halves}, 4)
      .flatten(3)
      .narrow(3, 0, 2 * width - 1)
      .transpose(2, 3)
      .contiguous();
}

}  // namespace

Tensor from_planes(const Planes& planes, const sluice_paper_colour& colour) {
  const Tensor luma = planes.luma.to(at::kFloat);
  const Tensor small = planes.chroma.to(at::kFloat);

  if (colour.rgb == 0) {
    // The YCbCr networks were trained and tested on chroma that is simply repeated.
    return at::cat({luma, crop(doubled(small, SLUICE_PAPER_REPEATED), Size::of(luma))}, 1) / 255;
  }
  const Levels level = levels(colour);
  const Tensor chroma =
      (crop(doubled(small, colour.chroma_filter), Size::of(luma)) - colour.neutral) / level.chroma;
  const Tensor y = (luma - level.black) / level.luma;
  const Tensor blue = y + chroma.narrow(1, 0, 1) * (2 * (1 - colour.blue_share));
  const Tensor red = y + chroma.narrow(1, 1, 1) * (2 * (1 - colour.red_share));
  const Tensor green = (y - red * colour.red_share - blue * colour.blue_share) /
                       (1 - colour.red_share - colour.blue_share);
  const Tensor rgb = at::cat({red, green, blue}, 1).clamp_(0, 1);
  return colour.rounded != 0 ? (rgb * 255).round_() / 255 : rgb;
}

Planes to_planes(const Tensor& picture, const sluice_paper_colour& colour) {
  const Tensor planar = picture.contiguous();
  Tensor luma;
  Tensor chroma;
  if (colour.rgb == 0) {
    luma = planar.narrow(1, 0, 1) * 255;
    chroma = planar.narrow(1, 1, 2) * 255;
  } else {
    const Levels level = levels(colour);
    const std::vector<Tensor> rgb = planar.chunk(3, 1);
    const Tensor y = rgb[0] * colour.red_share +
                     rgb[1] * (1 - colour.red_share - colour.blue_share) +
                     rgb[2] * colour.blue_share;
    luma = y * level.luma + level.black;
    chroma =
        at::cat({(rgb[2] - y) / (1 - colour.blue_share), (rgb[0] - y) / (1 - colour.red_share)},
                1) *
            (level.chroma / 2) +
        colour.neutral;
  }
  return {to_bytes(luma), to_bytes(at::avg_pool2d(extend(chroma, Size::of(luma).aligned(2)), 2))};
}

Tensor crop(const Tensor& map, Size size) {
  return map.narrow(2, 0, size.height).narrow(3, 0, size.width);
}

Tensor extend(const Tensor& map, Size size) {
  if (Size::of(map) == size) {
    return map;
  }
  return at::replication_pad2d(map, {0, size.width - map.size(3), 0, size.height - map.size(2)});
}

Tensor resize(const Tensor& picture, Size size) {
  if (Size::of(picture) == size) {
    return picture;
  }
  return at::_upsample_bicubic2d_aa(picture.to(at::kFloat).contiguous(), {size.height, size.width},
                                    false)
      .clamp_(0, 1)
      .to(picture.scalar_type());
}

Tensor stretch(const Tensor& map, Size from, Size to, Size result) {
  const Tensor samples = map.to(at::kFloat);
  const auto centres = [&](int64_t count, int64_t before, int64_t after, int64_t extent) {
    const double pitch = 2 * static_cast<double>(before) / static_cast<double>(after * extent);
    return (at::arange(count, samples.options()) + 0.5) * pitch - 1;
  };
  const std::array<int64_t, 3> shape{1, result.height, result.width};
  const Tensor across = centres(result.width, from.width, to.width, map.size(3));
  const Tensor down = centres(result.height, from.height, to.height, map.size(2));
  const Tensor grid = at::stack({across.expand(shape), down.unsqueeze(1).expand(shape)}, 3);
  return at::grid_sampler_2d(samples, grid, kBilinear, kRepeatBorder, false).to(map.scalar_type());
}

Tensor twice_the_size(const Tensor& map, bool align_corners) {
  return at::upsample_bilinear2d(map, {2 * map.size(2), 2 * map.size(3)}, align_corners);
}

Tensor half_the_size(const Tensor& map) { return at::avg_pool2d(map, 2); }

Tensor spread(const Tensor& map, Size size) {
  return Size::of(map) == size
             ? map
             : at::upsample_bilinear2d(map.contiguous(), {size.height, size.width}, false);
}

Tensor warp(const Tensor& map, const Tensor& flow) {
  return at::grid_sampler_2d(map, grid_of(flow), kBilinear, kRepeatBorder, true);
}

Tensor warp_bicubic(const Tensor& map, const Tensor& flow) {
  return at::grid_sampler_2d(map, grid_of(flow), kBicubic, kRepeatBorder, true);
}

Tensor warp_sharply(const Tensor& map, const Tensor& flow) {
  const Tensor sharp =
      warp_bicubic(with_half_samples(with_half_samples(map.detach())), flow.detach());
  return flow.requires_grad() ? as_if(warp_bicubic(map, flow), sharp) : sharp;
}

FlowNetwork::FlowNetwork(const Scope& scope) {
  const std::array<int, 6> widths{
      8, scope.narrowed(32), scope.narrowed(64), scope.narrowed(32), scope.narrowed(16), 2};
  int level = 0;
  for (Layer& refiner : coarse_to_fine_) {
    const Scope own = scope / "moduleBasic" / level++;
    std::vector<Layer> layers;
    for (int i = 1; i <= 5; ++i) {
      layers.push_back(conv(own / numbered("conv", i), widths.at(i - 1), widths.at(i),
                            {.kernel = 7, .slope = i < 5 ? 0.0 : 1.0}));
    }
    refiner = chain(std::move(layers));
  }
}

Tensor FlowNetwork::operator()(const Tensor& picture, const Tensor& reference) const {
  std::vector<std::pair<Tensor, Tensor>> pyramid{{picture, reference}};
  while (pyramid.size() < coarse_to_fine_.size()) {
    const auto [finer, finer_reference] = pyramid.back();
    pyramid.emplace_back(half_the_size(finer), half_the_size(finer_reference));
  }
  Tensor flow;
  for (const Layer& refiner : coarse_to_fine_) {
    const auto [target, source] = pyramid.back();
    pyramid.pop_back();
    flow = flow.defined()
               ? twice_the_size(flow) * 2
               : at::zeros({target.size(0), 2, target.size(2), target.size(3)}, target.options());
    flow = flow + refiner(join({target, warp(source, flow), flow}));
  }
  return flow;
}

}  // namespace sluice::paper
