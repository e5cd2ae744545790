#include "lite/format/frame_syntax.h"

#include "lite/format/neighbourhood.h"

namespace sluice::lite {
namespace {

// These symbols share the strengths' network, and have inputs that a strength leaves at 0.
constexpr int kToolInputs = 16;
constexpr int kOffsetInputs = 24;

void code_references(Frame& frame, Channel& channel) {
  Tools tools = frame.current->tools;
  const Features none{};
  if (!frame.bidirectional() && frame.reference_count() == kReferences) {
    tools.drop = channel.choose(Kind::kRare, none, context::kDrop, kReferences, tools.drop);
  }
  if (channel.choose(Kind::kRare, none, context::kFade, 2, tools.fades != Tools{}.fades)) {
    for (Fade& fade : std::span(tools.fades).first(std::min(frame.reference_count(), 2))) {
      fade.gain = channel.code(Kind::kRare, none, context::kFade + 1, kSignedForm, fade.gain);
      fade.offset = channel.code(Kind::kRare, none, context::kFade + 2, kSignedForm, fade.offset);
    }
  }
  if (channel.reading()) {
    frame.current->tools = tools;
    frame.apply_fades();
  }
}

}  // namespace

void code_tools(Frame& frame, Channel& channel) {
  if (!frame.model.design().has_tools()) {
    return;
  }
  Tools& tools = frame.current->tools;
  const Tools last = frame.intra ? Tools{} : frame.references[0]->tools;
  for (int index = 0; bool Tools::*tool : {&Tools::light, &Tools::bases, &Tools::offsets}) {
    Features features{};
    features[kToolInputs + index] = 64;
    features[kToolInputs + 3] = frame.intra ? 64 : 0;
    features[kToolInputs + 4] = last.*tool ? 64 : 0;
    features[kToolInputs + 5] = static_cast<uint8_t>(frame.bidirectional() ? pace_input(frame) : 0);
    const int context = context::kTool + 2 * index++ + (last.*tool ? 1 : 0);
    const bool used = channel.choose(Kind::kStrength, features, context, 2, tools.*tool);
    // An encoder's other threads are reading the tools meanwhile.
    if (channel.reading()) {
      tools.*tool = used;
    }
  }
  if (frame.model.design().has_pyramid() && !frame.intra) {
    code_references(frame, channel);
  }
}

void code_offset(Frame& frame, Channel& channel, int column, int row) {
  Reference& current = *frame.current;
  if (!current.tools.offsets) {
    return;
  }
  const auto held = [&](int x, int y) { return frame.intra ? 0 : frame.references[0]->map(x, y); };
  // A CTU is expected to change as the one before it did.
  const auto change = [&](int x, int y) {
    const bool exists = x >= 0 && y >= 0 && x < frame.ctus.width;
    return exists ? current.map(x, y) - held(x, y) : 0;
  };
  Features features{};
  FeatureWriter out(&features[kOffsetInputs]);
  out.add_flag(true);
  out.add_flag(frame.intra);
  out.add_flag(column == 0);
  out.add_flag(row == 0);
  out.add_signed(2 * held(column, row));
  for (const auto& [x, y] : {std::pair{-1, 0}, {0, -1}, {1, -1}, {-2, 0}}) {
    out.add_signed(4 * change(column + x, row + y));
    out.add_log(8 * std::abs(change(column + x, row + y)));
  }
  const int difference =
      channel.code(Kind::kStrength, features, context::kOffset, kSignedForm, change(column, row));
  if (channel.reading()) {
    frame.set_offset(column, row, held(column, row) + difference);
  }
}

}  // namespace sluice::lite
