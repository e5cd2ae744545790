// The decoder's handles at this depth.
#pragma once

#include <map>

#include "lite/decoder/handles.h"
#include "lite/decoder/session.h"
#include "shim/guard.h"

namespace sluice::lite {

// What the sessions of one model share.
struct Engine {
  Engine(Model weights, int cores) : model(std::move(weights)), pool(cores) {}

  Model model;
  Pool pool;
};

FrameHeader header_of(const sluice_lite_frame& frame);

template <typename T, typename Void>
std::array<View<T>, kPlanes> planes_of(const RawPlanes<Void>& raw) {
  std::array<View<T>, kPlanes> planes{};
  for (int plane = 0; plane < kPlanes; ++plane) {
    require((reinterpret_cast<uintptr_t>(raw.samples[plane]) | raw.strides[plane]) % sizeof(T) == 0,
            "10-bit samples must lie at even addresses");
    planes[plane] = {static_cast<T*>(raw.samples[plane]),
                     raw.strides[plane] / static_cast<int>(sizeof(T))};
  }
  return planes;
}

class SessionHandle final : public sluice_lite_session {
 public:
  SessionHandle(const std::shared_ptr<Engine>& engine, Size size, int threads)
      : engine_(engine), session_(engine->model, engine->pool, size, threads) {}

  Session& session() { return session_; }

  int depth() const override { return SLUICE_DEPTH; }
  int substreams() const override { return session_.substreams(); }
  void decode(const sluice_lite_frame& frame, const uint8_t* payload, size_t bytes,
              const sluice::RawPlanes<void>& picture) override {
    lite::decode(session_, header_of(frame), {payload, bytes}, planes_of<Sample>(picture));
  }
  void save(int64_t snapshot) override { snapshots_.insert_or_assign(snapshot, session_.memory()); }
  void restore(int64_t snapshot) override { session_.memory() = snapshots_.at(snapshot); }
  void forget(int64_t snapshot) override { snapshots_.erase(snapshot); }

 private:
  std::shared_ptr<Engine> engine_;
  Session session_;
  std::map<int64_t, Memory> snapshots_;
};

}  // namespace sluice::lite
