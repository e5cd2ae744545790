// The sums from which optical flow between two predictions is solved.
#pragma once

#include "lite/kernels/kernels.h"
#include "lite/kernels/vectors.h"

namespace sluice::lite {

// Each lane's right neighbour within its cell. The last lane of a cell keeps its value.
template <typename V, int... Lane>
SLUICE_INLINE V next_in_cell(V row, std::integer_sequence<int, Lane...> /*lanes*/) {
  return __builtin_shufflevector(row, row, (Lane % 8 == 7 ? Lane : Lane + 1)...);
}

template <typename V, int... Lane>
SLUICE_INLINE V all_but_last_in_cell(std::integer_sequence<int, Lane...> /*lanes*/) {
  return V{(Lane % 8 == 7 ? 0 : -1)...};
}

// In each group of four lanes: the sums of that group of a, b, c and d.
template <typename V>
SLUICE_INLINE V sum_groups(V a, V b, V c, V d) {
  constexpr auto kOrder = std::make_integer_sequence<int, sizeof(V) / 4>();
  const V first = zip<0>(a, c, kOrder) + zip<1>(a, c, kOrder);
  const V second = zip<0>(b, d, kOrder) + zip<1>(b, d, kOrder);
  return zip<0>(first, second, kOrder) + zip<1>(first, second, kOrder);
}

template <int N>
SLUICE_INLINE void flow_of_cells(Pixels a, Pixels b, FlowSums* sums) {
  using V = Vec<int16_t, N>;
  using Wide = Vec<int32_t, N / 2>;
  constexpr auto kOrder = std::make_integer_sequence<int, N>();
  const V inside = all_but_last_in_cell<V>(kOrder);
  Wide products[6] = {};
  V above[3] = {};
#pragma GCC unroll 8
  for (int y = 0; y < 8; ++y) {
    const V first = widen<N>(a.row(y));
    const V second = widen<N>(b.row(y));
    const V both = first + second;
    const V change = second - first;
    const V row[3] = {next_in_cell(both, kOrder) - both,
                      (next_in_cell(both, kOrder) + both) & inside,
                      (next_in_cell(change, kOrder) + change) & inside};
    if (y > 0) {
      const auto across = Wide(rounded<kExtraBits>(row[0] + above[0]));
      const auto down = Wide(rounded<kExtraBits>(row[1] - above[1]));
      const auto apart = Wide(rounded<kExtraBits>(row[2] + above[2]));
      products[0] += dot_pairs(across, across);
      products[1] += dot_pairs(down, down);
      products[2] += dot_pairs(across, down);
      products[3] += dot_pairs(across, apart);
      products[4] += dot_pairs(down, apart);
      products[5] += dot_pairs(apart, apart);
    }
    std::memcpy(above, row, sizeof row);
  }
  const Wide low = sum_groups(products[0], products[1], products[2], products[3]);
  const Wide high = sum_groups(products[4], products[5], products[4], products[5]);
  for (int cell = 0; cell < N / 8; ++cell) {
    const int at = 4 * cell;
    sums[cell] = {low[at], low[at + 1], low[at + 2], low[at + 3], high[at], high[at + 1]};
  }
}

static void flow_sums(Pixels a, Pixels b, int width, FlowSums* sums) {
  with_width(width, [=]<int Width>() {
    constexpr int kN = kLanes<int16_t, std::max(Width, 8)>;
    for (int x = 0; x < Width; x += kN) {
      flow_of_cells<kN>(a.at(x, 0), b.at(x, 0), sums + x / 8);
    }
  });
}

}  // namespace sluice::lite
