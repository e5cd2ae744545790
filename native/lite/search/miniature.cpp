#include "lite/search/miniature.h"

#include <cmath>

#include "lite/search/tuning.h"

namespace sluice::lite {
namespace {

constexpr int kSide = kCoarse / 4;
// A square may lie wholly outside, and a row of places is rounded up.
constexpr int kLeft = kSide;
constexpr int kRight = kSide + 40;

Size size_of(Size picture) {
  return {std::max(picture.width / 4, 1), std::max(picture.height / 4, 1)};
}

int distance_of(Octets a, Octets b, Size size) {
  int sum = 0;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      sum += std::abs(a.row(y)[x] - b.row(y)[x]);
    }
  }
  return sum;
}

struct Moments {
  double mean;
  double deviation;
};

Moments moments_of(Octets samples, Size size) {
  int64_t sum = 0;
  int64_t squares = 0;
  for (int y = 0; y < size.height; ++y) {
    int row_sum = 0;
    int row_squares = 0;
    for (const int sample : std::span(samples.row(y), size.width)) {
      row_sum += sample;
      row_squares += sample * sample;
    }
    sum += row_sum;
    squares += row_squares;
  }
  const double count = static_cast<double>(size.width) * size.height;
  const double mean = static_cast<double>(sum) / count;
  return {mean, std::sqrt(std::max(static_cast<double>(squares) / count - mean * mean, 0.0))};
}

}  // namespace

size_t Miniature::bytes_for(Size picture) {
  const Size size = size_of(picture);
  return static_cast<size_t>(kLeft + size.width + kRight) * (size.height + 2 * kSide);
}

Miniature::Miniature(const uint8_t* bytes, Size picture)
    : size_(size_of(picture)),
      origin_(Octets{bytes, kLeft + size_.width + kRight}.at(kLeft, kSide)) {}

void Miniature::write(const Kernels& kernels, Pixels luma, Size picture, uint8_t* bytes) {
  const Size size = size_of(picture);
  const View<uint8_t> rows = View<uint8_t>{bytes, kLeft + size.width + kRight}.at(0, kSide);
  for (int y = 0; y < size.height; ++y) {
    uint8_t* row = rows.row(y) + kLeft;
    if (std::min(picture.width, picture.height) >= 4) {
      kernels.shrink(luma.at(0, 4 * y), row, size.width);
    } else {
      std::fill_n(row, size.width, 0);
    }
    std::fill_n(row - kLeft, kLeft, row[0]);
    std::fill_n(row + size.width, kRight, row[size.width - 1]);
  }
  for (int y = 0; y < kSide; ++y) {
    std::copy_n(rows.row(0), rows.stride, rows.row(-1 - y));
    std::copy_n(rows.row(size.height - 1), rows.stride, rows.row(size.height + y));
  }
}

Vector Miniature::find(const Kernels& kernels, int x, int y, const Miniature& other, int age,
                       Vector likely) const {
  const int left = std::clamp(x / 4, 0, std::max(size_.width - kSide, 0));
  const int top = std::clamp(y / 4, 0, std::max(size_.height - kSide, 0));
  const Octets block = origin_.at(left, top);
  const auto inside = [](int at, int length) { return std::clamp(at, -kSide, length); };
  const int centre_x = inside(left + ((likely.x + 8) >> 4), size_.width);
  const int centre_y = inside(top + ((likely.y + 8) >> 4), size_.height);
  // What half a place along each axis can cost.
  const int slack = kCoarseNoise + (distance_of(block, block.at(1, 0), {kSide, kSide}) +
                                    distance_of(block, block.at(0, 1), {kSide, kSide})) /
                                       4;
  int least = distance_of(block, other.origin_.at(centre_x, centre_y), {kSide, kSide});
  Vector best = likely;
  const auto search = [&](int around_x, int around_y, int across, int down) {
    const int first = inside(around_x - across, size_.width);
    const int count = (inside(around_x + across - 1, size_.width) - first + 32) / 32 * 32;
    for (int v = inside(around_y - down, size_.height); v <= inside(around_y + down, size_.height);
         ++v) {
      const uint32_t key =
          kernels.best_match(block, other.origin_.at(first, v), count, centre_x - first);
      const int distance = static_cast<int>(key >> 16U) + std::abs(v - centre_y) / 2;
      if (distance < least) {
        least = distance;
        best =
            Vector::clamped(16 * (first + static_cast<int>(key & 0xffffU) - left), 16 * (v - top));
      }
    }
  };
  if (least > slack / 2) {
    search(centre_x, centre_y, 16, std::min(4 + std::abs(age), 16));
  }
  if (least > slack) {
    const int reach = std::min(kCoarseReach + kCoarseGrowth * std::abs(age), kMostCoarseReach) / 4;
    search(left, top, reach, reach / 2);
  }
  return best;
}

float Miniature::distance(const Miniature& other) const {
  return static_cast<float>(distance_of(origin_, other.origin_, size_)) /
         static_cast<float>(size_.width * size_.height);
}

Fade Miniature::fade_from(const Miniature& other) const {
  const Moments own = moments_of(origin_, size_);
  const Moments old = moments_of(other.origin_, size_);
  const auto gain = static_cast<int>(
      std::lround(128 * std::min((own.deviation + 0.01) / (old.deviation + 0.01), 4.0)));
  const Fade fade{gain - 128,
                  std::clamp(static_cast<int>(std::lround(2 * (own.mean - old.mean * gain / 128))),
                             -1024, 1024)};
  if (std::abs(own.mean - old.mean) + std::abs(own.deviation - old.deviation) < kLeastFade) {
    return {};
  }
  int left = 0;
  for (int y = 0; y < size_.height; ++y) {
    for (int x = 0; x < size_.width; ++x) {
      left += std::abs(origin_.row(y)[x] - fade.apply(other.origin_.row(y)[x]));
    }
  }
  return static_cast<float>(left) <
                 kFadeGain * static_cast<float>(distance_of(origin_, other.origin_, size_))
             ? fade
             : Fade{};
}

}  // namespace sluice::lite
