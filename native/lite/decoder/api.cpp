// The C functions that load a model and decode frames.
#include <algorithm>

#include "lite/decoder/handles.h"
#include "shim/guard.h"

namespace lite = sluice::lite;
using sluice::guard;
using sluice::require;

constexpr int kMaxSide = 16384;

lite::FrameHeader lite::header_of(int32_t intra, int32_t lambda_index, int32_t scale_percent) {
  require(scale_percent >= 50 && scale_percent <= 100, "the scale must be from 0.5 to 1");
  return {intra != 0, lambda_index, scale_percent};
}

lite::PictureCanvas lite::planes_of(uint8_t* packed, lite::Size size) {
  const lite::Size chroma = lite::plane_size(size, 1);
  const lite::Canvas y{packed, size.width};
  const lite::Canvas u{y.row(size.height), chroma.width};
  return {y, u, {u.row(chroma.height), chroma.width}};
}

int64_t sluice_lite_tensor_size(int32_t version, int32_t tensor) {
  size_t size = 0;
  guard([&] { size = lite::tensor_size(lite::design_of(version), tensor); });
  return static_cast<int64_t>(size);
}

const char* sluice_lite_kernel_path(const char* wanted) {
  const lite::Kernels* kernels = lite::find_kernels(wanted);
  return kernels == nullptr ? nullptr : kernels->name;
}

int sluice_lite_model_create(int32_t version, const float* const* tensors, const int64_t* sizes,
                             const char* kernel_path, int32_t cores, sluice_lite_model** model) {
  return guard([&] {
    const lite::Kernels* kernels = lite::find_kernels(kernel_path);
    require(kernels != nullptr, "this processor has no such kernel path");
    lite::Tensors given;
    for (size_t index = 0; index < given.size(); ++index) {
      given[index] = {tensors[index], static_cast<size_t>(sizes[index])};
    }
    lite::Model weights(*kernels, lite::design_of(version), given);
    *model = new sluice_lite_model{std::make_shared<lite::Engine>(std::move(weights), cores)};
  });
}

void sluice_lite_model_free(sluice_lite_model* model) { delete model; }

int sluice_lite_session_create(sluice_lite_model* model, int32_t width, int32_t height,
                               int32_t threads, sluice_lite_session** session) {
  return guard([&] {
    require(std::min(width, height) >= 1 && std::max(width, height) <= kMaxSide,
            "the picture's size is out of range");
    require(threads >= 1, "a codec needs at least one thread");
    lite::Engine& engine = *model->engine;
    *session = new sluice_lite_session{
        model->engine, {engine.model, engine.pool, {width, height}, threads}, {}};
  });
}

void sluice_lite_session_free(sluice_lite_session* session) { delete session; }

int sluice_lite_decode(sluice_lite_session* session, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, const uint8_t* payload, int64_t bytes, uint8_t* y,
                       int32_t y_stride, uint8_t* u, uint8_t* v, int32_t chroma_stride) {
  return guard([&] {
    lite::decode(session->session, lite::header_of(intra, lambda_index, scale_percent),
                 {payload, static_cast<size_t>(bytes)},
                 {{{y, y_stride}, {u, chroma_stride}, {v, chroma_stride}}});
  });
}

int sluice_lite_save(sluice_lite_session* session, int64_t snapshot) {
  return guard(
      [&] { session->snapshots.insert_or_assign(snapshot, session->session.references()); });
}

int sluice_lite_restore(sluice_lite_session* session, int64_t snapshot) {
  return guard([&] { session->session.references() = session->snapshots.at(snapshot); });
}

void sluice_lite_forget(sluice_lite_session* session, int64_t snapshot) {
  session->snapshots.erase(snapshot);
}
