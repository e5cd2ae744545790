// Holds one row's symbols until the rows before it have gone to the entropy coder.
#pragma once

#include <utility>

#include "lite/encoder/encoder.h"

namespace sluice::lite {

class RowWriter final : public Channel {
 public:
  RowWriter(Frame& frame, SpareRows& spares, Observer* observer)
      : Channel(false), frame_(frame), spares_(spares), observer_(observer) {}

  void pass(Kind kind, const Features* features, Symbol* symbols, int count) override {
    if (row_.symbols.capacity() == 0) {
      row_ = spares_.take();
    }
    const size_t first = row_.symbols.size();
    row_.symbols.insert(row_.symbols.end(), symbols, symbols + count);
    if (row_.logits.size() < row_.symbols.size()) {
      row_.logits.resize(row_.symbols.capacity());
    }
    frame_.model.predict(kind, frame_.light(), features, symbols, count, &row_.logits[first]);
    if (observer_ != nullptr) {
      observer_->see_symbols(kind, frame_.light(), features, symbols, count);
    }
  }

  void imply(const Symbol& symbol) override {
    row_.implied.push_back(symbol);
    if (observer_ != nullptr) {
      observer_->see_implied(symbol);
    }
  }

  // Says that the symbols since the last such call are for this substream.
  void address(int substream) { parcels_.emplace_back(substream, row_.symbols.size()); }

  // Hands the symbols to the range coder as decisions, and counts them. Rows must come in order.
  void flush(const DecisionSink& sink, std::vector<int32_t>& decisions, Tally& tally) {
    for (size_t first = 0; const auto& [substream, end] : parcels_) {
      decisions.clear();
      for (; first < end; ++first) {
        decide(first, frame_.current->biases[substream], decisions, tally);
      }
      if (!decisions.empty()) {
        sink(substream, decisions);
      }
    }
    for (const Symbol& symbol : row_.implied) {
      tally.add(symbol);
    }
    row_.symbols.clear();
    row_.implied.clear();
    spares_.give(std::move(row_));
  }

 private:
  void decide(size_t index, Biases& biases, std::vector<int32_t>& decisions, Tally& tally) const {
    const Symbol symbol = row_.symbols[index];
    Odds odds(row_.logits[index], biases, symbol.context, frame_.model.bias_rate());
    binarize(
        symbol,
        [&](int logit, bool outcome) {
          tally.add(symbol.context, logit, outcome);
          odds.decide(logit, [&](int probability) {
            decisions.push_back(2 * probability + static_cast<int>(outcome));
            return outcome;
          });
        },
        [&](int value, int count) {
          while (count-- > 0) {
            decisions.push_back(2 * kEvenOdds + (value >> count & 1));
          }
        });
  }

  Frame& frame_;
  SpareRows& spares_;
  Observer* observer_;
  SpareRows::Row row_;
  std::vector<std::pair<int, size_t>> parcels_;
};

}  // namespace sluice::lite
