// Holds one row's symbols until the rows before it have gone to the entropy coder.
#pragma once

#include <utility>

#include "lite/session/session.h"

namespace sluice::lite {

class RowWriter final : public Channel {
 public:
  RowWriter(const Frame& frame, SpareRows& spares, Observer* observer)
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

  // Says that the symbols since the last such call are for this port.
  void address(const Port& port) { parcels_.emplace_back(&port, row_.symbols.size()); }

  void flush(Tally& tally) {
    for (size_t first = 0; const auto& [port, end] : parcels_) {
      send(*port, std::exchange(first, end), end);
    }
    for (std::vector<Symbol>* list : {&row_.symbols, &row_.implied}) {
      for (const Symbol& symbol : *list) {
        tally.add(symbol);
      }
      list->clear();
    }
    spares_.give(std::move(row_));
  }

 private:
  void send(const Port& port, size_t first, size_t end) const {
    for (; first < end; first += kPassCapacity) {
      const auto count = static_cast<int>(std::min<size_t>(kPassCapacity, end - first));
      std::copy_n(&row_.symbols[first], count, port.symbols);
      std::copy_n(&row_.logits[first], count, port.logits);
      port.exchange(count);
    }
  }

  const Frame& frame_;
  SpareRows& spares_;
  Observer* observer_;
  SpareRows::Row row_;
  std::vector<std::pair<const Port*, size_t>> parcels_;
};

}  // namespace sluice::lite
