#include "lite/decoder/reader.h"

namespace sluice::lite {
namespace {

constexpr size_t kLongestLength = 5;

// The inverse of binarize.
void read_symbol(RangeDecoder& coder, Odds odds, Symbol& symbol) {
  const auto decide = [&](int decision) {
    return odds.decide(decision, [&](int probability) { return coder.decide(probability); });
  };
  const bool choice = symbol.form > kLevelForm;
  const int top = choice ? symbol.form - 1 : kTopRung;
  int rung = 0;
  while (rung < top && decide(rung)) {
    ++rung;
  }
  symbol.value = rung;
  symbol.last = 0;
  if (choice || rung == 0) {
    return;
  }
  const int magnitude = kRungs[rung] + (rung == top ? coder.escape() : coder.raw(raw_bits(rung)));
  if (magnitude > kMaxMagnitude) {
    throw Damaged("a symbol is out of range");
  }
  symbol.value = decide(kSignLogit) ? -magnitude : magnitude;
  symbol.last = symbol.form == kLevelForm && decide(last_logit(magnitude)) ? 1 : 0;
}

}  // namespace

std::vector<Bytes> split_substreams(Bytes payload, int count) {
  const auto require = [](bool fits) {
    if (!fits) {
      throw Damaged("a substream is longer than its payload");
    }
  };
  std::vector<Bytes> messages;
  for (int substream = 1; substream < count; ++substream) {
    uint64_t length = 0;
    size_t at = 0;
    for (bool more = true; more; ++at) {
      require(at < std::min(kLongestLength, payload.size()));
      length |= uint64_t{payload[at] & 0x7fU} << (7 * at);
      more = payload[at] >= 0x80;
    }
    require(length <= payload.size() - at);
    messages.push_back(payload.subspan(at, length));
    payload = payload.subspan(at + length);
  }
  messages.push_back(payload);
  return messages;
}

void Reader::pass(Kind kind, const Features* features, Symbol* symbols, int count) {
  Scratch<Logits, kPassCapacity, 1> logits;
  frame_.model.predict(kind, frame_.light(), features, symbols, count, logits.values.data());
  // A copy stays in registers, whatever the stores to symbols and biases may alias.
  RangeDecoder coder = coder_;
  const int rate = frame_.model.bias_rate();
  for (int i = 0; i < count; ++i) {
    read_symbol(coder, {logits.values[i], biases_, symbols[i].context, rate}, symbols[i]);
  }
  coder_ = coder;
}

}  // namespace sluice::lite
