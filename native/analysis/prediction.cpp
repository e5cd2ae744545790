// Predicts source frames from their planned references: how many bits each part will need, and how
// much of its references' error it will inherit.
#include <bit>
#include <cmath>
#include <vector>

#include "analysis/probe.h"
#include "lite/format/inter.h"
#include "lite/search/costs.h"
#include "lite/search/miniature.h"
#include "shim/guard.h"
#include "sluice.h"

namespace sluice::analysis {
namespace {

constexpr int kSteps = SLUICE_PREDICTION_STEPS;
// Coefficients are counted by the octave of their square, which for class 0 is under 1/16.
constexpr int kClasses = 28;
constexpr int kFirstExponent = 127 - 5;
// The class of half a quantiser step at the first lambda. Each doubling takes one off.
constexpr double kEdge = 18.7;

constexpr size_t kMostReferences = 6;
// Over this distance, older references are tried too.
constexpr int kPoor = kArea;

// A probe pays up to so many bits for motion, and half of that where motion saves the second.
constexpr float kMotionBits = 6;
constexpr float kMotionWorth = 16;

using Counts = std::array<int, kClasses>;
using Steps = std::array<float, kSteps>;

int class_of(float square) {
  return std::clamp((std::bit_cast<int32_t>(square) >> 23) - kFirstExponent, 0, kClasses - 1);
}

// What a coefficient counts for, by its class plus the step.
struct Tables {
  Tables() {
    for (int at = 0; at < kClasses + kSteps; ++at) {
      const double ratio = std::exp2(at - kEdge);
      coded[at] = static_cast<float>(ratio / (1 + ratio));
      levels[at] = static_cast<float>(ratio * ratio / (32 + ratio * ratio));
      magnitudes[at] = static_cast<float>(std::log2(1 + ratio * ratio / 256) / 4);
    }
  }

  std::array<float, kClasses + kSteps> coded{};
  std::array<float, kClasses + kSteps> levels{};
  std::array<float, kClasses + kSteps> magnitudes{};
};

Steps sum_over(const Counts& counts, const float* table) {
  Steps sums{};
  for (int at = 1; at < kClasses; ++at) {
    for (int step = 0; counts[at] != 0 && step < kSteps; ++step) {
      sums[step] += static_cast<float>(counts[at]) * table[at + step];
    }
  }
  return sums;
}

// The fewer levels a block has, the more it costs to say where each is.
Steps bits_of(const Counts& counts, const Tables& tables) {
  Steps bits = sum_over(counts, tables.magnitudes.data());
  const Steps levels = sum_over(counts, tables.levels.data());
  for (int step = 0; step < kSteps; ++step) {
    bits[step] += levels[step] * (1.5F + 0.5F * lite::quick_log2(kArea / (levels[step] + 1)));
  }
  return bits;
}

// Sums over a frame's probes.
struct Totals {
  void write(int probes, float* out) const {
    for (int step = 0; step < kSteps; ++step) {
      out[step] = alone[step] / static_cast<float>(probes);
      out[kSteps + step] = given[step] / static_cast<float>(probes);
      out[2 * kSteps + step] = error_of(details, step) / static_cast<float>(probes * kArea);
      out[3 * kSteps + step] = error_of(news, step) / static_cast<float>(probes * kArea);
    }
  }

  // A small coefficient is lost whole, and a large one is rounded.
  static float error_of(const Counts& counts, int step) {
    static const auto kHalfSteps = static_cast<float>(std::exp2(kEdge));
    float sum = 0;
    for (int at = 1; at < kClasses; ++at) {
      const auto size = static_cast<float>(1 << at);
      sum += static_cast<float>(counts[at]) * size / 22 /
             (1 + 2 * size * static_cast<float>(1 << step) / kHalfSteps);
    }
    return sum;
  }

  Steps alone{};
  Steps given{};
  Counts details{};
  Counts news{};
};

// An error lies in the coefficients that have detail, and survives in those that change too little
// to be coded anew.
void write_steps(const Spectrum& detail, const Spectrum& change, float* survival, float* bits,
                 Totals& totals) {
  static const Tables kTables;
  Counts details{};
  Counts news{};
  Counts changes{};
  for (int i = 1; i < kArea; ++i) {
    ++details[class_of(detail[i])];
    ++news[class_of(std::min(detail[i], change[i]))];
    ++changes[class_of(change[i])];
  }
  // The mean always has detail.
  ++details.back();
  ++news[class_of(change[0])];
  ++changes[class_of(change[0])];
  const Steps all = sum_over(details, kTables.coded.data());
  const Steps renewed = sum_over(news, kTables.coded.data());
  const Steps alone = bits_of(details, kTables);
  const Steps given = bits_of(changes, kTables);
  for (int step = 0; step < kSteps; ++step) {
    survival[step] = 1 - renewed[step] / all[step];
    bits[step] = std::min(alone[step], given[step]);
    totals.alone[step] += alone[step];
  }
  for (int at = 0; at < kClasses; ++at) {
    totals.details[at] += details[at];
    totals.news[at] += news[at];
  }
}

class Predictor {
 public:
  Predictor(const sluice_source& frame, std::span<const sluice_source> references, lite::Size size,
            int columns)
      : frame_(frame),
        references_(references),
        nearest_(references.size() > 1 && references[1].age < 0 ? 2 : 1),
        size_(size),
        motions_(columns + 1) {
    for (size_t index = 0; index < std::min(nearest_, references.size()); ++index) {
      fades_[index] =
          lite::Miniature(frame.miniature, size).fade_from({references[index].miniature, size});
    }
  }

