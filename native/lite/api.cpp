// The C functions that code frames.
#include <cmath>

#include "lite/handles.h"
#include "shim/guard.h"

namespace lite = sluice::lite;
using sluice::guard;
using sluice::require;

static_assert(SLUICE_LITE_PASS == lite::kPassCapacity);
static_assert(SLUICE_LITE_LOGITS == lite::kHeadOutputs);
static_assert(SLUICE_LITE_CONTEXTS == lite::context::kCount);

namespace {

constexpr int kMaxSide = 16384;

lite::FrameHeader header_of(int32_t intra, int32_t lambda_index, int32_t scale_percent) {
  require(scale_percent >= 50 && scale_percent <= 100, "the scale must be from 0.5 to 1");
  return {intra != 0, lambda_index, scale_percent};
}

lite::PictureCanvas planes_of(uint8_t* packed, lite::Size size) {
  const lite::Size chroma = lite::plane_size(size, 1);
  const lite::Canvas y{packed, size.width};
  const lite::Canvas u{y.row(size.height), chroma.width};
  return {y, u, {u.row(chroma.height), chroma.width}};
}

lite::Port port_of(sluice_lite_symbol* symbols, int16_t* logits, sluice_lite_exchange exchange) {
  return {symbols, reinterpret_cast<lite::Logits*>(logits),
          [exchange](int count) { require(exchange(count) == 0, "the entropy coder failed"); }};
}

}  // namespace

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
                               int32_t threads, sluice_lite_symbol* symbols, int16_t* logits,
                               sluice_lite_exchange exchange, sluice_lite_session** session) {
  return guard([&] {
    require(std::min(width, height) >= 1 && std::max(width, height) <= kMaxSide,
            "the picture's size is out of range");
    require(threads >= 1, "a codec needs at least one thread");
    lite::Engine& engine = *model->engine;
    *session = new sluice_lite_session{
        model->engine,
        {engine.model, engine.pool, {width, height}, threads, port_of(symbols, logits, exchange)},
        {},
        {}};
  });
}

int sluice_lite_add_substream(sluice_lite_session* session, sluice_lite_symbol* symbols,
                              int16_t* logits, sluice_lite_exchange exchange) {
  return guard([&] { session->session.add_level_port(port_of(symbols, logits, exchange)); });
}

void sluice_lite_session_free(sluice_lite_session* session) { delete session; }

int sluice_lite_set_effort(sluice_lite_session* session, int32_t preset, int64_t soft_nanos,
                           int64_t hard_nanos) {
  return guard([&] {
    require(preset >= 0 && preset < lite::kPresets, "no such preset");
    session->request.ladder = lite::ladder_to(preset);
    session->request.deadlines = {std::chrono::nanoseconds(soft_nanos),
                                  std::chrono::nanoseconds(hard_nanos)};
  });
}

int sluice_lite_set_offsets(sluice_lite_session* session, const float* offsets, int32_t count) {
  return guard([&] {
    const lite::Size squares = lite::squares_of(session->session.size());
    require(count == 0 || count == squares.width * squares.height, "each square needs one offset");
    require(
        std::all_of(offsets, offsets + count, [](float value) { return std::abs(value) <= 100; }),
        "an offset is not a number from -100 to 100");
    session->request.offsets.assign(offsets, offsets + count);
  });
}

int sluice_lite_encode(sluice_lite_session* session, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, const uint8_t* y, int32_t y_stride, const uint8_t* u,
                       int32_t u_stride, const uint8_t* v, int32_t v_stride, uint8_t* picture,
                       int64_t* squared_errors) {
  return guard([&] {
    std::ranges::copy(
        session->session.encode(header_of(intra, lambda_index, scale_percent), session->request,
                                {{{y, y_stride}, {u, u_stride}, {v, v_stride}}},
                                planes_of(picture, session->session.size())),
        squared_errors);
  });
}

int sluice_lite_decode(sluice_lite_session* session, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, uint8_t* picture) {
  return guard([&] {
    session->session.decode(header_of(intra, lambda_index, scale_percent),
                            planes_of(picture, session->session.size()));
  });
}

int sluice_lite_features(sluice_lite_session* session, int32_t columns, int32_t rows, float* maps) {
  return guard([&] {
    const lite::References& references = session->session.state().references;
    if (references.empty()) {
      std::fill_n(maps, lite::kFeatureMaps * columns * rows, 0.0F);
    } else {
      lite::write_feature_maps(*references[0], {columns, rows}, maps);
    }
  });
}

int sluice_lite_save(sluice_lite_session* session, int64_t snapshot) {
  return guard([&] { session->snapshots.insert_or_assign(snapshot, session->session.state()); });
}

int sluice_lite_restore(sluice_lite_session* session, int64_t snapshot) {
  return guard([&] { session->session.state() = session->snapshots.at(snapshot); });
}

void sluice_lite_forget(sluice_lite_session* session, int64_t snapshot) {
  session->snapshots.erase(snapshot);
}
