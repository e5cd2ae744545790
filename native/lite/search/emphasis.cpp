#include "lite/search/emphasis.h"

#include <cmath>
#include <numbers>

#include "lite/search/tuning.h"

namespace sluice::lite {

Emphasis::Emphasis(const Frame& frame, std::span<const float> map, float mean, Size size,
                   int column, int row) {
  constexpr float kUnit = std::numbers::ln2_v<float> * kOffsetUnit / kLambdaOctave;
  const Size squares = squares_of(size);
  const Size coded = frame.current->size;
  float sum = 0;
  for (int at = 0; float& wanted : weights_) {
    // The square of the full picture under this one's centre.
    const int x = (2 * (column * kSide + at % kSide) + 1) * size.width / (2 * coded.width);
    const int y = (2 * (row * kSide + at++ / kSide) + 1) * size.height / (2 * coded.height);
    wanted = std::clamp(
        map[std::min(y, squares.height - 1) * squares.width + std::min(x, squares.width - 1)],
        -kMaxOffset * kUnit, kMaxOffset * kUnit);
    sum += wanted;
  }
  const float units =
      std::clamp((sum / (kSide * kSide) - mean) / kUnit, -1.0F * kMaxOffset, 1.0F * kMaxOffset);
  const int8_t held = frame.current->map(column, row);
  const bool stays = !frame.intra && std::abs(units - static_cast<float>(held)) < kOffsetInertia;
  offset_ = stays ? held : static_cast<int>(std::lround(units));
  for (float& weight : weights_) {
    weight = std::exp(weight - kUnit * static_cast<float>(offset_));
  }
}

}  // namespace sluice::lite
