// From a payload's bytes to symbols.
#pragma once

#include <span>
#include <vector>

#include "lite/decoder/range_decoder.h"
#include "lite/format/frame.h"

namespace sluice::lite {

using Bytes = std::span<const uint8_t>;

// Cuts a payload into so many substreams. All but the last follow their length, in LEB128.
std::vector<Bytes> split_substreams(Bytes payload, int count);

// Reads one substream. Each has a cache line to itself, as several threads read a frame.
class alignas(kCacheLine) Reader final : public Channel {
 public:
  Reader(Frame& frame, int substream, Bytes message)
      : Channel(true), frame_(frame), biases_(frame.current->biases[substream]), coder_(message) {}

  void pass(Kind kind, const Features* features, Symbol* symbols, int count) override;

 private:
  const Frame& frame_;
  Biases& biases_;
  RangeDecoder coder_;
};

}  // namespace sluice::lite
