// How a controller's map of offsets is met: by each CTU's quantiser, and within a CTU by the
// weight that the search gives to errors, which costs no bits to signal.
#pragma once

#include <span>

#include "lite/format/frame.h"

namespace sluice::lite {

// A map has an offset for each square of this size.
constexpr int kMapLog = 4;

constexpr Size squares_of(Size size) {
  return {divide_up(size.width, kMapLog), divide_up(size.height, kMapLog)};
}

// Adds to a map what the eye asks for: more for flat and dark squares, where errors show.
void favour_flat_and_dark(const Kernels& kernels, Pixels luma, Size size, std::span<float> map);

// One CTU's part of a map.
class Emphasis {
 public:
  Emphasis() { weights_.fill(1); }

  // The map is for a picture of `size`, which the frame may be a scaled form of. Its `mean` is left
  // to the weights, as the frame's lambda has set the quantisers' level. Unless the frame has
  // offsets, all is.
  Emphasis(const Frame& frame, std::span<const float> map, float mean, Size size, int column,
           int row);

  // The quantiser offset that suits the CTU. A change costs bits, so the one that is held stays
  // while it is near enough.
  [[nodiscard]] int offset() const { return offset_; }

  // A factor on the errors of an area, which is in the plane's coordinates.
  [[nodiscard]] float of(Area area, int plane) const {
    const int shift = kMapLog - subsampling(plane);
    const int left = (area.x >> shift) % kSide;
    const int top = (area.y >> shift) % kSide;
    const int columns = std::max(area.width() >> shift, 1);
    const int rows = std::max(area.height() >> shift, 1);
    float sum = 0;
    for (int y = top; y < top + rows; ++y) {
      for (int x = left; x < left + columns; ++x) {
        sum += weights_[y * kSide + x];
      }
    }
    return sum / static_cast<float>(columns * rows);
  }

 private:
  static constexpr int kSide = kCtu >> kMapLog;

  std::array<float, size_t{kSide} * kSide> weights_{};
  int offset_ = 0;
};

}  // namespace sluice::lite
