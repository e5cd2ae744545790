#include "lite/encoder/feature_maps.h"

namespace sluice::lite {

void write_feature_maps(const Reference& frame, Size grid, float* maps) {
  const Size cells = frame.cells.size();
  const int count = grid.width * grid.height;
  for (int index = 0; index < count; ++index) {
    const auto range = [](int part, int parts, int length) {
      const auto start = static_cast<int>(int64_t{part} * length / parts);
      return std::pair{start,
                       std::max(start + 1, static_cast<int>(int64_t{part + 1} * length / parts))};
    };
    const auto [left, right] = range(index % grid.width, grid.width, cells.width);
    const auto [top, bottom] = range(index / grid.width, grid.height, cells.height);
    std::array<int, kFeatureMaps> sums{};
    for (int y = top; y < bottom; ++y) {
      for (int x = left; x < right; ++x) {
        const Unit& unit = frame.cells(x, y);
        const Hypothesis first = unit.motion[0];
        sums[0] += frame.activity(x, y);
        sums[1] += first.used() ? std::min(2 * log_scale(first.vector.distance({}) /
                                                         std::abs(frame.ages[first.reference])),
                                           128)
                                : 0;
        sums[2] += unit.intra() ? 0 : (frame.activity(x, y) == 0 ? 128 : 64);
        sums[3] += (2 * kCtuLog - unit.area.log_area()) * 128 / 6;
      }
    }
    for (int map = 0; map < kFeatureMaps; ++map) {
      maps[map * count + index] =
          static_cast<float>(sums[map]) / static_cast<float>(128 * (right - left) * (bottom - top));
    }
  }
}

}  // namespace sluice::lite
