#include "lite/decoder/memory.h"

#include "lite/format/channel.h"

namespace sluice::lite {
namespace {

References ancestors_of(const FrameHeader& header, References between) {
  while (!between.empty() && between.back()->order != header.past &&
         between.back()->order != header.future) {
    between.pop_back();
  }
  return between;
}

}  // namespace

References Memory::references_of(const FrameHeader& header) const {
  if (header.intra) {
    return {};
  }
  if (anchors.empty()) {
    throw Damaged("a predicted frame has no frame before it");
  }
  if (header.layer == 0) {
    return anchors;
  }
  References all = ancestors_of(header, between);
  std::ranges::reverse(all);
  all.insert(all.end(), anchors.begin(), anchors.end());
  const auto age = [&](const auto& reference) { return header.number - reference->order; };
  std::ranges::stable_sort(all.begin() + 1, all.end(), {},
                           [&](const auto& other) { return std::abs(age(other)); });
  const auto opposite = std::ranges::find_if(
      all, [&](const auto& other) { return (age(other) < 0) != (age(all[0]) < 0); });
  if (opposite == all.end()) {
    throw Damaged("a B-frame has no frame on one of its sides");
  }
  std::rotate(all.begin() + 1, opposite, opposite + 1);
  all.resize(std::min<size_t>(all.size(), kReferences));
  return all;
}

void Memory::add(const Design& design, const FrameHeader& header,
                 std::shared_ptr<const Reference> frame) {
  if (header.layer > 0) {
    between = ancestors_of(header, between);
    if (header.referenced && between.size() < kLayers) {
      between.push_back(std::move(frame));
    }
    return;
  }
  between.clear();
  if (header.intra) {
    anchors.clear();
  } else if (static_cast<int>(anchors.size()) == design.references) {
    anchors.erase(design.has_pyramid() ? anchors.begin() + frame->tools.drop
                                       : std::ranges::min_element(anchors, {}, [](const auto& old) {
                                           return worth(*old);
                                         }));
  }
  anchors.insert(anchors.begin(), std::move(frame));
}

}  // namespace sluice::lite
