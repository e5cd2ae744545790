// The C functions that load a model and decode frames.
#include <algorithm>

#include "lite/decoder/handles.h"
#include "lite/format/model.h"
#include "shim/guard.h"

namespace lite = sluice::lite;
using sluice::guard;
using sluice::require;

constexpr int kMaxSide = 16384;

int64_t sluice_lite_tensor_size(int32_t version, int32_t tensor) {
  size_t size = 0;
  guard([&] { size = lite::tensor_size(lite::design_of(version), tensor); });
  return static_cast<int64_t>(size);
}

const char* sluice_lite_kernel_path(const char* wanted) {
  const lite::Kernels* kernels = lite::find_kernels(wanted);
  return kernels == nullptr ? nullptr : kernels->name;
}

int sluice_lite_model_create(int32_t version, int32_t depth, const float* const* tensors,
                             const int64_t* sizes, const char* kernel_path, int32_t cores,
                             sluice_lite_model** model) {
  return guard([&] {
    require(depth == 8 || depth == 10, "a sample has 8 or 10 bits");
    const auto make = depth == 8 ? sluice::make_lite_model<8> : sluice::make_lite_model<10>;
    *model = make(version, tensors, sizes, kernel_path, cores);
  });
}

void sluice_lite_model_free(sluice_lite_model* model) { delete model; }

int sluice_lite_session_create(sluice_lite_model* model, int32_t width, int32_t height,
                               int32_t threads, sluice_lite_session** session) {
  return guard([&] {
    require(std::min(width, height) >= 1 && std::max(width, height) <= kMaxSide,
            "the picture's size is out of range");
    require(threads >= 1, "a codec needs at least one thread");
    *session = model->open(width, height, threads);
  });
}

void sluice_lite_session_free(sluice_lite_session* session) { delete session; }

int32_t sluice_lite_substreams(const sluice_lite_session* session) { return session->substreams(); }

int sluice_lite_decode(sluice_lite_session* session, const sluice_lite_frame* frame,
                       const uint8_t* payload, int64_t bytes, void* y, int32_t y_stride, void* u,
                       void* v, int32_t chroma_stride) {
  return guard([&] {
    session->decode(*frame, payload, static_cast<size_t>(bytes),
                    {{y, u, v}, {y_stride, chroma_stride, chroma_stride}});
  });
}

int sluice_lite_save(sluice_lite_session* session, int64_t snapshot) {
  return guard([&] { session->save(snapshot); });
}

int sluice_lite_restore(sluice_lite_session* session, int64_t snapshot) {
  return guard([&] { session->restore(snapshot); });
}

void sluice_lite_forget(sluice_lite_session* session, int64_t snapshot) {
  session->forget(snapshot);
}
