#include "lite/format/transform.h"

#include <cmath>
#include <numbers>

namespace sluice::lite {
namespace {

constexpr int kMinLog = 2;
constexpr int kSides = kMaxTransformLog - kMinLog + 1;
constexpr int kBases = 3;
constexpr int kBasisBits = 12;
constexpr int kFractionBits = 3;
constexpr int kMaxSineLog = 4;

struct Matrix {
  std::vector<int32_t> by_frequency;  // [frequency][sample]
  std::vector<int32_t> by_sample;     // [sample][frequency]
  // The same two in 16 bits, the second as [sample / 2][frequency][2].
  std::vector<int16_t> narrow;
  std::vector<int16_t> paired;
};

// DCT-II or DST-VII. No entry lies near a rounding tie, so every libm gives the same integers.
double basis_value(Basis basis, int size, int frequency, int sample) {
  constexpr double kPi = std::numbers::pi;
  if (basis == Basis::kCosine) {
    return std::sqrt((frequency == 0 ? 1.0 : 2.0) / size) *
           std::cos(kPi * frequency * (2 * sample + 1) / (2 * size));
  }
  const int distance = basis == Basis::kRisingSine ? sample + 1 : size - sample;
  return std::sqrt(4.0 / (2 * size + 1)) *
         std::sin(kPi * (2 * frequency + 1) * distance / (2 * size + 1));
}

Matrix make_matrix(Basis basis, int size) {
  const int count = size * size;
  Matrix matrix{std::vector<int32_t>(count), std::vector<int32_t>(count),
                std::vector<int16_t>(count), std::vector<int16_t>(count)};
  for (int frequency = 0; frequency < size; ++frequency) {
    for (int sample = 0; sample < size; ++sample) {
      const auto value = static_cast<int32_t>(
          std::lround(std::ldexp(basis_value(basis, size, frequency, sample), kBasisBits)));
      matrix.by_frequency[frequency * size + sample] = value;
      matrix.by_sample[sample * size + frequency] = value;
      matrix.narrow[frequency * size + sample] = static_cast<int16_t>(value);
      matrix.paired[(sample / 2 * size + frequency) * 2 + sample % 2] = static_cast<int16_t>(value);
    }
  }
  return matrix;
}

const Matrix& matrix_of(Basis basis, int log_size) {
  static const auto kMatrices = [] {
    std::array<std::array<Matrix, kSides>, kBases> all;
    for (int kind = 0; kind < kBases; ++kind) {
      for (int side = 0; side < kSides; ++side) {
        all[kind][side] = make_matrix(static_cast<Basis>(kind), 1 << (side + kMinLog));
      }
    }
    return all;
  }();
  return kMatrices[static_cast<int>(basis)][log_size - kMinLog];
}

Scan make_scan(int width, int height) {
  Scan scan;
  for (int v = 0; v < height; ++v) {
    for (int u = 0; u < width; ++u) {
      int band = 0;
      for (const int start : {1, 3, 6, 12}) {
        band += u + v >= start ? 1 : 0;
      }
      scan.order.push_back(
          {static_cast<uint8_t>(u), static_cast<uint8_t>(v), static_cast<uint8_t>(band)});
    }
  }
  std::ranges::stable_sort(scan.order, {},
                           [=](Frequency at) { return at.u * height + at.v * width; });
  scan.ranks.resize(scan.order.size());
  for (int rank = 0; const Frequency at : scan.order) {
    scan.ranks[at.v * width + at.u] = static_cast<int16_t>(rank++);
  }
  return scan;
}

}  // namespace

Block luma_block(const Unit& unit, int index) {
  Block block{.area = unit.split ? unit.area.quarter(index) : unit.area,
              .bit = static_cast<uint8_t>(index)};
  if (unit.intra()) {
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

Block chroma_block(const Unit& unit, int plane) {
  return {.area = unit.area.in_plane(plane),
          .plane = static_cast<uint8_t>(plane),
          .bit = static_cast<uint8_t>(Unit::kFirstChromaBit + plane - 1)};
}

void forward_transform(const Kernels& kernels, const Block& block, Pixels a, Pixels b,
                       Coefficients& coefficients) {
  const Size size = block.area.size();
  const Matrix& vertical = matrix_of(block.vertical, block.area.log_height);
  const Matrix& horizontal = matrix_of(block.horizontal, block.area.log_width);
  kernels.forward(a, b, horizontal.paired.data(), vertical.narrow.data(),
                  coefficients.values.data(), size);
}

void add_residual(const Kernels& kernels, const Block& block, View<const int16_t> levels, int step,
                  Pixels prediction, Canvas to) {
  const Size size = block.area.size();
  // Most levels are zero, so only the corner that holds the others is multiplied.
  Size used{0, 0};
  std::array<int16_t, kMaxTransform> in_column{};
  for (int v = 0; v < size.height; ++v) {
    int16_t in_row = 0;
    for (int u = 0; u < size.width; ++u) {
      in_column[u] = static_cast<int16_t>(in_column[u] | levels.row(v)[u]);
      in_row = static_cast<int16_t>(in_row | levels.row(v)[u]);
    }
    used.height = in_row != 0 ? (v | 3) + 1 : used.height;
  }
  for (int u = 0; u < size.width; ++u) {
    used.width = in_column[u] != 0 ? u + 1 : used.width;
  }

  Coefficients values;
  for (int v = 0; v < used.height; ++v) {
    for (int u = 0; u < used.width; ++u) {
      const int64_t value = (int64_t{levels.row(v)[u]} * step + 16) >> (8 - kFractionBits);
      values.view().row(v)[u] = static_cast<int32_t>(std::clamp<int64_t>(value, -65535, 65535));
    }
  }
  const Matrix& vertical = matrix_of(block.vertical, block.area.log_height);
  const Matrix& horizontal = matrix_of(block.horizontal, block.area.log_width);
  Coefficients rows;
  kernels.multiply(values.view(), horizontal.by_frequency.data(), used.width, kBasisBits,
                   rows.values.data(), {size.width, used.height});
  kernels.multiply({vertical.by_sample.data(), size.height}, rows.values.data(), used.height,
                   kBasisBits + kFractionBits, values.values.data(), size);
  kernels.add(prediction, values.values.data(), to, size);
}

const Scan& scan_of(Area area) {
  static const auto kScans = [] {
    std::array<std::array<Scan, kSides>, kSides> all;
    for (int across = 0; across < kSides; ++across) {
      for (int down = 0; down < kSides; ++down) {
        all[across][down] = make_scan(1 << (across + kMinLog), 1 << (down + kMinLog));
      }
    }
    return all;
  }();
  return kScans[area.log_width - kMinLog][area.log_height - kMinLog];
}

}  // namespace sluice::lite
