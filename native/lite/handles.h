// What the C header's opaque handles stand for.
#pragma once

#include <map>

#include "lite/session/session.h"
#include "sluice.h"

namespace sluice::lite {

// What the sessions of one model share.
struct Engine {
  Engine(Model weights, int cores) : model(std::move(weights)), pool(cores) {}

  Model model;
  Pool pool;
};

}  // namespace sluice::lite

struct sluice_lite_model {
  std::shared_ptr<sluice::lite::Engine> engine;
};

struct sluice_lite_session {
  std::shared_ptr<sluice::lite::Engine> engine;
  sluice::lite::Session session;
  sluice::lite::Request request;
  std::map<int64_t, sluice::lite::State> snapshots;
};
