// The arithmetic of block transforms.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

static void subtract(Pixels a, Pixels b, int32_t* difference, Size size) {
  with_width(size.width, [=]<int Width>() {
    constexpr int kN = kLanes<int32_t, Width>;
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < Width; x += kN) {
        const auto narrow = widen<kN>(a.row(y) + x) - widen<kN>(b.row(y) + x);
        store(difference + y * Width + x, __builtin_convertvector(narrow, Vec<int32_t, kN>));
      }
    }
  });
}

static void add(Pixels base, const int32_t* difference, Canvas to, Size size) {
  with_width(size.width, [=]<int Width>() {
    for (int y = 0; y < size.height; ++y) {
      const uint8_t* __restrict in = base.row(y);
      const int32_t* __restrict change = difference + y * Width;
      uint8_t* __restrict out = to.row(y);
#pragma GCC unroll 1
      for (int x = 0; x < Width; ++x) {
        out[x] = to_sample(in[x] + change[x]);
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
        store(to.row(y) + x, __builtin_convertvector(value, Vec<int16_t, kN>));
        sum += absolute(value);
      }
    }
    return total<kN>(Vec<uint32_t, kN>(sum));
  });
}

}  // namespace sluice::lite