  void predict(int column, int x, int y, float* out) {
    Probe probe(kernels_, x, y);
    probe.remember({{frame_.luma, frame_.stride}, size_});
    std::array<lite::Scratch<uint8_t, kSide>, kMostReferences + 1> spares;
    std::array<lite::Pixels, kMostReferences> found{};
    std::array<lite::Vector, kMostReferences> motions{};
    int free_error = INT32_MAX;
    int least = INT32_MAX;
    std::array<size_t, 2> chosen{};
    lite::Pixels prediction{};
    const auto consider = [&](lite::Pixels samples, int handicap, size_t first, size_t second) {
      if (const int error = probe.distance(samples) + handicap; error < least) {
        least = error;
        prediction = samples;
        chosen = {first, second};
      }
    };
    for (size_t index = 0; index < references_.size() && (index < nearest_ || least > kPoor);
         ++index) {
      found[index] = seek(probe, index, column, x, y, spares[index].view());
      motions[index] = probe.motion();
      free_error =
          std::min(free_error, fades_[index] == lite::Fade{} ? probe.first_error()
                                                             : probe.distance(found[index]));
      consider(found[index], index < nearest_ ? 0 : least / 4, index, index);
      if (index == 1 && nearest_ == 2) {
        kernels_.average(found[0], found[1], spares.back().view(), {kSide, kSide});
        // Decoded references have errors, which an average lessens.
        consider(spares.back().view(), -kArea / 4, 0, 1);
      }
    }
    for (int half = 0; half < 2; ++half) {
      out[3 * half] = static_cast<float>(chosen[half]);
      out[3 * half + 1] = static_cast<float>(motions[chosen[half]].x) / 4;
      out[3 * half + 2] = static_cast<float>(motions[chosen[half]].y) / 4;
    }
    Spectrum change = references_.empty() ? probe.detail() : probe.spectrum_against(prediction);
    change[0] = references_.empty() ? kArea * 8 * 8 : change[0];
    write_steps(probe.detail(), change, out + 6, out + 6 + kSteps, totals_);
    // Motion of its own is paid for where it saves more than it costs.
    const float saved =
        std::max(static_cast<float>(free_error) * free_error - static_cast<float>(least) * least,
                 0.0F) /
        kArea;
    for (int step = 0; !references_.empty() && step < kSteps; ++step) {
      const float worth = saved * static_cast<float>(8 << step) / (255 * 255);
      out[6 + kSteps + step] += kMotionBits * worth / (worth + kMotionWorth);
    }
    for (int step = 0; step < kSteps; ++step) {
      totals_.given[step] += out[6 + kSteps + step];
    }
  }

  [[nodiscard]] const Totals& totals() const { return totals_; }

 private:
  lite::Pixels seek(Probe& probe, size_t side, int column, int x, int y, lite::Canvas spare) {
    const sluice_source& other = references_[side];
    lite::Vector& own = motions_[column + 1][side];
    const lite::Vector left = motions_[column][side];
    const lite::Vector mirrored =
        lite::rescale(motions_[column + 1][0], references_[0].age, other.age);
    const lite::Vector coarse =
        lite::Miniature(frame_.miniature, size_)
            .find(kernels_, x - kSide / 2, y - kSide / 2, {other.miniature, size_}, other.age,
                  side == 1 && nearest_ == 2 ? mirrored : left);
    const lite::Pixels found = probe.seek({{other.luma, other.stride}, size_},
                                          std::array{left, own, coarse}, coarse, spare);
    own = probe.motion();
    const lite::Fade fade = fades_[side];
    if (fade == lite::Fade{}) {
      return found;
    }
    for (int row = 0; row < kSide; ++row) {
      std::transform(found.row(row), found.row(row) + kSide, spare.row(row),
                     [=](int sample) { return static_cast<uint8_t>(fade.apply(sample)); });
    }
    return spare;
  }

  const lite::Kernels& kernels_ = *lite::find_kernels("");
  const sluice_source& frame_;
  std::span<const sluice_source> references_;
  size_t nearest_;
  lite::Size size_;
  Totals totals_;
  std::array<lite::Fade, kMostReferences> fades_{};
  // The last that were found in each column, after one that stays at rest.
  std::vector<std::array<lite::Vector, kMostReferences>> motions_;
};

}  // namespace
}  // namespace sluice::analysis

int64_t sluice_miniature_bytes(int32_t width, int32_t height) {
  return static_cast<int64_t>(sluice::lite::Miniature::bytes_for({width, height}));
}

void sluice_miniature(const uint8_t* luma, int32_t stride, int32_t width, int32_t height,
                      uint8_t* miniature) {
  sluice::lite::Miniature::write(*sluice::lite::find_kernels(""), {luma, stride}, {width, height},
                                 miniature);
}

int sluice_predict(const sluice_source* frame, const sluice_source* references, int32_t count,
                   int32_t width, int32_t height, int32_t columns, int32_t rows, float* results) {
  namespace analysis = sluice::analysis;
  return sluice::guard([&] {
    sluice::require(count >= 0 && static_cast<size_t>(count) <= analysis::kMostReferences,
                    "a prediction takes at most six references");
    if (std::min(width, height) < analysis::kSide) {
      std::fill_n(results, rows * columns * SLUICE_PREDICTION_PROBE + 4 * analysis::kSteps, 0.0F);
      return;
    }
    analysis::Predictor predictor(*frame, {references, static_cast<size_t>(count)}, {width, height},
                                  columns);
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column, results += SLUICE_PREDICTION_PROBE) {
        predictor.predict(column, analysis::place(column, columns, row, width),
                          analysis::place(row, rows, column, height), results);
      }
    }
    predictor.totals().write(rows * columns, results);
  });
}
