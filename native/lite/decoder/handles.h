// What the C header's opaque handles stand for, at either depth.
#pragma once

#include <array>
#include <cstddef>

#include "sluice.h"

namespace sluice {

// Y, U and V at either depth. Strides are in bytes.
template <typename Void>
struct RawPlanes {
  std::array<Void*, 3> samples;
  std::array<int, 3> strides;
};

}  // namespace sluice

struct sluice_lite_session {
  virtual ~sluice_lite_session() = default;
  virtual int depth() const = 0;
  virtual int substreams() const = 0;
  virtual void decode(const sluice_lite_frame& frame, const uint8_t* payload, size_t bytes,
                      const sluice::RawPlanes<void>& picture) = 0;
  virtual void save(int64_t snapshot) = 0;
  virtual void restore(int64_t snapshot) = 0;
  virtual void forget(int64_t snapshot) = 0;
};

struct sluice_lite_model {
  virtual ~sluice_lite_model() = default;
  virtual sluice_lite_session* open(int width, int height, int threads) = 0;
};

namespace sluice {

template <int Depth>
sluice_lite_model* make_lite_model(int version, const float* const* tensors, const int64_t* sizes,
                                   const char* kernel_path, int cores);
template <>
sluice_lite_model* make_lite_model<8>(int, const float* const*, const int64_t*, const char*, int);
template <>
sluice_lite_model* make_lite_model<10>(int, const float* const*, const int64_t*, const char*, int);

}  // namespace sluice
