// The C functions that encode frames.
#include <cmath>

#include "lite/encoder/feature_maps.h"
#include "lite/encoder/handles.h"
#include "shim/guard.h"

namespace lite = sluice::lite;
using sluice::guard;
using sluice::require;

int sluice_lite_encoder_create(sluice_lite_session* session, sluice_lite_sink sink,
                               sluice_lite_encoder** encoder) {
  return guard([&] {
    const auto write = [sink](int substream, std::span<const int32_t> decisions) {
      require(sink(substream, decisions.data(), static_cast<int32_t>(decisions.size())) == 0,
              "the range coder failed");
    };
    *encoder = new sluice_lite_encoder{{session->session, write}, {}};
  });
}

void sluice_lite_encoder_free(sluice_lite_encoder* encoder) { delete encoder; }

int32_t sluice_lite_substreams(const sluice_lite_session* session) {
  return session->session.substreams();
}

int sluice_lite_set_effort(sluice_lite_encoder* encoder, int32_t preset, int64_t soft_nanos,
                           int64_t hard_nanos) {
  return guard([&] {
    require(preset >= 0 && preset < lite::kPresets, "no such preset");
    encoder->request.ladder = lite::ladder_to(preset);
    encoder->request.deadlines = {std::chrono::nanoseconds(soft_nanos),
                                  std::chrono::nanoseconds(hard_nanos)};
  });
}

int sluice_lite_set_offsets(sluice_lite_encoder* encoder, const float* offsets, int32_t count) {
  return guard([&] {
    const lite::Size squares = lite::squares_of(encoder->encoder.session().size());
    require(count == 0 || count == squares.width * squares.height, "each square needs one offset");
    require(
        std::all_of(offsets, offsets + count, [](float value) { return std::abs(value) <= 100; }),
        "an offset is not a number from -100 to 100");
    encoder->request.offsets.assign(offsets, offsets + count);
  });
}

int sluice_lite_encode(sluice_lite_encoder* encoder, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, const uint8_t* y, int32_t y_stride, const uint8_t* u,
                       int32_t u_stride, const uint8_t* v, int32_t v_stride, uint8_t* picture,
                       int64_t* squared_errors) {
  return guard([&] {
    std::ranges::copy(
        encoder->encoder.encode(lite::header_of(intra, lambda_index, scale_percent),
                                encoder->request, {{{y, y_stride}, {u, u_stride}, {v, v_stride}}},
                                lite::planes_of(picture, encoder->encoder.session().size())),
        squared_errors);
  });
}

int sluice_lite_features(sluice_lite_session* session, int32_t columns, int32_t rows, float* maps) {
  return guard([&] {
    const lite::References& references = session->session.references();
    if (references.empty()) {
      std::fill_n(maps, lite::kFeatureMaps * columns * rows, 0.0F);
    } else {
      lite::write_feature_maps(*references[0], {columns, rows}, maps);
    }
  });
}
