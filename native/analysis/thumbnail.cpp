// Thumbnails that tell one scene from another. They are compared by texture, scaled to the
// picture's own contrast, so that a flash or a fade changes them little.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "sluice.h"

namespace {

constexpr int kColumns = 128;
constexpr int kRows = 72;
constexpr int kCells = kColumns * kRows;
// Its texture, and then its cells' means.
static_assert(2 * kCells == SLUICE_THUMBNAIL_BYTES);

constexpr int kBlockColumns = 16;
constexpr int kBlockRows = 12;
constexpr int kReachX = 16;
constexpr int kReachY = 12;
constexpr int kFlat = 128;
// Of the rows in a cell, no more than these are read.
constexpr int kMostRows = 4;

using Means = std::array<std::array<float, kColumns>, kRows>;

template <typename Sample>
Means means_of(const uint8_t* luma, int stride, int width, int height) {
  Means means{};
  std::vector<uint16_t> sums(width);
  for (int row = 0; row < kRows; ++row) {
    const int top = row * height / kRows;
    const int tall = std::max((row + 1) * height / kRows - top, 1);
    const int taken = std::min(tall, kMostRows);
    std::ranges::fill(sums, 0);
    for (int i = 0; i < taken; ++i) {
      const std::ptrdiff_t y = top + i * tall / taken;
      const auto* samples = reinterpret_cast<const Sample*>(luma + y * stride);
      std::transform(sums.begin(), sums.end(), samples, sums.begin(), std::plus<>());
    }
    for (int column = 0; column < kColumns; ++column) {
      const int left = column * width / kColumns;
      const int wide = std::max((column + 1) * width / kColumns - left, 1);
      means[row][column] = static_cast<float>(std::accumulate(&sums[left], &sums[left] + wide, 0)) /
                           static_cast<float>(wide * taken * (sizeof(Sample) == 1 ? 1 : 4));
    }
  }
  return means;
}

// The first and last of so many lines that lie clear of any bars, whose edges all scenes share.
template <typename Cell>
std::pair<int, int> inside_bars(int lines, int length, Cell cell) {
  const auto is_bar = [&](int line) {
    int at = 1;
    while (at < length && std::abs(cell(line, at) - cell(line, 0)) < 1.5F) {
      ++at;
    }
    return at == length;
  };
  int first = 0;
  int last = lines - 1;
  while (first < lines / 2 - 2 && is_bar(first)) {
    ++first;
  }
  while (last > lines / 2 + 2 && is_bar(last)) {
    --last;
  }
  return {first + 1, last - 1};
}

// Writes each cell less the mean of four that lie two cells away, and returns the contrast.
float write_texture(const Means& means, uint8_t* out) {
  const auto [top, bottom] =
      inside_bars(kRows, kColumns, [&](int y, int x) { return means[y][x]; });
  const auto [left, right] =
      inside_bars(kColumns, kRows, [&](int x, int y) { return means[y][x]; });
  Means texture{};
  std::array<float, kColumns> sums{};
  for (int y = top; y <= bottom; ++y) {
    const auto& above = means[std::max(y - 2, top)];
    const auto& below = means[std::min(y + 2, bottom)];
    for (int x = left + 2; x <= right - 2; ++x) {
      texture[y][x] = means[y][x] - (means[y][x - 2] + means[y][x + 2] + above[x] + below[x]) / 4;
      sums[x] += std::abs(texture[y][x]);
    }
  }
  const float contrast = std::accumulate(sums.begin(), sums.end(), 0.F) / kCells;
  // Strong edges are capped, or a logo would make any two scenes alike.
  const float knee = contrast / 2 + 0.1F;
  for (const auto& row : texture) {
    for (const float value : row) {
      *out++ = static_cast<uint8_t>(kFlat + 0.5F + 127 * value / (std::abs(value) + knee));
    }
  }
  return contrast;
}

// Returns cells in the order of brightness that they have, with the histogram of others.
Means toned_like(const uint8_t* cells, const uint8_t* others) {
  std::array<int, 256> own{};
  std::array<int, 256> wanted{};
  for (int i = 0; i < kCells; ++i) {
    ++own[cells[i]];
    ++wanted[others[i]];
  }
  std::array<float, 256> tones{};
  for (int from = 0, to = 0; from < 256; ++from) {
    for (int left = own[from]; left > 0; to += wanted[to] == 0 ? 1 : 0) {
      const int taken = std::min(left, wanted[to]);
      tones[from] += static_cast<float>(taken * to) / static_cast<float>(own[from]);
      wanted[to] -= taken;
      left -= taken;
    }
  }
  Means means;
  for (auto& row : means) {
    std::ranges::generate(row, [&] { return tones[*cells++]; });
  }
  return means;
}

int difference(const uint8_t* a, const uint8_t* b, std::ptrdiff_t b_stride) {
  int sum = 0;
  for (int y = 0; y < kBlockRows; ++y, a += kColumns, b += b_stride) {
#pragma GCC unroll 1
    for (int x = 0; x < kBlockColumns; ++x) {
      sum += std::abs(a[x] - b[x]);
    }
  }
  return sum;
}

int least_difference(const uint8_t* block, const uint8_t* other, int left, int top, int enough) {
  int least = difference(block, other + std::ptrdiff_t{top} * kColumns + left, kColumns);
  const int bottom = std::min(top + kReachY, kRows - kBlockRows);
  const int right = std::min(left + kReachX, kColumns - kBlockColumns);
  for (std::ptrdiff_t y = std::max(top - kReachY, 0); y <= bottom && least > enough; ++y) {
    for (int x = std::max(left - kReachX, 0); x <= right; ++x) {
      least = std::min(least, difference(block, other + y * kColumns + x, kColumns));
    }
  }
  return least;
}

float unmatched_share(const uint8_t* thumbnail, const uint8_t* other) {
  std::array<uint8_t, kBlockColumns> flat{};
  flat.fill(kFlat);
  int all = 1;
  int unmatched = 0;
  for (int top = 0; top < kRows; top += kBlockRows) {
    for (int left = 0; left < kColumns; left += kBlockColumns) {
      const uint8_t* block = thumbnail + std::ptrdiff_t{top} * kColumns + left;
      const int own = difference(block, flat.data(), 0);
      all += own;
      unmatched += std::min(own, least_difference(block, other, left, top, own / 3));
    }
  }
  return static_cast<float>(unmatched) / static_cast<float>(all);
}

}  // namespace

float sluice_thumbnail(const uint8_t* luma, int32_t stride, int32_t width, int32_t height,
                       int32_t depth, uint8_t* thumbnail) {
  const Means means = depth > 8 ? means_of<uint16_t>(luma, stride, width, height)
                                : means_of<uint8_t>(luma, stride, width, height);
  uint8_t* cell = thumbnail + kCells;
  for (const auto& row : means) {
    cell = std::ranges::transform(row, cell, [](float mean) {
             return static_cast<uint8_t>(std::min(mean, 255.F));
           }).out;
  }
  return write_texture(means, thumbnail);
}

float sluice_thumbnail_novelty(const uint8_t* thumbnail, const uint8_t* other) {
  const float plain = unmatched_share(thumbnail, other);
  if (plain < 0.5F) {
    return plain;
  }
  // A flash burns out the highlights, which no gain undoes.
  std::array<uint8_t, kCells> toned{};
  write_texture(toned_like(other + kCells, thumbnail + kCells), toned.data());
  return std::min(plain, unmatched_share(thumbnail, toned.data()));
}
