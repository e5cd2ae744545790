// What the encoder expects symbols to cost. The networks are too slow to ask during the search, so
// it counts what it has coded lately in each context.
#pragma once

#include "lite/format/model.h"

namespace sluice::lite {

// Within 0.001 bits. Unlike libm's it vectorises, and is the same on every machine.
inline float quick_log2(float value) {
  const auto bits = std::bit_cast<int32_t>(value);
  const float fraction = static_cast<float>(bits & 0x7fffff) / (1 << 23);
  return static_cast<float>((bits >> 23) - 127) +
         fraction * (1.42286F + fraction * (-0.58208F + fraction * 0.15922F));
}

// How often each decision of each context was false, and true.
class Tally {
 public:
  using Row = std::array<std::array<float, 2>, kHeadOutputs>;

  void add(int context, int logit, bool outcome) { ++rows_[context][logit][outcome ? 1 : 0]; }
  void add(const Symbol& symbol) {
    binarize(symbol, [&](int logit, bool outcome) { add(symbol.context, logit, outcome); });
  }
  void fade(float factor);
  const Row& operator[](int context) const { return rows_[context]; }

 private:
  std::vector<Row> rows_ = std::vector<Row>(context::kCount);
};

// In bits.
class Costs {
 public:
  explicit Costs(const Model& model);

  void update(const Tally& tally);

  template <typename T>
  float choice(int context, int choices, T value) const {
    const Row& row = rows_[context];
    const int index = static_cast<int>(value);
    return row.climb[index] + (index + 1 < choices ? row.stop[index] : 0);
  }

  // With its sign, but without the decision whether it is a block's last.
  float magnitude(int context, int value) const {
    const Row& row = rows_[context];
    return value < static_cast<int>(row.small.size()) ? row.small[value] : large(row, value);
  }

  // The same for a part of a vector's difference, which is often larger.
  float vector_part(int context, int value) const {
    const auto& table = vector_parts_[context - context::kVector];
    return value < static_cast<int>(table.size()) ? table[value] : large(rows_[context], value);
  }

  float ending(int context, int magnitude, bool last) const {
    const Row& row = rows_[context];
    const int logit = last_logit(magnitude);
    return last ? row.climb[logit + 1] - row.climb[logit] : row.stop[logit];
  }

  // For each place in a block's scan, what the zeros before it cost where no level is near them:
  // before the block's first level, or after it.
  const float* zero_runs(int set, Area block, bool any_yet) const {
    return zero_runs_[run_index(set, block, any_yet)].data();
  }

 private:
  static constexpr int kSides = 4;

  static int run_index(int set, Area block, bool any_yet) {
    return ((set * kSides + block.log_width - 2) * kSides + block.log_height - 2) * 2 +
           (any_yet ? 1 : 0);
  }
  void update_zero_runs(int set, Area block);

  struct Row {
    std::array<float, 8> small;
    std::array<float, kHeadOutputs + 1> climb;  // of so many true decisions from the first
    std::array<float, kHeadOutputs> stop;       // of a false one
  };

  static float large(const Row& row, int value);

  std::vector<std::array<float, kHeadOutputs>> prior_;
  std::vector<Row> rows_;
  std::array<std::array<float, 128>, 3> vector_parts_{};
  std::array<std::vector<float>, size_t{context::kLevelSets} * kSides * kSides * 2> zero_runs_;
};

}  // namespace sluice::lite
