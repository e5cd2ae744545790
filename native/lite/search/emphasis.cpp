#include "lite/search/emphasis.h"

#include <cmath>
#include <numbers>

#include "lite/search/costs.h"
#include "lite/search/tuning.h"

namespace sluice::lite {

void favour_flat_and_dark(const Kernels& kernels, Pixels luma, Size size, std::span<float> map) {
  constexpr int kSquare = 1 << kMapLog;
  if (std::min(size.width, size.height) < kSquare) {
    return;
  }
  const std::array<Sample, kSquare> black{};
  const int columns = squares_of(size).width;
  // Over the squares that have detail, and so bits, the changes come to nothing.
  float sum = 0;
  float details_sum = 0;
  for (int at = 0; float& offset : map) {
    const Pixels square = luma.at(std::min(at % columns * kSquare, size.width - kSquare),
                                  std::min(at / columns * kSquare, size.height - kSquare));
    ++at;
    std::array<uint16_t, 16> details{};
    kernels.cell_details(square, {kSquare, kSquare}, 1, details.data());
    // As in SSIM, an error counts against the variance around it. A cell's sum is about 64 times
    // its deviation.
    float weight = 0;
    float detail = 0.01F;
    for (const int cell : {0, 1, 8, 9}) {
      const float deviation = static_cast<float>(details[cell]) / 64;
      detail += quick_log2(1 + deviation * deviation / 16);
      weight += 1 / (1 + deviation * deviation / kFlatVariance);
    }
    const float light =
        static_cast<float>(kernels.sad(square, {black.data(), 0}, {kSquare, kSquare})) /
        (kSquare * kSquare);
    const float change = kFlatPower * quick_log2(weight) * std::numbers::ln2_v<float> +
                         kDarkRise * std::clamp(1 - light / 96, 0.0F, 1.0F);
    offset += change;
    sum += detail * change;
    details_sum += detail;
  }
  for (float& offset : map) {
    offset -= sum / details_sum;
  }
}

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
  if (frame.current->tools.offsets) {
    offset_ = stays ? held : static_cast<int>(std::lround(units));
  }
  for (float& weight : weights_) {
    weight = std::exp(weight - kUnit * static_cast<float>(offset_));
  }
}

}  // namespace sluice::lite
