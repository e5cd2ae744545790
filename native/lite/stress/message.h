// Stands in for Java's range coder, so that the encoder can be checked without it.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace sluice::lite {

class Message {
 public:
  void add(std::span<const int32_t> decisions) {
    for (const int32_t decision : decisions) {
      const uint64_t split = range_ * (decision >> 1) >> 16U;
      low_ += (decision & 1) != 0 ? range_ - split : 0;
      range_ = (decision & 1) != 0 ? split : range_ - split;
      for (; range_ < 1U << 24U; range_ <<= 8U) {
        shift();
      }
    }
  }

  // Returns the bytes, and starts anew.
  std::vector<uint8_t> finish() {
    for (int i = 0; i < 4; ++i) {
      shift();
    }
    return std::exchange(*this, {}).bytes_;
  }

 private:
  void shift() {
    for (size_t at = bytes_.size(); low_ >> 32U != 0 && ++bytes_[at - 1] == 0;) {
      --at;
    }
    bytes_.push_back(static_cast<uint8_t>(low_ >> 24U));
    low_ = (low_ & 0xffffffU) << 8U;
  }

  std::vector<uint8_t> bytes_;
  uint64_t low_ = 0;
  uint64_t range_ = uint64_t{1} << 32U;
};

}  // namespace sluice::lite
