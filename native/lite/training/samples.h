// Training examples, drawn from what encoders did.
#pragma once

#include <deque>
#include <random>

#include "lite/session/session.h"

namespace sluice::lite {

struct alignas(64) SymbolSample {
  Features features;
  std::array<int8_t, kHeadOutputs> outcomes;  // 1 for true, -1 for false, 0 where not decided
};

// In cells.
constexpr int kPatch = 32;
constexpr int kPatchInput = kPatch + 2 * kFilterReach;

struct PatchSample {
  std::array<uint8_t, size_t{kPatchInput} * kPatchInput * kFilterInputs> inputs;
  // The ideal corrections, in the units of the network's head.
  std::array<int16_t, size_t{kPatch} * kPatch * kFilterOutputs> targets;
};

class Samples final : public Observer {
 public:
  explicit Samples(uint64_t seed) : random_(seed) {}

  void keep_share(float share) { share_ = share; }
  void see_symbols(Kind kind, const Features* features, const Symbol* symbols, int count) override;
  void see_frame(const Frame& frame, const PictureView& source) override;

  // Null if there is none.
  const SymbolSample* draw_symbol(int kind) { return draw(symbols_[kind]); }
  const PatchSample* draw_patch() { return draw(patches_); }
  size_t symbol_count(int kind) const { return symbols_[kind].size(); }

  void fit_prior(std::span<float> prior) const;

 private:
  int below(size_t bound) { return static_cast<int>(random_() % bound); }

  template <typename List>
  const typename List::value_type* draw(const List& from) {
    return from.empty() ? nullptr : &from[below(from.size())];
  }

  std::mt19937_64 random_;
  float share_ = 1;
  std::array<std::vector<SymbolSample>, kKinds> symbols_;
  std::deque<PatchSample> patches_;
  Tally tally_;
};

}  // namespace sluice::lite
