// Memory for the symbols of the rows under way. It is kept, because fresh pages cost more than the
// work on them.
#pragma once

#include <mutex>

#include "lite/format/symbols.h"

namespace sluice::lite {

class SpareRows {
 public:
  struct Row {
    std::vector<Symbol> symbols;
    std::vector<Symbol> implied;
    std::vector<Logits> logits;  // for each symbol, and then some
  };

  Row take() {
    const std::lock_guard lock(mutex_);
    if (rows_.empty()) {
      return {};
    }
    Row row = std::move(rows_.back());
    rows_.pop_back();
    return row;
  }

  void give(Row row) {
    const std::lock_guard lock(mutex_);
    rows_.push_back(std::move(row));
  }

 private:
  std::mutex mutex_;
  std::vector<Row> rows_;
};

}  // namespace sluice::lite
