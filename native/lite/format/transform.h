// Separable integer transforms, and the order in which their coefficients are coded.
#pragma once

#include <span>

#include "lite/format/grid.h"
#include "lite/format/unit.h"

namespace sluice::lite {

// The sine bases suit errors that grow toward the far, or the near, end of a block. The identity
// suits text and lines.
enum class Basis : uint8_t { kCosine, kRisingSine, kFallingSine, kIdentity };

// A rectangle of one plane that is transformed as a whole.
struct Block {
  Area area;  // in the plane's coordinates
  uint8_t plane = 0;
  uint8_t bit = 0;  // of Unit::coded
  Basis horizontal = Basis::kCosine;
  Basis vertical = Basis::kCosine;
};

constexpr int kMaxSineLog = 4;

inline Block luma_block(const Unit& unit, int index) {
  Block block{.area = unit.split ? unit.area.quarter(index) : unit.area,
              .bit = static_cast<uint8_t>(index)};
  if (unit.bases == Bases::kNone) {
    block.horizontal = block.vertical = Basis::kIdentity;
  } else if (unit.bases == Bases::kOther) {
    const bool usually_sine = unit.intra() ? block.area.log_width <= kMaxSineLog : unit.split;
    block.horizontal = block.vertical = usually_sine ? Basis::kCosine : Basis::kRisingSine;
  } else if (unit.intra()) {
    if (block.area.log_width <= kMaxSineLog) {
      block.horizontal = block.vertical = Basis::kRisingSine;
    }
  } else if (unit.split) {
    // Motion fits best at a unit's centre, so errors grow toward its edges.
    if (block.area.log_width <= kMaxSineLog) {
      block.horizontal = index % 2 == 0 ? Basis::kFallingSine : Basis::kRisingSine;
    }
    if (block.area.log_height <= kMaxSineLog) {
      block.vertical = index / 2 == 0 ? Basis::kFallingSine : Basis::kRisingSine;
    }
  }
  return block;
}

inline Block chroma_block(const Unit& unit, int plane) {
  return {.area = unit.area.in_plane(plane),
          .plane = static_cast<uint8_t>(plane),
          .bit = static_cast<uint8_t>(Unit::kFirstChromaBit + plane - 1)};
}

inline int luma_blocks(const Unit& unit) { return unit.split ? 4 : 1; }
inline bool is_coded(const Unit& unit, const Block& block) {
  return (unit.coded >> block.bit & 1) != 0;
}

// In eighths of an orthonormal coefficient, in packed rows.
using Coefficients = Scratch<int32_t, kMaxTransform>;

// Transforms a - b.
void forward_transform(const Kernels& kernels, const Block& block, Pixels a, Pixels b,
                       Coefficients& coefficients);

// Writes prediction + inverse(levels * step), with the step in 256ths.
void add_residual(const Kernels& kernels, const Block& block, View<const int16_t> levels, int step,
                  Pixels prediction, Canvas to);

constexpr int kBands = 5;

struct alignas(4) Frequency {
  uint8_t u;
  uint8_t v;
  uint8_t band;
};

// From low frequencies to high.
struct Scan {
  std::vector<Frequency> order;
  std::vector<int16_t> ranks;  // each coefficient's place in `order`, in packed rows
};

const Scan& scan_of(Area area);

}  // namespace sluice::lite
