// The C functions that encode frames.
#include "lite/encoder/handles.h"
#include "shim/guard.h"

using sluice::guard;

int sluice_lite_encoder_create(sluice_lite_session* session, sluice_lite_sink sink,
                               sluice_lite_encoder** encoder) {
  return guard([&] {
    const auto make =
        session->depth() == 8 ? sluice::make_lite_encoder<8> : sluice::make_lite_encoder<10>;
    *encoder = make(*session, sink);
  });
}

void sluice_lite_encoder_free(sluice_lite_encoder* encoder) { delete encoder; }

int sluice_lite_configure(sluice_lite_encoder* encoder, const sluice_lite_settings* settings) {
  return guard([&] { encoder->configure(*settings); });
}

int sluice_lite_set_offsets(sluice_lite_encoder* encoder, const float* offsets, int32_t count) {
  return guard([&] { encoder->set_offsets({offsets, static_cast<size_t>(count)}); });
}

int sluice_lite_add_neighbour(sluice_lite_encoder* encoder, int32_t age, const void* y,
                              int32_t y_stride, const void* u, int32_t u_stride, const void* v,
                              int32_t v_stride) {
  return guard([&] { encoder->add_neighbour(age, {{y, u, v}, {y_stride, u_stride, v_stride}}); });
}

int sluice_lite_encode(sluice_lite_encoder* encoder, const sluice_lite_frame* frame, const void* y,
                       int32_t y_stride, const void* u, int32_t u_stride, const void* v,
                       int32_t v_stride, void* picture, int64_t* squared_errors) {
  return guard([&] {
    encoder->encode(*frame, {{y, u, v}, {y_stride, u_stride, v_stride}}, picture, squared_errors);
  });
}

int sluice_lite_features(sluice_lite_encoder* encoder, int32_t columns, int32_t rows, float* maps) {
  return guard([&] { encoder->features(columns, rows, maps); });
}
