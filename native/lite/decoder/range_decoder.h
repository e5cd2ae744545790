// Reads what Java's RangeEncoder wrote. Any bytes decode to some decisions.
#pragma once

#include <cstdint>
#include <span>

#include "lite/format/channel.h"
#include "lite/format/odds.h"

namespace sluice::lite {

class RangeDecoder {
 public:
  // Reads the message in place, and as zeros past its end.
  explicit RangeDecoder(std::span<const uint8_t> message)
      : next_(message.data()), end_(next_ + message.size()) {
    for (int i = 0; i < 4; ++i) {
      offset_ = offset_ << 8U | next_byte();
    }
  }

  bool decide(int probability) {
    const uint64_t split = range_ * probability >> kProbabilityBits;
    const uint64_t rest = range_ - split;
    const bool outcome = offset_ >= rest;
    offset_ -= outcome ? rest : 0;
    range_ = outcome ? split : rest;
    while (range_ < kMinRange) {
      offset_ = offset_ << 8U | next_byte();
      range_ <<= 8U;
    }
    return outcome;
  }

  int raw(int bits) {
    int value = 0;
    for (int i = 0; i < bits; ++i) {
      value = 2 * value + static_cast<int>(decide(kEvenOdds));
    }
    return value;
  }

  // An Exp-Golomb code.
  int escape() {
    int length = 0;
    while (decide(kEvenOdds)) {
      if (1 << ++length > kMaxMagnitude) {
        throw Damaged("a symbol is out of range");
      }
    }
    return (1 << length) + raw(length) - 1;
  }

 private:
  static constexpr uint64_t kMinRange = 1 << 24;

  uint8_t next_byte() { return next_ < end_ ? *next_++ : 0; }

  const uint8_t* next_;
  const uint8_t* end_;
  uint64_t range_ = uint64_t{1} << 32U;
  uint64_t offset_ = 0;
};

}  // namespace sluice::lite
