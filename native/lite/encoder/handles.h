// What the C header's handle of an encoder stands for.
#pragma once

#include "lite/decoder/handles.h"
#include "lite/encoder/encoder.h"

struct sluice_lite_encoder {
  sluice::lite::Encoder encoder;
  sluice::lite::Request request;
};
