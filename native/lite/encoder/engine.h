// The encoder's handle at this depth.
#pragma once

#include "lite/encoder/encoder.h"
#include "lite/encoder/handles.h"

namespace sluice::lite {

class EncoderHandle final : public sluice_lite_encoder {
 public:
  EncoderHandle(Session& session, DecisionSink sink) : encoder_(session, std::move(sink)) {}

  Encoder& encoder() { return encoder_; }

  void configure(const sluice_lite_settings& settings) override;
  void set_offsets(std::span<const float> offsets) override;
  void add_neighbour(int age, const sluice::RawPlanes<const void>& source) override;
  void encode(const sluice_lite_frame& frame, const sluice::RawPlanes<const void>& source,
              void* picture, int64_t* squared_errors) override;
  void features(int columns, int rows, float* maps) override;

 private:
  Encoder encoder_;
  Request request_;
};

}  // namespace sluice::lite
