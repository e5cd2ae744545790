// One gradient step of DVC or DCVC. Java keeps the schedule, the data and the checkpoints.
#include <ATen/CPUGeneratorImpl.h>
#include <ATen/TensorOperators.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/stack.h>
#include <c10/core/DeviceGuard.h>

#include <cmath>

#include "paper/design.h"
#include "shim/adam.h"
#include "shim/guard.h"
#include "sluice.h"

using namespace sluice::paper;
using sluice::device_named;
using sluice::download;
using sluice::upload;

struct sluice_paper_trainer {
  Design design;
  // Three rows: the parameters and Adam's moments. On the CPU, the two are the same memory.
  Tensor host_state;
  Tensor state;
};

namespace {

// On a GPU, every gradient of a warp would warn that it is not deterministic.
struct NoWarnings final : c10::WarningHandler {
  void process(const c10::Warning& /*warning*/) override {}
};

// Returns the batch's pictures, frame by frame.
std::vector<Tensor> frames_of(const sluice_paper_lesson& lesson, const uint8_t* pictures,
                              at::Device device) {
  const int64_t side = lesson.side;
  const Tensor packed =
      upload(at::from_blob(const_cast<uint8_t*>(pictures),
                           {lesson.chains, lesson.frames, side * side * 3 / 2}, at::kByte),
             device);
  std::vector<Tensor> frames;
  for (const Tensor& frame : packed.unbind(1)) {
    const std::vector<Tensor> planes = frame.split(side * side, 1);
    frames.push_back(from_planes(
        {planes[0].reshape({-1, 1, side, side}), planes[1].reshape({-1, 2, side / 2, side / 2})},
        lesson.colour));
  }
  return frames;
}

// Adam, on a gradient that is scaled to a length of at most one. If it is not finite, it is zero.
void descend(const Tensor& state, const Tensor& raw_gradient, const sluice_paper_lesson& lesson) {
  const Tensor gradient =
      (raw_gradient / raw_gradient.square().sum().sqrt().clamp_min(1)).nan_to_num();
  sluice::adam_step(state[0], gradient, {.mean = state[1], .square = state[2]}, lesson.number,
                    lesson.learning_rate);
}

}  // namespace

int sluice_paper_trainer_create(const char* codec, int32_t narrowing, float* state, int64_t count,
                                const char* device, sluice_paper_trainer** trainer) {
  return sluice::guard([&] {
    const Tensor host = at::from_blob(state, {3, count}, at::kFloat);
    *trainer = new sluice_paper_trainer{Design(codec, narrowing, true), host,
                                        host.to(device_named(device))};
  });
}

void sluice_paper_trainer_free(sluice_paper_trainer* trainer) { delete trainer; }

int sluice_paper_trainer_fetch(sluice_paper_trainer* trainer) {
  return sluice::guard([&] {
    if (!trainer->state.is_cpu()) {
      trainer->host_state.copy_(download(trainer->state, true));
    }
  });
}

int sluice_paper_train(sluice_paper_trainer* trainer, const sluice_paper_lesson* lesson,
                       const uint8_t* pictures, const float* lambdas, const float* steps,
                       float* result, uint8_t* last_pictures) {
  return sluice::guard([&] {
    sluice::require(lesson->frames >= 2 && lesson->side > 0 && lesson->side % 64 == 0,
                    "training needs two frames or more, with a side that 64 divides");
    const at::Device device = trainer->state.device();
    const c10::DeviceGuard on_device(device);
    use_threads(lesson->threads);
    NoWarnings quiet;
    const c10::WarningUtils::WarningHandlerGuard quietly(&quiet);
    const auto per_frame = [&](const float* values) {
      return upload(at::from_blob(const_cast<float*>(values),
                                  {lesson->frames - 1, lesson->chains, 1, 1, 1}, at::kFloat),
                    device);
    };
    const Tensor lambda = per_frame(lambdas);
    const Tensor step = per_frame(steps);
    const Tensor parameters = trainer->state[0].detach().requires_grad_();
    const std::unique_ptr<Network> network = trainer->design.build(parameters, device);
    const std::vector<Tensor> frames = frames_of(*lesson, pictures, device);
    const at::Generator noise = at::detail::createCPUGenerator(lesson->noise_seed);

    Job job{.source = {}, .size = Size::of(frames.front()), .step = {}, .log_lambda = {}};
    References references{frames.front(), {}};
    std::vector<Tensor> measures;
    for (int position = 1; position < lesson->frames; ++position) {
      job.source = frames.at(position);
      job.step = step[position - 1];
      job.log_lambda = lambda[position - 1].log();
      LatentCoder coder(network->is_sparse() ? std::nullopt : std::optional(noise));
      const Coded coded = network->predict(job, references, coder);
      const Tensor rate = coder.bits() / (lesson->side * lesson->side);
      const Tensor error = network->distortion(coded.references.picture, job.source);
      Tensor distortion = error;
      for (const Tensor& draft : coded.drafts) {
        distortion = distortion + network->distortion(draft, job.source) * lesson->draft_weight;
      }
      measures.push_back(
          at::stack({rate + lambda[position - 1].flatten() * distortion, rate, error}));
      references.picture = coded.references.picture.clamp(0, 1);
    }
    const Tensor all = at::stack(measures);
    const Tensor means = all.mean({0, 2});
    (all.select(1, 0) * lambda.mean(0).flatten().pow(-lesson->levelling)).mean().backward();
    descend(trainer->state, parameters.grad(), *lesson);
    const Planes last = to_planes(references.picture.detach(), lesson->colour);
    at::from_blob(last_pictures, {lesson->chains, lesson->side * lesson->side * 3 / 2}, at::kByte)
        .copy_(download(at::cat({last.luma.flatten(1), last.chroma.flatten(1)}, 1), true));
    at::from_blob(result, {3}, at::kFloat).copy_(download(means.detach(), true));
  });
}
