// Turns a network's logits into probabilities. Each decision of each context has a bias that
// follows the stream by gradient descent, which absorbs what the network gets wrong on this video.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "lite/format/symbols.h"

namespace sluice::lite {

// Probabilities count in 65,536ths.
constexpr int kProbabilityBits = 16;
constexpr int kEvenOdds = 1 << (kProbabilityBits - 1);

// In 65,536ths of a nat.
using Biases = std::array<std::array<int32_t, kHeadOutputs>, context::kCount>;

// The sigmoid's argument counts in 64ths, up to this many.
constexpr int kSigmoidReach = 11 * 64;

// The compiler makes the table, so no machine's mathematics library has a say in it.
inline constexpr auto kSigmoid = [] {
  std::array<uint16_t, 2 * kSigmoidReach + 1> table{};
  double ratio = 0;  // e^(1/64), by its series
  for (int term = 12; term > 0; --term) {
    ratio = 1 + ratio / (64 * term);
  }
  double odds = 1;
  for (int step = 0; step <= kSigmoidReach; ++step, odds *= ratio) {
    const auto twice = static_cast<int>((2 << kProbabilityBits) / (1 + odds));
    table[kSigmoidReach - step] = static_cast<uint16_t>((twice + 1) / 2);
    table[kSigmoidReach + step] = static_cast<uint16_t>((1 << kProbabilityBits) - (twice + 1) / 2);
  }
  return table;
}();

// The odds of one symbol's decisions.
class Odds {
 public:
  // Biases move by 2^-rate of each surprise.
  Odds(const Logits& logits, Biases& biases, int context, int rate)
      : logits_(logits), biases_(biases[context]), rate_(rate) {}

  // Calls `code` with the chance that a decision is true, and learns from the outcome it returns.
  template <typename Code>
  bool decide(int decision, Code code) {
    const int step = (logits_[decision] + (biases_[decision] >> 8) + 2) >> 2;
    const int probability =
        kSigmoid[std::clamp(step, -kSigmoidReach, kSigmoidReach) + kSigmoidReach];
    const bool outcome = code(probability);
    const int surprise = (static_cast<int>(outcome) << kProbabilityBits) - probability;
    biases_[decision] += (surprise + (1 << (rate_ - 1))) >> rate_;
    return outcome;
  }

 private:
  const Logits& logits_;
  Biases::value_type& biases_;
  int rate_;
};

}  // namespace sluice::lite
