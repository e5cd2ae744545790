#include "lite/search/costs.h"

#include <cmath>

#include "lite/search/tuning.h"

namespace sluice::lite {

void Tally::fade(float factor) {
  for (Row& row : rows_) {
    for (auto& counts : row) {
      for (float& count : counts) {
        // Flushed before it becomes subnormal, and slow.
        count = count < 1e-3F ? 0 : count * factor;
      }
    }
  }
}

Costs::Costs(const Model& model) : prior_(context::kCount), rows_(context::kCount) {
  for (int context = 0; context < context::kCount; ++context) {
    for (int logit = 0; logit < kHeadOutputs; ++logit) {
      const double odds = std::exp(std::ldexp(model.prior()[context][logit], -kHeadBits));
      prior_[context][logit] = static_cast<float>(std::clamp(odds / (1 + odds), 0.002, 0.998));
    }
  }
}

void Costs::update(const Tally& tally) {
  for (int context = 0; context < context::kCount; ++context) {
    Row& row = rows_[context];
    std::array<float, kHeadOutputs> go{};
    for (int logit = 0; logit < kHeadOutputs; ++logit) {
      const auto [no, yes] = tally[context][logit];
      const float probability =
          (yes + kPriorWeight * prior_[context][logit]) / (no + yes + kPriorWeight);
      go[logit] = -quick_log2(probability);
      row.stop[logit] = -quick_log2(1.0001F - probability);
    }
    row.climb[0] = 0;
    for (int logit = 0; logit < kHeadOutputs; ++logit) {
      row.climb[logit + 1] = row.climb[logit] + go[logit];
    }
    for (int value = 0; value < static_cast<int>(row.small.size()); ++value) {
      row.small[value] = large(row, value);
    }
  }
  for (int context = context::kVector; auto& table : vector_parts_) {
    for (int value = 0; float& bits : table) {
      bits = large(rows_[context], value++);
    }
    ++context;
  }
  for (int set = 0; set < context::kLevelSets; ++set) {
    for (int across = 2; across <= kMaxTransformLog; ++across) {
      for (int down = std::max(across - 1, 2); down <= std::min(across + 1, kMaxTransformLog);
           ++down) {
        update_zero_runs(set, Area::of(0, 0, across, down));
      }
    }
  }
}

void Costs::update_zero_runs(int set, Area block) {
  const int first = context::first_level(set, block);
  for (const bool any_yet : {false, true}) {
    std::vector<float>& sums = zero_runs_[run_index(set, block, any_yet)];
    sums.resize(size_t{1} << block.log_area());
    float sum = 0;
    for (size_t rank = 0; const Frequency at : scan_of(block).order) {
      sums[rank++] = sum;
      sum += magnitude(context::level(first, at, 0, 0, any_yet), 0);
    }
  }
}

float Costs::large(const Row& row, int value) {
  const int rung =
      value < 4 ? value : std::min(3 + static_cast<int>(std::bit_width(value - 3U)), kTopRung);
  const int raw = rung < kTopRung
                      ? raw_bits(rung)
                      : 2 * static_cast<int>(std::bit_width(value - kRungs[rung] + 1U)) - 1;
  return row.climb[rung] + (rung < kTopRung ? row.stop[rung] : 0) +
         static_cast<float>(raw + (value != 0 ? 1 : 0));
}

}  // namespace sluice::lite
