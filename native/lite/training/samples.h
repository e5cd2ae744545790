// Training examples, drawn from what encoders did.
#pragma once

#include <deque>
#include <random>

#include "lite/encoder/encoder.h"

namespace sluice::lite {

struct alignas(64) SymbolSample {
  Features features;
  std::array<int8_t, kHeadOutputs> outcomes;  // 1 for true, -1 for false, 0 where not decided
};

// In cells.
constexpr int kPatch = 32;
constexpr int kPatchInput = kPatch + 2 * kFilterReach;

struct PatchSample {
  // Both are [channel][row][column].
  std::array<uint8_t, size_t{kPatchInput} * kPatchInput * kFilterInputs> inputs;
  // The ideal corrections, in 256ths of an eighth of a step.
  std::array<int16_t, size_t{kPatch} * kPatch * kFilterOutputs> targets;
};

using Random = std::mt19937_64;

class Samples final : public Observer {
 public:
  explicit Samples(uint64_t seed) : seed_(seed), random_(seed) {}

  void keep_share(float share) { share_ = share; }
  void see_symbols(Kind kind, bool light, const Features* features, const Symbol* symbols,
                   int count) override;
  void see_implied(const Symbol& symbol) override;
  void see_frame(const Frame& frame, const PictureView& source) override;

  // Each network's step draws by itself, so that the networks can train at once.
  Random random_for(int32_t tensor, int64_t step) const {
    std::seed_seq seeds{seed_, seed_ >> 32, static_cast<uint64_t>(tensor),
                        static_cast<uint64_t>(step)};
    return Random(seeds);
  }

  // Null if there is none. A filter learns from the other's pictures only if it has none of its
  // own.
  const SymbolSample* draw_symbol(int kind, bool light, Random& random) const {
    return draw(symbols_[light ? 1 : 0][kind], random);
  }
  const PatchSample* draw_patch(bool light, Random& random) const {
    return draw(patches_[patches_[light ? 1 : 0].empty() == light ? 0 : 1], random);
  }

  size_t symbol_count(int kind, bool light) const { return symbols_[light ? 1 : 0][kind].size(); }

  void fit_prior(std::span<float> prior) const;

 private:
  int below(size_t bound) { return static_cast<int>(random_() % bound); }
  bool keeps_next() { return static_cast<float>(below(1024)) < 1024 * share_; }

  template <typename List>
  static const typename List::value_type* draw(const List& from, Random& random) {
    return from.empty() ? nullptr : &from[random() % from.size()];
  }

  uint64_t seed_;
  Random random_;
  float share_ = 1;
  // Of ordinary frames, and of light ones.
  std::array<std::array<std::vector<SymbolSample>, kKinds>, 2> symbols_;
  std::array<std::deque<PatchSample>, 2> patches_;
  std::vector<uint16_t> planes_ = std::vector<uint16_t>(size_t{kFilterPlane} * kFilterInputs / 2);
  Tally tally_;
};

}  // namespace sluice::lite
