// Turns a decoded picture into the sRGB that a canvas takes. src/colour.ts works out the recipe.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <vector>

namespace {

using Floats [[gnu::vector_size(16)]] = float;
using Words [[gnu::vector_size(16)]] = int32_t;

constexpr int kLevels = 1024;
constexpr int kFineLevels = 8192;

struct Recipe {
  // R, G and B from 0 to 1, each from Y, Cb, Cr and 1.
  std::array<std::array<float, 4>, 3> matrix;
  // The share of a chroma sample in its left luma sample, and in its upper one.
  float left_share;
  float upper_share;
  // 0 if those are sRGB already. Otherwise the rest applies.
  float converts;
  std::array<std::array<float, 3>, 3> gamut;
  std::array<float, kLevels> light;
  // By the largest of the three values: what the light is multiplied by.
  std::array<float, kLevels> gains;
  // From light to sRGB.
  std::array<float, kFineLevels> codes;
};

Words scaled(Floats value, int most) {
  const Words whole = __builtin_convertvector(value * static_cast<float>(most) + 0.5F, Words);
  const Words positive = whole < 0 ? Words{} : whole;
  return positive > most ? Words{} + most : positive;
}

Floats look_up(const float* table, Words at) {
  return Floats{table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
}

void convert(const Recipe& recipe, std::array<Floats, 3>& rgb) {
  std::array<Floats, 3> light{};
  Words largest{};
  for (int i = 0; i < 3; ++i) {
    const Words level = scaled(rgb[i], kLevels - 1);
    largest = level > largest ? level : largest;
    light[i] = look_up(recipe.light.data(), level);
  }
  const Floats gain = look_up(recipe.gains.data(), largest);
  for (int i = 0; i < 3; ++i) {
    const auto& row = recipe.gamut[i];
    const Floats mixed = row[0] * light[0] + row[1] * light[1] + row[2] * light[2];
    rgb[i] = look_up(recipe.codes.data(), scaled(gain * mixed, kFineLevels - 1));
  }
}

// Writes one row of a chroma plane at luma's width, bilinearly.
template <typename Sample>
void enlarge(const Sample* near, const Sample* far, float share, float left_share, int count,
             float* __restrict blend, float* __restrict row) {
  for (int x = 0; x < count; ++x) {
    blend[x + 1] = share * near[x] + (1 - share) * far[x];
  }
  blend[0] = blend[1];
  blend[count + 1] = blend[count];
  const float right_share = 1.5F - left_share;
  for (int x = 0; x < count; ++x) {
    row[2 * x] = left_share * blend[x + 1] + (1 - left_share) * blend[x];
    row[2 * x + 1] = right_share * blend[x + 1] + (1 - right_share) * blend[x + 2];
  }
}

template <typename Sample>
void paint_as(const Sample* luma, int width, int height, const Recipe& recipe, uint8_t* rgba) {
  const int columns = (width + 1) / 2;
  const int rows = (height + 1) / 2;
  const int pitch = 2 * columns + 4;
  std::vector<float> lines(4 * static_cast<size_t>(pitch));
  const auto matrix = recipe.matrix;
  const bool converts = recipe.converts != 0;
  for (int y = 0; y < height; ++y) {
    std::copy_n(luma + y * width, width, lines.begin());
    for (int plane = 0; plane < 2; ++plane) {
      const Sample* chroma = luma + width * height + plane * columns * rows;
      enlarge(chroma + y / 2 * columns,
              chroma + std::clamp(y / 2 + (y % 2 * 2 - 1), 0, rows - 1) * columns,
              y % 2 == 0 ? recipe.upper_share : 1.5F - recipe.upper_share, recipe.left_share,
              columns, &lines[3 * pitch], &lines[(plane + 1) * pitch]);
    }
    for (int x = 0; x < width; x += 4) {
      std::array<Floats, 3> samples{};
      std::array<Floats, 3> rgb{};
      for (int i = 0; i < 3; ++i) {
        std::memcpy(&samples[i], &lines[i * pitch + x], sizeof(Floats));
      }
      for (int i = 0; i < 3; ++i) {
        rgb[i] = matrix[i][0] * samples[0] + matrix[i][1] * samples[1] + matrix[i][2] * samples[2] +
                 matrix[i][3];
      }
      if (converts) {
        convert(recipe, rgb);
      }
      const Words pixels =
          scaled(rgb[0], 255) | scaled(rgb[1], 255) << 8 | scaled(rgb[2], 255) << 16 | ~0xFFFFFF;
      std::memcpy(rgba + 4 * (y * width + x), &pixels, sizeof pixels);
    }
  }
}

}  // namespace

// The planes are packed. It may write three pixels past the end.
extern "C" void paint(const void* planes, int32_t width, int32_t height, int32_t depth,
                      const void* recipe, uint8_t* rgba) {
  const auto& known = *static_cast<const Recipe*>(recipe);
  if (depth == 8) {
    paint_as(static_cast<const uint8_t*>(planes), width, height, known, rgba);
  } else {
    paint_as(static_cast<const uint16_t*>(planes), width, height, known, rgba);
  }
}
