// Runs a network over the frames of one video: colour, scale, padding and the references.
#include <ATen/TensorOperators.h>
#include <ATen/ops/adaptive_avg_pool2d.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/full.h>
#include <c10/core/DeviceGuard.h>
#include <c10/core/InferenceMode.h>

#include "paper/design.h"
#include "shim/guard.h"
#include "sluice.h"

using namespace sluice::paper;
using sluice::device_named;
using sluice::download;
using sluice::upload;

struct sluice_paper_model {
  std::shared_ptr<const Network> network;
  at::Device device;
  at::ScalarType precision;
};

// No tensor here is ever written to, so a copy of the handles is a snapshot.
struct sluice_paper_state {
  References references;
  // The part of the references' picture that is not padding.
  Size size;
  sluice_paper_colour colour{};
  // Kept for the agent's features.
  Tensor latents;
  Tensor motion;
  Tensor previous_picture;
};

struct sluice_paper_codec {
  sluice_paper_model model;
  Size size;
  sluice_paper_pass pass;
  sluice_paper_state state;
};

namespace {

Tensor plane(const uint8_t* samples, Size size, int64_t stride) {
  return at::from_blob(const_cast<uint8_t*>(samples), {1, 1, size.height, size.width},
                       {stride * size.height, stride * size.height, stride, 1}, at::kByte);
}

Planes packed_planes(const uint8_t* samples, Size size) {
  const Size half = size.in_blocks(2);
  return {plane(samples, size, size.width),
          at::from_blob(const_cast<uint8_t*>(samples) + size.width * size.height,
                        {1, 2, half.height, half.width}, at::kByte)};
}

// Returns the picture as the network takes it at this size.
Tensor prepare(const sluice_paper_codec& codec, const Planes& planes,
               const sluice_paper_colour& colour, Size size) {
  const sluice_paper_model& model = codec.model;
  const Tensor picture =
      from_planes({upload(planes.luma, model.device), upload(planes.chroma, model.device)}, colour);
  return extend(resize(picture, size), size.aligned(model.network->alignment()))
      .to(model.precision);
}

References references_at(const sluice_paper_state& state, Size size, Size padded) {
  if (state.size == size) {
    return state.references;
  }
  const Tensor& picture = state.references.picture;
  References resampled{extend(resize(crop(picture, state.size), size), padded), {}};
  for (const Tensor& map : state.references.maps) {
    resampled.maps.push_back(
        stretch(map, state.size, size, padded.in_blocks(picture.size(2) / map.size(2))));
  }
  return resampled;
}

Tensor at_full_size(const Tensor& picture, Size visible, Size full) {
  return resize(crop(picture, visible).to(at::kFloat), full);
}

// Encodes a source, or decodes if there is none, and returns the estimated bits of the former.
double code(sluice_paper_codec& codec, const sluice_paper_plan& plan, const Planes* source,
            uint8_t* output) {
  const sluice_paper_model& model = codec.model;
  const c10::InferenceMode no_gradients;
  const c10::DeviceGuard on_device(model.device);
  use_threads(plan.threads);
  const bool intra = plan.intra != 0;
  sluice::require(intra || codec.state.references.picture.defined(),
                  "a predicted frame needs an intra frame before it");
  sluice::require(plan.index >= 0 && plan.index <= 63, "the quality index must be from 0 to 63");

  const Size size{plan.width, plan.height};
  const auto scalar = [&](float value) {
    return at::full({1, 1, 1, 1}, value, at::TensorOptions(model.device).dtype(at::kFloat));
  };
  const Job job{.source = source == nullptr ? Tensor() : prepare(codec, *source, plan.colour, size),
                .size = size.aligned(model.network->alignment()),
                .phase = plan.phase,
                .index = plan.index,
                .trained_rates = plan.trained_rates != 0,
                .step = scalar(plan.step),
                .log_lambda = scalar(plan.log_lambda)};
  LatentCoder coder(job.has_source() ? LatentCoder::Mode::kEncode : LatentCoder::Mode::kDecode,
                    codec.pass, model.precision);
  const References before = intra ? References{} : references_at(codec.state, size, job.size);
  Coded coded =
      intra ? model.network->intra(job, coder) : model.network->predict(job, before, coder);
  Tensor& picture = coded.references.picture;
  picture = picture.nan_to_num().clamp_(0, 1);

  const Planes shown = to_planes(at_full_size(picture, size, codec.size), plan.colour);
  const Planes host{download(shown.luma, false), download(shown.chroma, !job.has_source())};
  const double bits = job.has_source() ? coder.finish() : 0;
  const Planes target = packed_planes(output, codec.size);
  target.luma.copy_(host.luma);
  target.chroma.copy_(host.chroma);
  codec.state = {coded.references, size, plan.colour, coded.latents, coded.motion, before.picture};
  return bits;
}

// Averages a map's size over its channels and each cell of a grid. `typical` becomes one half.
Tensor summarise(const sluice_paper_state& state, const Tensor& map, Size grid, double typical) {
  const Size visible = state.size.in_blocks(state.references.picture.size(2) / map.size(2));
  const Tensor sizes = crop(map, visible).to(at::kFloat).abs().mean(1, true);
  const Tensor cells = at::adaptive_avg_pool2d(download(sizes, true), {grid.height, grid.width});
  return (cells / (cells + typical)).nan_to_num_(1);
}

}  // namespace

