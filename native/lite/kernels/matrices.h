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

static int last_above(const int32_t* coefficients, const int32_t* ranks, int count, int threshold) {
  int last = -1;
  for (int i = 0; i < count; ++i) {
    const int rank = ranks[i] | -static_cast<int>(absolute(coefficients[i]) <= threshold);
    last = rank > last ? rank : last;
  }
  return last;
}

}  // namespace sluice::lite
