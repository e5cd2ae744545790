// What the C header's opaque handles stand for.
#pragma once

#include <map>
#include <memory>

#include "lite/decoder/session.h"
#include "sluice.h"

namespace sluice::lite {

// What the sessions of one model share.
struct Engine {
  Engine(Model weights, int cores) : model(std::move(weights)), pool(cores) {}

  Model model;
  Pool pool;
};

FrameHeader header_of(int32_t intra, int32_t lambda_index, int32_t scale_percent);

// The planes of a packed I420 picture.
PictureCanvas planes_of(uint8_t* packed, Size size);

}  // namespace sluice::lite

struct sluice_lite_model {
  std::shared_ptr<sluice::lite::Engine> engine;
};

struct sluice_lite_session {
  std::shared_ptr<sluice::lite::Engine> engine;
  sluice::lite::Session session;
  std::map<int64_t, sluice::lite::References> snapshots;
};
