// The arithmetic of block transforms.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Four rows of round(a b / 2^Shift). Each lane of b, and each word of a, holds two steps of depth.
template <int Width, int Shift, typename V>
SLUICE_INLINE void multiply_pairs(View<const int16_t> a, const int16_t* b, int depth,
                                  V (&sums)[4]) {
  for (V& sum : sums) {
    sum = V{} + (1 << (Shift - 1));
  }
  for (int k = 0; k < depth; k += 2) {
    const V factor = load<V>(b + k * Width);
    for (int row = 0; row < 4; ++row) {
      sums[row] += dot_pairs(factor, V{} + load<int32_t>(a.row(row) + k));
    }
  }
  for (V& sum : sums) {
    sum >>= Shift;
  }
}

static void forward(Pixels a, Pixels b, const int16_t* across, const int16_t* down,
                    int32_t* coefficients, Size size) {
  with_width(size.width, [=]<int Wanted>() {
    constexpr int kWidth = std::min(Wanted, 32);
    constexpr int kN = kLanes<int32_t, kWidth>;
    constexpr int kShorts = kLanes<int16_t, kWidth>;
    using V = Vec<int32_t, kN>;
    int16_t difference[32 * kWidth];
    int16_t rows[32 * kWidth];  // two at a time, interleaved
    V sums[4];
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < kWidth; x += kShorts) {
        store(difference + y * kWidth + x,
              widen<kShorts>(a.row(y) + x) - widen<kShorts>(b.row(y) + x));
      }
    }
    for (int y = 0; y < size.height; y += 4) {
      for (int x = 0; x < kWidth; x += kN) {
        multiply_pairs<kWidth, 9 + kExtraBits>({difference + y * kWidth, kWidth}, across + 2 * x,
                                               kWidth, sums);
        store(rows + y * kWidth + 2 * x, (sums[0] & 0xffff) | sums[1] * 0x10000);
        store(rows + (y + 2) * kWidth + 2 * x, (sums[2] & 0xffff) | sums[3] * 0x10000);
      }
    }
    for (int y = 0; y < size.height; y += 4) {
      for (int x = 0; x < kWidth; x += kN) {
        multiply_pairs<kWidth, 12>({down + y * size.height, size.height}, rows + 2 * x, size.height,
                                   sums);
        for (int row = 0; row < 4; ++row) {
          store(coefficients + (y + row) * kWidth + x, sums[row]);
        }
      }
    }
  });
}

static void add(Pixels base, const int32_t* difference, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int32_t, Width>;
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const auto change =
            within(load<Vec<int32_t, kN>>(difference + y * Width + x), -kMaxSample, kMaxSample);
        store_samples<kN>(to.row(y) + x, widen<kN>(base.row(y) + x) + narrowed<kN>(change));
      }
    }
  });
}

static void multiply(View<const int32_t> a, const int32_t* b, int depth, int shift,
                     int32_t* product, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int32_t, Width>;
    constexpr int kRows = 4;
    using V = Vec<int32_t, kN>;
    for (int y = 0; y < size.height; y += kRows) {
      for (int x = 0; x < Width; x += kN) {
        const V half = V{} + (1 << (shift - 1));
        V sums[kRows] = {half, half, half, half};
        for (int k = 0; k < depth; ++k) {
          const V factor = load<V>(b + k * Width + x);
          for (int row = 0; row < kRows; ++row) {
            sums[row] += factor * a.row(y + row)[k];
          }
        }
        for (int row = 0; row < kRows; ++row) {
          store(product + (y + row) * Width + x, within(sums[row] >> shift, -65535, 65535));
        }
      }
    }
  });
}

static void mark_above(const int32_t* coefficients, int count, int threshold, uint16_t* marks) {
  for (int first = 0; first < count; first += 16) {
    unsigned bits = 0;
    for (int lane = 0; lane < 16; lane += kSumLanes) {
      bits |= lanes_above(absolute(load<Sums>(coefficients + first + lane)), threshold) << lane;
    }
    marks[first / 16] = static_cast<uint16_t>(bits);
  }
}

static int rescale(const int32_t* coefficients, int gain, View<int16_t> to, Size size) {
  return with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int32_t, Width>;
    using V = Vec<int32_t, kN>;
    V sum{};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const V value =
            within((load<V>(coefficients + y * Width + x) * gain + 4096) >> 13, -255, 255);
        store(to.row(y) + x, narrowed<kN>(value));
        sum += absolute(value);
      }
    }
    return total<kN>(Vec<uint32_t, kN>(sum));
  });
}

}  // namespace sluice::lite
