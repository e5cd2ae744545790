// Pictures as tensors: colour, size and motion.
#pragma once

#include <array>

#include "paper/layers.h"
#include "sluice.h"

namespace sluice::paper {

struct Size {
  int64_t width = 0;
  int64_t height = 0;

  static Size of(const Tensor& map) { return {map.size(3), map.size(2)}; }

  // Returns the size in blocks of `side`, counting a part as a whole.
  [[nodiscard]] Size in_blocks(int64_t side) const {
    return {(width + side - 1) / side, (height + side - 1) / side};
  }

  [[nodiscard]] Size aligned(int64_t side) const {
    const Size blocks = in_blocks(side);
    return {blocks.width * side, blocks.height * side};
  }

  bool operator==(const Size&) const = default;
};

// Batches of luma, and of blue and red chroma at half its size.
struct Planes {
  Tensor luma;
  Tensor chroma;
};

// Converts to three full planes in [0, 1], and back.
Tensor from_planes(const Planes& planes, const sluice_paper_colour& colour);
Planes to_planes(const Tensor& picture, const sluice_paper_colour& colour);

// Keeps the top left corner.
Tensor crop(const Tensor& map, Size size);

// Repeats the last row and column.
Tensor extend(const Tensor& map, Size size);

// Bicubic, with a kernel that widens to filter what a smaller picture cannot hold.
Tensor resize(const Tensor& picture, Size size);

// Stretches a map about its top left corner, as a picture of size `from` is to one of size `to`.
Tensor stretch(const Tensor& map, Size from, Size to, Size result);

// Bilinear.
Tensor twice_the_size(const Tensor& map, bool align_corners = false);
Tensor half_the_size(const Tensor& map);

// Bilinear, to any size, and with no limit on the values.
Tensor spread(const Tensor& map, Size size);

// Fetches each sample from where the flow, in samples right and down, points.
Tensor warp(const Tensor& map, const Tensor& flow);
// The same with less blur, which would add up from frame to frame.
Tensor warp_bicubic(const Tensor& map, const Tensor& flow);

// Keeps more detail: it finds the half samples with eight taps, and is bicubic only between those.
// Its gradient is that of warp_bicubic.
Tensor warp_sharply(const Tensor& map, const Tensor& flow);

// Optical flow by a pyramid of four small networks (SPyNet: Ranjan and Black, 2017).
class FlowNetwork {
 public:
  explicit FlowNetwork(const Scope& scope);

  // Returns the flow that warps the reference onto the picture.
  Tensor operator()(const Tensor& picture, const Tensor& reference) const;

 private:
  std::array<Layer, 4> coarse_to_fine_;
};

}  // namespace sluice::paper
