// A square of a source frame, which is looked for in the next one.
#pragma once

#include <array>

#include "lite/format/transform.h"

namespace sluice::analysis {

constexpr int kSideLog = 4;
constexpr int kSide = 1 << kSideLog;
constexpr int kArea = kSide * kSide;

// The squares of its orthonormal coefficients, the mean's first.
using Spectrum = std::array<float, kArea>;

struct Luma {
  lite::Pixels samples;
  lite::Size size;
};

// Where a cell's probe starts along one axis. Probes are staggered by their cell along the other,
// so that no stripe of the picture slips between them.
inline int place(int cell, int cells, int across, int length) {
  const int room = std::max(length / cells - kSide, 0);
  return std::clamp(cell * length / cells + room * (across * 3 % 5) / 4, 0,
                    std::max(length - kSide, 0));
}

class Probe {
 public:
  Probe(const lite::Kernels& kernels, int x, int y) : kernels_(&kernels), x_(x), y_(y) {}

  // Keeps this frame's samples, which saves copying a picture.
  void remember(const Luma& luma);

  // Finds where they went, and returns what that place does not predict of them.
  Spectrum follow(const Luma& luma, const Probe& left, const Probe& above);

  // Finds where they are in any other frame, from these motions on. Returns the samples there.
  lite::Pixels seek(const Luma& luma, std::span<const lite::Vector> starts, lite::Vector coarse,
                    lite::Canvas spare);

  // The distance at rest or at the first of those motions, whichever was less.
  [[nodiscard]] int first_error() const { return first_error_; }
  [[nodiscard]] int distance(lite::Pixels other) const;
  // What other samples do not predict of those that are kept.
  [[nodiscard]] Spectrum spectrum_against(lite::Pixels other) const;
  // Of the samples that are kept, less their mean.
  [[nodiscard]] const Spectrum& detail() const { return detail_; }
  // In quarters of a sample.
  [[nodiscard]] lite::Vector motion() const { return motion_; }

 private:
  [[nodiscard]] lite::Pixels kept() const { return {samples_.data(), kSide}; }
  [[nodiscard]] lite::Pixels moved(const Luma& luma, lite::Vector vector, lite::Canvas spare) const;
  bool consider(const Luma& luma, lite::Vector vector);
  void descend(const Luma& luma, int step, int rounds);

  const lite::Kernels* kernels_;
  int x_;
  int y_;
  std::array<uint8_t, kArea> samples_{};
  Spectrum detail_{};
  lite::Vector motion_;
  int error_ = 0;
  int first_error_ = 0;
};

}  // namespace sluice::analysis
