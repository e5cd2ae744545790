// A unit is a leaf of the CTU's quadtree: a rectangle with one prediction.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstdlib>

#include "lite/kernels/kernels.h"

namespace sluice::lite {

// A coding tree unit (CTU) is a square of 64 by 64 luma samples.
constexpr int kCtuLog = 6;
constexpr int kCtu = 1 << kCtuLog;
constexpr int kCellLog = 3;
constexpr int kCell = 1 << kCellLog;
constexpr int kMaxTransformLog = 5;
constexpr int kMaxTransform = 1 << kMaxTransformLog;
constexpr int kReferences = 4;
constexpr int kMaxVector = 8191;

// In quarters of a luma sample.
struct alignas(4) Vector {
  int16_t x = 0;
  int16_t y = 0;

  static Vector clamped(int x, int y) {
    return {static_cast<int16_t>(std::clamp(x, -kMaxVector, kMaxVector)),
            static_cast<int16_t>(std::clamp(y, -kMaxVector, kMaxVector))};
  }
  int distance(Vector other) const { return std::abs(x - other.x) + std::abs(y - other.y); }
  bool operator==(Vector other) const {
    return std::bit_cast<uint32_t>(*this) == std::bit_cast<uint32_t>(other);
  }
};

// One word, because the search copies and compares these all the time.
struct alignas(8) Hypothesis {
  Vector vector;
  int32_t reference = -1;

  bool used() const { return reference >= 0; }
  bool operator==(Hypothesis other) const {
    return std::bit_cast<uint64_t>(*this) == std::bit_cast<uint64_t>(other);
  }
};

// One hypothesis, or two whose predictions are averaged.
using Motion = std::array<Hypothesis, 2>;

inline bool same(const Motion& a, const Motion& b) { return a[0] == b[0] && a[1] == b[1]; }

enum class Partition : uint8_t { kNone, kQuarters, kRows, kColumns };
enum class Mode : uint8_t { kMerge, kSingle, kDouble, kIntra };
enum class Residual : uint8_t { kNone, kSplit, kChromaOnly, kWhole };
// Which bases a unit's luma is transformed with.
enum class Bases : uint8_t { kUsual, kOther, kNone };

struct alignas(8) Area {
  int16_t x = 0;
  int16_t y = 0;
  int16_t log_width = 0;
  int16_t log_height = 0;

  static Area of(int x, int y, int log_width, int log_height) {
    return {static_cast<int16_t>(x), static_cast<int16_t>(y), static_cast<int16_t>(log_width),
            static_cast<int16_t>(log_height)};
  }
  int width() const { return 1 << log_width; }
  int height() const { return 1 << log_height; }
  Size size() const { return {width(), height()}; }
  int log_area() const { return log_width + log_height; }
  bool fits_transform() const { return std::max(log_width, log_height) <= kMaxTransformLog; }
  bool allows_intra() const { return log_width == log_height && fits_transform(); }

  // In reading order.
  Area quarter(int index) const {
    return of(x + ((index & 1) << (log_width - 1)), y + (index >> 1 << (log_height - 1)),
              log_width - 1, log_height - 1);
  }
  Area half(Partition partition, int index) const {
    return partition == Partition::kRows
               ? of(x, y + index * height() / 2, log_width, log_height - 1)
               : of(x + index * width() / 2, y, log_width - 1, log_height);
  }
  // The same place in a plane's own coordinates.
  Area in_plane(int plane) const {
    return plane == 0 ? *this : of(x >> 1, y >> 1, log_width - 1, log_height - 1);
  }
};

// Of up to eight bits. Plain x86-64 has no instruction for this, and std::popcount calls a
// function.
constexpr int count_bits(unsigned byte) {
  constexpr uint64_t kByNibble = 0x4332322132212110;
  return static_cast<int>((kByNibble >> 4 * (byte & 15U) & 15U) +
                          (kByNibble >> 4 * (byte >> 4U) & 15U));
}

struct Unit {
  Area area;
  Motion motion{};
  Mode mode = Mode::kMerge;
  uint8_t merge_index = 0;
  std::array<uint8_t, 2> predictor_index{};
  uint8_t direction = 0;
  // Luma is transformed, and intra-predicted, in four quarters.
  bool split = false;
  Bases bases = Bases::kUsual;
  // A bit for each block that has levels: 0 to 3 for luma, 4 for U, 5 for V.
  uint8_t coded = 0;

  static constexpr unsigned kLumaBits = 0x0f;
  static constexpr int kFirstChromaBit = 4;

  bool intra() const { return mode == Mode::kIntra; }
  bool skipped() const { return mode == Mode::kMerge && coded == 0; }
  bool has_luma() const { return (coded & kLumaBits) != 0; }
  int coded_blocks() const { return count_bits(coded); }
  int chroma_bits() const { return coded >> kFirstChromaBit; }
  Residual residual() const {
    if (split) {
      return Residual::kSplit;
    }
    if (has_luma()) {
      return Residual::kWhole;
    }
    return coded == 0 ? Residual::kNone : Residual::kChromaOnly;
  }
};

}  // namespace sluice::lite
