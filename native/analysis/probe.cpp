#include "analysis/probe.h"

#include <limits>

#include "lite/format/inter.h"
#include "lite/search/miniature.h"
#include "lite/search/scroll.h"

namespace sluice::analysis {
namespace {

using lite::Vector;

constexpr lite::Size kSize{kSide, kSide};
// What interpolating reads beyond a square.
constexpr int kReach = 4;
// Sums of absolute differences: nothing is worth finding under the first, and over the second the
// motion has probably changed by much.
constexpr int kFound = kArea / 4;
constexpr int kLost = 6 * kArea;

Vector whole(Vector vector) { return Vector::clamped((vector.x + 2) & ~3, (vector.y + 2) & ~3); }

}  // namespace

void Probe::remember(const Luma& luma) {
  kernels_->copy(luma.samples.at(x_, y_), {samples_.data(), kSide}, kSize);
  std::array<uint8_t, kSide> flat{};
  const lite::Pixels mean{flat.data(), 0};
  flat.fill(static_cast<uint8_t>((kernels_->sad(kept(), mean, kSize) + kArea / 2) / kArea));
  detail_ = spectrum_against(mean);
}

Spectrum Probe::follow(const Luma& luma, const Probe& left, const Probe& above) {
  const Vector last = motion_;
  const std::array starts = {Vector{}, whole(last), whole(left.motion_), whole(above.motion_)};
  error_ = std::numeric_limits<int>::max();
  for (const Vector start : starts) {
    consider(luma, start);
  }
  for (int step = error_ > kLost ? 32 : 4; step >= 4; step /= 2) {
    descend(luma, step, 6);
  }
  const lite::Patch patch{kept(), kSize, x_, y_};
  if (error_ > kLost && lite::looks_drawn(patch)) {
    if (const auto scroll =
            lite::find_scroll(*kernels_, patch, luma.samples, luma.size, std::array{motion_})) {
      consider(luma, *scroll);
    }
  }
  // Steady motion keeps its fraction.
  if (error_ > kFound && (last.distance(motion_) > 4 || !consider(luma, last))) {
    descend(luma, 2, 1);
  }
  descend(luma, 1, 1);
  lite::Scratch<uint8_t, kSide> spare;
  return spectrum_against(moved(luma, motion_, spare.view()));
}

lite::Pixels Probe::seek(const Luma& luma, std::span<const Vector> starts, Vector coarse,
                         lite::Canvas spare) {
  error_ = std::numeric_limits<int>::max();
  consider(luma, {});
  consider(luma, starts[0]);
  first_error_ = error_;
  for (const Vector start : starts.subspan(1)) {
    if (error_ > kFound) {
      consider(luma, start);
    }
  }
  for (const auto& [right, below] : lite::kCoarseErrors) {
    if (error_ > kLost / 2) {
      consider(luma, whole(Vector::clamped(coarse.x + 4 * right, coarse.y + 4 * below)));
    }
  }
  descend(luma, 4, 4);
  descend(luma, 2, 1);
  descend(luma, 1, 1);
  return moved(luma, motion_, spare);
}

int Probe::distance(lite::Pixels other) const { return kernels_->sad(kept(), other, kSize); }

Spectrum Probe::spectrum_against(lite::Pixels other) const {
  lite::Coefficients coefficients;
  lite::forward_transform(*kernels_, {.area = lite::Area::of(0, 0, kSideLog, kSideLog)}, kept(),
                          other, coefficients);
  Spectrum squares;
  for (int i = 0; i < kArea; ++i) {
    const float value = static_cast<float>(coefficients.values[i]) / 8;
    squares[i] = value * value;
  }
  return squares;
}

// No samples, where the square would leave the picture.
lite::Pixels Probe::moved(const Luma& luma, Vector vector, lite::Canvas spare) const {
  const int x = x_ + (vector.x >> 2);
  const int y = y_ + (vector.y >> 2);
  const int margin = ((vector.x | vector.y) & 3) == 0 ? 0 : kReach;
  if (std::min(x, y) < margin || x + kSide + margin > luma.size.width ||
      y + kSide + margin > luma.size.height) {
    return {};
  }
  return lite::interpolated(*kernels_, 0, luma.samples.at(x, y), vector, kSize, spare);
}

bool Probe::consider(const Luma& luma, Vector vector) {
  if (vector == motion_ && error_ != std::numeric_limits<int>::max()) {
    return false;
  }
  lite::Scratch<uint8_t, kSide> spare;
  const lite::Pixels found = moved(luma, vector, spare.view());
  const int error = found.data == nullptr ? error_ : kernels_->sad(kept(), found, kSize);
  if (error >= error_) {
    return false;
  }
  error_ = error;
  motion_ = vector;
  return true;
}

void Probe::descend(const Luma& luma, int step, int rounds) {
  const auto along = [&](int x, int y) {
    return consider(luma, Vector::clamped(motion_.x + x, motion_.y + y)) ||
           consider(luma, Vector::clamped(motion_.x - x, motion_.y - y));
  };
  for (bool better = true; better && rounds > 0 && error_ > kFound; --rounds) {
    better = along(step, 0);
    better = along(0, step) || better;
  }
}

}  // namespace sluice::analysis
