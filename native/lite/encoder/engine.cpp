#include "lite/encoder/engine.h"

#include <cmath>

#include "lite/decoder/engine.h"
#include "lite/encoder/feature_maps.h"
#include "shim/guard.h"

namespace sluice::lite {

void EncoderHandle::configure(const sluice_lite_settings& settings) {
  require(settings.preset >= 0 && settings.preset < kPresets, "no such preset");
  request_.preset = settings.preset;
  request_.reordered = settings.reordered != 0;
  request_.for_the_eye = settings.for_the_eye != 0;
  require(std::abs(settings.emphasis) <= 10, "an emphasis is not a number from -10 to 10");
  request_.emphasis = settings.emphasis;
  request_.deadlines = {std::chrono::nanoseconds(settings.soft_nanos),
                        std::chrono::nanoseconds(settings.hard_nanos)};
}

void EncoderHandle::set_offsets(std::span<const float> offsets) {
  const Size squares = squares_of(encoder_.session().size());
  require(offsets.empty() || std::ssize(offsets) == std::ptrdiff_t{squares.width} * squares.height,
          "each square needs one offset");
  require(std::ranges::all_of(offsets, [](float value) { return std::abs(value) <= 100; }),
          "an offset is not a number from -100 to 100");
  request_.offsets.assign(offsets.begin(), offsets.end());
}

void EncoderHandle::add_neighbour(int age, const sluice::RawPlanes<const void>& source) {
  require(age != 0 && age >= -64 && age <= 64, "a neighbour is from 1 to 64 frames away");
  encoder_.temporal_filter().add_neighbour(age, planes_of<const Sample>(source));
}

void EncoderHandle::encode(const sluice_lite_frame& frame,
                           const sluice::RawPlanes<const void>& source, void* picture,
                           int64_t* squared_errors) {
  const Size size = encoder_.session().size();
  const Size chroma = plane_size(size, 1);
  const Canvas y{static_cast<Sample*>(picture), size.width};
  const Canvas u{y.row(size.height), chroma.width};
  std::ranges::copy(encoder_.encode(header_of(frame), request_, planes_of<const Sample>(source),
                                    {y, u, {u.row(chroma.height), chroma.width}}),
                    squared_errors);
}

void EncoderHandle::features(int columns, int rows, float* maps) {
  const References& anchors = encoder_.session().memory().anchors;
  if (anchors.empty()) {
    std::fill_n(maps, kFeatureMaps * columns * rows, 0.0F);
  } else {
    write_feature_maps(*anchors[0], {columns, rows}, maps);
  }
}

}  // namespace sluice::lite

template <>
sluice_lite_encoder* sluice::make_lite_encoder<SLUICE_DEPTH>(sluice_lite_session& session,
                                                             sluice_lite_sink sink) {
  return new lite::EncoderHandle(
      static_cast<lite::SessionHandle&>(session).session(),
      [sink](int substream, std::span<const int32_t> decisions) {
        require(sink(substream, decisions.data(), static_cast<int32_t>(decisions.size())) == 0,
                "the range coder failed");
      });
}
