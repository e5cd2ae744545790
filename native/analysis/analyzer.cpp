// Measures source frames before they are coded: how many bits they will need, and how much of each
// part's error the next frame would inherit.
#include <bit>
#include <cmath>
#include <memory>
#include <vector>

#include "analysis/probe.h"
#include "shim/guard.h"
#include "sluice.h"

namespace sluice::analysis {
namespace {

// Coefficients are counted by the octave of their square, which for class 0 is under 1/16.
constexpr int kClasses = 28;
constexpr int kFirstExponent = 127 - 5;
// The class at the edge of a quantiser's dead zone when lambda is 1. Each doubling takes one off.
constexpr int kEdgeAtOne = 23;

// In four parts, as neighbours are often of one class and would wait for each other's increments.
using Counts = std::array<std::array<int, kClasses>, 4>;
using Steps [[gnu::vector_size(sizeof(float) * SLUICE_ANALYSIS_STEPS)]] = float;

// The square of half a quantiser step, at a lambda of 32, 256, 2048 and 16,384.
constexpr Steps kThresholds = {4632, 579, 72.4F, 9.05F};

// Counts every second coefficient twice. Neighbouring probes take the other half.
void count(const Spectrum& squares, int half, Counts& counts) {
  for (int row = 0; row < kSide; ++row) {
    for (int column = (row + half) % 2; column < kSide; column += 2) {
      const int exponent = std::bit_cast<int32_t>(squares[row * kSide + column]) >> 23;
      counts[column / 2 % 4][std::clamp(exponent - kFirstExponent, 0, kClasses - 1)] += 2;
    }
  }
}

// About a bit for each doubling of a coefficient above the dead zone, and soon nothing below it.
void write_costs(const Counts& counts, size_t probes, float* costs) {
  static const auto kBitsAboveEdge = [] {
    std::array<float, 2 * kClasses> bits{};
    for (int i = 0; i < 2 * kClasses; ++i) {
      bits[i] = static_cast<float>(std::log2(1 + std::ldexp(1.0, 2 * (i - kClasses))) / 4);
    }
    return bits;
  }();
  for (int octave = 0; octave < SLUICE_ANALYSIS_OCTAVES; ++octave) {
    float bits = 0;
    for (int i = 1; i < kClasses; ++i) {
      const int count = counts[0][i] + counts[1][i] + counts[2][i] + counts[3][i];
      bits += static_cast<float>(count) * kBitsAboveEdge[kClasses + i - kEdgeAtOne + octave];
    }
    costs[octave] = bits / static_cast<float>(probes * kArea);
  }
}

// A coefficient's error is inherited where the change is too small to be coded, and it is worth
// lessening where the detail is large enough to be coded. The mean always is.
void write_survival(const Spectrum& detail, const Spectrum& change, float* probe) {
  Steps weights = Steps{} + 1;
  Steps survivors = kThresholds / (kThresholds + change[0]);
  for (int i = 1; i < kArea; ++i) {
    const Steps changed = kThresholds + change[i];
    const Steps share = detail[i] / ((kThresholds + detail[i]) * changed);
    weights += share * changed;
    survivors += share * kThresholds;
  }
  for (int step = 0; step < SLUICE_ANALYSIS_STEPS; ++step) {
    probe[2 + step] = survivors[step] / weights[step];
    probe[2 + SLUICE_ANALYSIS_STEPS + step] = weights[step];
  }
}

}  // namespace
}  // namespace sluice::analysis

using sluice::analysis::kSide;

struct sluice_analyzer {
  sluice::lite::Size size;
  int columns;
  std::vector<sluice::analysis::Probe> probes;
  bool started = false;
  std::vector<uint8_t> tiled;  // for a picture that is smaller than a probe
};

int sluice_analyzer_create(int32_t width, int32_t height, int32_t columns, int32_t rows,
                           sluice_analyzer** analyzer) {
  return sluice::guard([&] {
    sluice::require(std::min({width, height, columns, rows}) >= 1, "a grid cannot be empty");
    auto made =
        std::make_unique<sluice_analyzer>(sluice_analyzer{{width, height}, columns, {}, false, {}});
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        made->probes.emplace_back(*sluice::lite::find_kernels(""),
                                  sluice::analysis::place(column, columns, row, width),
                                  sluice::analysis::place(row, rows, column, height));
      }
    }
    *analyzer = made.release();
  });
}

void sluice_analyzer_free(sluice_analyzer* analyzer) { delete analyzer; }

int sluice_analyze(sluice_analyzer* analyzer, const uint8_t* luma, int32_t stride, float* results) {
  namespace analysis = sluice::analysis;
  return sluice::guard([&] {
    const sluice::lite::Size size = analyzer->size;
    analysis::Luma picture{{luma, stride}, size};
    if (std::min(size.width, size.height) < kSide) {
      const sluice::lite::Size whole{std::max(size.width, kSide), std::max(size.height, kSide)};
      analyzer->tiled.resize(static_cast<size_t>(whole.width) * whole.height);
      for (int at = 0; uint8_t & sample : analyzer->tiled) {
        sample = picture.samples.row(at / whole.width % size.height)[at % whole.width % size.width];
        ++at;
      }
      picture = {{analyzer->tiled.data(), whole.width}, whole};
    }
    std::vector<analysis::Probe>& probes = analyzer->probes;
    analysis::Counts details{};
    analysis::Counts changes{};
    float* out = results + std::ptrdiff_t{2} * SLUICE_ANALYSIS_OCTAVES;
    for (int i = 0; analysis::Probe & probe : probes) {
      analysis::Spectrum change{};
      if (analyzer->started) {
        change = probe.follow(picture, probes[std::max(i - 1, 0)],
                              probes[std::max(i - analyzer->columns, 0)]);
      } else {
        probe.remember(picture);
      }
      out[0] = static_cast<float>(probe.motion().x) / 4;
      out[1] = static_cast<float>(probe.motion().y) / 4;
      analysis::write_survival(probe.detail(), change, out);
      analysis::count(change, i % 2, changes);
      probe.remember(picture);
      analysis::count(probe.detail(), i % 2, details);
      out += SLUICE_ANALYSIS_PROBE;
      ++i;
    }
    analyzer->started = true;
    analysis::write_costs(details, probes.size(), results);
    analysis::write_costs(changes, probes.size(), results + SLUICE_ANALYSIS_OCTAVES);
  });
}
