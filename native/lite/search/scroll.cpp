#include "lite/search/scroll.h"

#include <limits>

namespace sluice::lite {
namespace {

// A patch is judged by so many of its rows.
constexpr int kRows = 8;
constexpr int kReach = 512;
// A motion fits if it is out by no more than this, on average.
constexpr int kFitting = 3;
// Neighbours that are further apart than this lie on an edge that no lens would give.
constexpr int kSharp = 48;

Pixels some_rows(Pixels block, const Patch& patch) {
  return {block.data, block.stride * (patch.size.height / kRows)};
}

}  // namespace

bool looks_drawn(const Patch& patch) {
  int equal = 0;
  int sharp = 0;
  for (int y = 0; y < kRows; ++y) {
    const Sample* row = some_rows(patch.samples, patch).row(y);
    for (int x = 1; x < patch.size.width; ++x) {
      const int step = std::abs(row[x] - row[x - 1]);
      equal += step == 0 ? 1 : 0;
      sharp += step > kSharp << kExtraBits ? 1 : 0;
    }
  }
  const int samples = patch.size.width * kRows;
  return 3 * equal > samples && 32 * sharp > samples;
}

std::optional<Vector> find_scroll(const Kernels& kernels, const Patch& patch, Pixels picture,
                                  Size bounds, std::span<const Vector> likely) {
  int least = std::numeric_limits<int>::max();
  std::optional<Vector> best;
  const auto consider = [&](int across, int down) {
    const int x = patch.x + across;
    const int y = patch.y + down;
    if (std::min(x, y) < 0 || x + patch.size.width > bounds.width ||
        y + patch.size.height > bounds.height) {
      return;
    }
    const int error = kernels.sad(some_rows(patch.samples, patch),
                                  some_rows(picture.at(x, y), patch), {patch.size.width, kRows});
    if (error < least) {
      least = error;
      best = Vector::clamped(4 * across, 4 * down);
    }
  };
  for (const Vector motion : likely) {
    consider(motion.x >> 2, motion.y >> 2);
  }
  if (least <= kFitting * patch.size.width * kRows) {
    return best;
  }
  least /= 2;
  best.reset();
  for (int distance = 1; distance <= kReach; ++distance) {
    consider(0, distance);
    consider(0, -distance);
    consider(distance, 0);
    consider(-distance, 0);
  }
  return best;
}

}  // namespace sluice::lite
