// Analyses moving and random pictures of awkward sizes, for the sanitizers to watch.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <random>
#include <utility>
#include <vector>

#include "sluice.h"

namespace {

// Predicts a picture from none, some and all of the six before it.
bool predicts(const std::vector<std::vector<uint8_t>>& pictures, int width, int height, int columns,
              int rows) {
  std::vector<std::vector<uint8_t>> miniatures;
  std::vector<sluice_source> sources;
  for (const int age : {0, 3, -5, 8, 20, 40, 64}) {
    const uint8_t* luma = pictures[pictures.size() - 1 - sources.size()].data();
    auto& miniature = miniatures.emplace_back(sluice_miniature_bytes(width, height));
    sluice_miniature(luma, width, width, height, miniature.data());
    sources.push_back({luma, miniature.data(), width, age});
  }
  std::vector<float> results((4 * SLUICE_PREDICTION_STEPS) +
                             (SLUICE_PREDICTION_PROBE * columns * rows));
  return std::ranges::all_of(std::array{0, 1, 2, 6}, [&](int count) {
    return sluice_predict(sources.data(), &sources[1], count, width, height, columns, rows,
                          results.data()) == 0 &&
           std::ranges::all_of(results, [](float value) { return std::isfinite(value); });
  });
}

bool stays_finite(int width, int height) {
  const int columns = (width + 15) / 16;
  const int rows = (height + 15) / 16;
  sluice_analyzer* analyzer = nullptr;
  bool sound = sluice_analyzer_create(width, height, columns, rows, &analyzer) == 0;
  std::vector<float> results((2 * SLUICE_ANALYSIS_OCTAVES) +
                             (SLUICE_ANALYSIS_PROBE * columns * rows));
  std::vector<uint8_t> luma(static_cast<size_t>(width) * height);
  std::mt19937 random(1);
  std::vector<std::vector<uint8_t>> pictures;
  for (int frame = 0; sound && frame < 24; ++frame) {
    // Waves that speed up lead the search off the picture, and noise or ink anywhere.
    for (int at = 0; at < width * height; ++at) {
      const int y = at / width;
      const double wave =
          std::sin(((at % width) + (frame * frame)) / 40.0) * std::cos((y - (9 * frame)) / 30.0);
      const auto noise = static_cast<uint8_t>(random());
      const uint8_t speck = frame < 8 || noise < 40 ? noise : 240;
      luma[at] = frame % 8 >= 6 ? speck : static_cast<uint8_t>(std::lround(128 + (127 * wave)));
    }
    sound = sluice_analyze(analyzer, luma.data(), width, results.data()) == 0 &&
            std::ranges::all_of(results, [](float value) { return std::isfinite(value); });
    pictures.push_back(luma);
    sound = sound && (frame < 6 || std::min(width, height) < 16 ||
                      predicts(pictures, width, height, columns, rows));
  }
  sluice_analyzer_free(analyzer);
  return sound;
}

}  // namespace

int main() {
  for (const auto& [width, height] :
       {std::pair{1, 1}, {15, 17}, {3, 131}, {16, 16}, {33, 2}, {330, 137}}) {
    if (!stays_finite(width, height)) {
      std::fprintf(stderr, "the analysis of %dx%d failed: %s\n", width, height,
                   sluice_last_error());
      return 1;
    }
  }
  return 0;
}
