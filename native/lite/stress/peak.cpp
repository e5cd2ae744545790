// Compares the networks' multiply rate with that of a loop that does nothing but multiply. It is
// built for this processor alone, and never shipped.
#include <chrono>
#include <cstdio>

#include "lite/format/network.h"
#include "lite/kernels/layers.h"

namespace sluice::lite {
namespace {

// The best of many short runs, which other processes are least likely to have disturbed.
template <typename Work>
double least_seconds(Work work) {
  double least = 1e9;
  for (int run = 0; run < 300; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(
        least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

double peak_rate() {
  constexpr int kRounds = 20000;
  constexpr int kChains = kAccumulators * 3 / 4;
  const double seconds = least_seconds([] {
    Sums sums[kChains] = {};
    Sums operand = Sums{} + 1;
    for (int round = 0; round < kRounds; ++round) {
#pragma GCC unroll 32
      for (Sums& sum : sums) {
        // Hides the operand's value, so that no product is reused.
#if defined(__x86_64__)
        asm volatile("" : "+v"(operand));
#else
        asm volatile("" : "+w"(operand));
#endif
        sum = dot(sum, operand, operand);
      }
    }
    for (const Sums sum : sums) {
      asm volatile("" : : "m"(sum));
    }
  });
  return 1.0 * kRounds * kChains * kVectorBytes / seconds;
}

double network_rate(const NetworkShape& shape, int positions) {
  constexpr int kPitch = 136;
  const Network network = make_network(shape, std::vector<float>(shape.parameters(), 0.01F));
  std::vector<uint8_t> in(size_t{64} * (positions + 3 * kPitch), 9);
  std::vector<uint8_t> out = in;
  std::vector<int16_t> head(size_t{kHeadOutputs} * positions);
  const double seconds = least_seconds([&] {
    for (size_t index = 0; index + 1 < network.size(); ++index) {
      const LayerView layer = network[index].view();
      hidden_layer(layer, {in.data(), std::ptrdiff_t{kPitch} * layer.inputs}, positions,
                   out.data());
      std::swap(in, out);
    }
    head_layer(network.back().view(), {in.data(), 0}, positions, head.data());
    asm volatile("" : : "r"(head.data()) : "memory");
  });
  double multiplies = 0;
  for (const LayerShape& layer : shape.layers) {
    multiplies += layer.weights();
  }
  return multiplies * positions / seconds;
}

}  // namespace
}  // namespace sluice::lite

int main() {
  using sluice::lite::network_rate;
  const double peak = sluice::lite::peak_rate();
  const auto show = [=](const char* name, double rate) {
    std::printf("%-24s %4.0f GMAC/s, %3.0f%%\n", name, rate / 1e9, 100 * rate / peak);
  };
  show("peak", peak);
  show("loop filter", network_rate(sluice::lite::kFilterShape, 4096));
  show("entropy, 256 symbols", network_rate(sluice::lite::kEntropyShape, 256));
  show("entropy, 16 symbols", network_rate(sluice::lite::kEntropyShape, 16));
}
