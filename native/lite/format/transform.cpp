#include "lite/format/transform.h"

#include <cmath>
#include <numbers>

namespace sluice::lite {
namespace {

constexpr int kMinLog = 2;
constexpr int kSides = kMaxTransformLog - kMinLog + 1;
constexpr int kBases = 4;
constexpr int kBasisBits = 12;
constexpr int kFractionBits = 3;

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
  if (basis == Basis::kIdentity) {
    return frequency == sample ? 1 : 0;
  }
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
  Coefficients values;
  const Size used = kernels.dequantize(levels, step, values.view(), size);
  const Matrix& vertical = matrix_of(block.vertical, block.area.log_height);
  const Matrix& horizontal = matrix_of(block.horizontal, block.area.log_width);
  Coefficients rows;
  kernels.multiply(values.view(), horizontal.by_frequency.data(), used.width, kBasisBits,
                   rows.values.data(), {size.width, used.height});
  kernels.multiply({vertical.by_sample.data(), size.height}, rows.values.data(), used.height,
                   kBasisBits + kFractionBits - kExtraBits, values.values.data(), size);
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
