#include "lite/format/intra.h"

namespace sluice::lite {
namespace {

// A row's shift in 32nds of a sample, by the direction's distance from horizontal or vertical.
constexpr std::array<int, 9> kSlopes = {0, 2, 5, 9, 13, 17, 21, 26, 32};

Sample to_sample(int value) { return static_cast<Sample>(std::clamp(value, 0, kMaxSample)); }

// Catmull-Rom weights in 64ths, for a position in 32nds.
constexpr auto kCubicTaps = [] {
  std::array<std::array<int16_t, 4>, 32> taps{};
  for (int t = 0; t < 32; ++t) {
    const int before = (-t * (32 - t) * (32 - t) + 512) >> 10;
    const int next = (t * (1024 + t * (128 - 3 * t)) + 512) >> 10;
    const int after = (-t * t * (32 - t) + 512) >> 10;
    taps[t] = {static_cast<int16_t>(before), static_cast<int16_t>(64 - before - next - after),
               static_cast<int16_t>(next), static_cast<int16_t>(after)};
  }
  return taps;
}();

}  // namespace

LikelyDirections likely_directions(const Frame& frame, Area area) {
  LikelyDirections likely{};
  int count = 0;
  const auto add = [&](int direction) {
    int* const end = likely.data() + count;
    if (count < kLikelyDirections && std::find(likely.data(), end, direction) == end) {
      likely[count++] = direction;
    }
  };
  add(kPlanar);
  for (const Unit* unit : {frame.neighbour(area, area.x - 1, area.y + area.height() - 1),
                           frame.neighbour(area, area.x + area.width() - 1, area.y - 1)}) {
    if (unit != nullptr && unit->intra()) {
      add(unit->direction);
    }
  }
  add(kFlat);
  add(kVertical);
  return likely;
}

Surround::Surround(const Frame& frame, int plane, Area area)
    : kernels_(frame.kernels),
      log_size_(area.log_width),
      size_(area.width()),
      smoothable_(plane == 0 && size_ > 4) {
  const int shift = subsampling(plane);
  const Area luma =
      Area::of(area.x << shift, area.y << shift, log_size_ + shift, log_size_ + shift);
  const Pixels samples = frame.unfiltered[plane].at(area.x, area.y);
  const auto decoded = [&](int x, int y) {
    return frame.precedes(luma, luma.x + x * (1 << shift), luma.y + y * (1 << shift));
  };
  // What is decoded is one unbroken stretch of the line. Its ends are repeated over the rest.
  // Beyond the block, a square of its own size is decoded either whole or not at all.
  const Size plane_end = frame.unfiltered[plane].size();
  const auto stretch = [&](bool beside, bool beyond, int room) {
    return beside ? std::min(beyond ? 2 * size_ : size_, room) : 0;
  };
  const int left = stretch(area.x > 0, decoded(-1, size_), plane_end.height - area.y);
  const int top = stretch(area.y > 0, decoded(size_, -1), plane_end.width - area.x);
  Sample* corner = &line_[2 * size_];
  for (int y = 0; y < left; ++y) {
    corner[-1 - y] = samples.row(y)[-1];
  }
  std::copy_n(samples.row(-1), top, corner + 1);
  if (left > 0) {
    *corner = samples.row(top > 0 ? -1 : 0)[-1];
  } else {
    *corner = top > 0 ? corner[1] : 128 << kExtraBits;
  }
  std::fill(line_.data(), corner - left, corner[-left]);
  std::fill(corner + top + 1, corner + 2 * size_ + 1, corner[top]);

  const int last = 4 * size_;
  for (int i = 1; smoothable_ && i < last; ++i) {
    smoothed_[i] = static_cast<Sample>((line_[i - 1] + 2 * line_[i] + line_[i + 1] + 2) >> 2);
  }
  smoothed_[0] = line_[0];
  smoothed_[last] = line_[last];
}

void Surround::predict(int direction, Canvas to) const {
  if (!is_turned(direction)) {
    predict_upright(direction, to);
    return;
  }
  Scratch<Sample, kMaxTransform> turned;
  predict_upright(direction, turned.view());
  kernels_.transpose(turned.view(), to, {size_, size_});
}

void Surround::predict_upright(int direction, Canvas to) const {
  const int off_axis = std::min(std::abs(direction - kHorizontal), std::abs(direction - kVertical));
  const bool smooth = smoothable_ && direction != kFlat && off_axis > (size_ == 8 ? 7 : 16 / size_);
  const Sample* corner = &(smooth ? smoothed_ : line_)[2 * size_];
  if (direction < kFirstAngle) {
    kernels_.smooth(corner, direction == kFlat, to, size_);
  } else {
    predict_angle(direction, corner, to);
  }
}

void Surround::predict_angle(int direction, const Sample* corner, Canvas to) const {
  const bool vertical = !is_turned(direction);
  const int along = vertical ? 1 : -1;
  const int turn = vertical ? direction - kVertical : kHorizontal - direction;
  const int slope = turn < 0 ? -kSlopes[-turn] : kSlopes[turn];
  const int size = size_;

  std::array<Sample, 4 * kMaxTransform> extended{};
  Sample* main = &extended[kMaxTransform + 1];  // main[0] is the corner
  if (vertical) {
    std::copy_n(corner, 2 * size + 1, main);
  } else {
    std::reverse_copy(corner - 2 * size, corner + 1, main);
  }
  main[2 * size + 1] = main[2 * size + 2] = main[2 * size + 3] = main[2 * size];
  for (int i = 1; slope < 0 && i <= 1 - (size * slope >> 5); ++i) {
    main[-i] = corner[-along * std::min((i * 32 - slope / 2) / -slope, size)];
  }
  kernels_.slant(main, slope, kCubicTaps.data()->data(), to, size);
  for (int y = 0; slope == 0 && y < size; ++y) {
    for (int x = 0; x < 3; ++x) {
      to.row(y)[x] = to_sample(to.row(y)[x] + ((corner[-along * (y + 1)] - *corner) >> (x + 1)));
    }
  }
}

}  // namespace sluice::lite
