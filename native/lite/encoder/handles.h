// What the C header's handle of an encoder stands for, at either depth.
#pragma once

#include <span>

#include "lite/decoder/handles.h"

struct sluice_lite_encoder {
  virtual ~sluice_lite_encoder() = default;
  virtual void configure(const sluice_lite_settings& settings) = 0;
  virtual void set_offsets(std::span<const float> offsets) = 0;
  virtual void add_neighbour(int age, const sluice::RawPlanes<const void>& source) = 0;
  virtual void encode(const sluice_lite_frame& frame, const sluice::RawPlanes<const void>& source,
                      void* picture, int64_t* squared_errors) = 0;
  virtual void features(int columns, int rows, float* maps) = 0;
};

namespace sluice {

// The session must be of that depth.
template <int Depth>
sluice_lite_encoder* make_lite_encoder(sluice_lite_session& session, sluice_lite_sink sink);
template <>
sluice_lite_encoder* make_lite_encoder<8>(sluice_lite_session&, sluice_lite_sink);
template <>
sluice_lite_encoder* make_lite_encoder<10>(sluice_lite_session&, sluice_lite_sink);

}  // namespace sluice