int sluice_paper_model_create(const char* codec, int32_t narrowing, int32_t modulated,
                              const float* parameters, int64_t count, const char* device,
                              sluice_paper_model** model) {
  return sluice::guard([&] {
    const c10::InferenceMode no_gradients;
    const Design design(codec, narrowing, modulated != 0);
    const at::Device place = device_named(device);
    const Tensor flat = at::from_blob(const_cast<float*>(parameters), {count}, at::kFloat);
    *model = new sluice_paper_model{design.build(flat, place), place, design.precision(place)};
  });
}

void sluice_paper_model_free(sluice_paper_model* model) { delete model; }

int sluice_paper_codec_create(const sluice_paper_model* model, int32_t width, int32_t height,
                              sluice_paper_pass pass, sluice_paper_codec** codec) {
  return sluice::guard([&] { *codec = new sluice_paper_codec{*model, {width, height}, pass, {}}; });
}

void sluice_paper_codec_free(sluice_paper_codec* codec) { delete codec; }

int sluice_paper_encode(sluice_paper_codec* codec, const sluice_paper_plan* plan, const uint8_t* y,
                        int32_t y_stride, const uint8_t* u, int32_t u_stride, const uint8_t* v,
                        int32_t v_stride, uint8_t* picture, double* bits) {
  return sluice::guard([&] {
    const Size half = codec->size.in_blocks(2);
    const Planes source{plane(y, codec->size, y_stride),
                        at::cat({plane(u, half, u_stride), plane(v, half, v_stride)}, 1)};
    *bits = code(*codec, *plan, &source, picture);
  });
}

int sluice_paper_decode(sluice_paper_codec* codec, const sluice_paper_plan* plan,
                        uint8_t* picture) {
  return sluice::guard([&] { code(*codec, *plan, nullptr, picture); });
}

int sluice_paper_adopt(sluice_paper_codec* codec, const sluice_paper_plan* plan,
                       const uint8_t* picture) {
  return sluice::guard([&] {
    const c10::InferenceMode no_gradients;
    use_threads(plan->threads);
    sluice_paper_state fresh;
    fresh.references.picture =
        prepare(*codec, packed_planes(picture, codec->size), plan->colour, codec->size);
    fresh.size = codec->size;
    fresh.colour = plan->colour;
    codec->state = fresh;
  });
}

int sluice_paper_error(const sluice_paper_codec* codec, const uint8_t* source, double* error) {
  return sluice::guard([&] {
    const c10::InferenceMode no_gradients;
    const sluice_paper_state& state = codec->state;
    sluice::require(state.references.picture.defined(), "no frame has been coded");
    const Tensor picture = at_full_size(state.references.picture, state.size, codec->size);
    const Tensor wanted = from_planes(packed_planes(source, codec->size), state.colour);
    *error = (download(picture, true) - wanted).square().mean(at::kDouble).item<double>();
  });
}

int sluice_paper_features(const sluice_paper_codec* codec, int32_t columns, int32_t rows,
                          float* maps) {
  return sluice::guard([&] {
    const c10::InferenceMode no_gradients;
    const sluice_paper_state& state = codec->state;
    const Tensor& picture = state.references.picture;
    const Size grid{columns, rows};
    const Tensor target = at::from_blob(maps, {4, rows, columns}, at::kFloat).zero_();
    const auto write = [&](int index, const Tensor& cells) {
      target[index].copy_(cells.reshape({rows, columns}));
    };
    if (state.latents.defined()) {
      write(0, summarise(state, state.latents, grid, 0.5));
    }
    if (state.motion.defined()) {
      write(1, summarise(state, state.motion, grid, 2));
    }
    if (state.previous_picture.defined()) {
      write(2, 1 - summarise(state, picture - state.previous_picture, grid, 0.03));
    }
    if (picture.defined()) {
      write(3, summarise(state, picture - twice_the_size(half_the_size(picture)), grid, 0.02));
    }
  });
}

int sluice_paper_save(const sluice_paper_codec* codec, sluice_paper_state** state) {
  return sluice::guard([&] { *state = new sluice_paper_state(codec->state); });
}

int sluice_paper_restore(sluice_paper_codec* codec, const sluice_paper_state* state) {
  return sluice::guard([&] { codec->state = *state; });
}

void sluice_paper_state_free(sluice_paper_state* state) { delete state; }
