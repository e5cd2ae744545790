// One gradient step of DVC or DCVC. Java keeps the schedule, the data and the checkpoints.
#include <ATen/CPUGeneratorImpl.h>
#include <ATen/TensorOperators.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/stack.h>
#include <c10/core/DeviceGuard.h>

#include <cmath>
#include <map>

#include "paper/design.h"
#include "paper/optimiser.h"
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
  Optimiser optimiser{design, state};
  // Where each batch's chains stopped.
  std::map<int32_t, References> ends{};
};

namespace {

// In bits per pixel. It keeps a blank picture from ruling a step.
constexpr double kLeastLoss = 0.03;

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

// Returns the chains' first references: `ends` for those that go on, and else an intra frame.
References start_of(const Tensor& intra, const References& ends, const Tensor& going_on) {
  if (!ends.picture.defined()) {
    return {intra, {}};
  }
  References start{ends.picture.where(going_on, intra), {}};
  for (const Tensor& map : ends.maps) {
    start.maps.push_back(map.where(going_on, 0));
  }
  return start;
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
                       const uint8_t* pictures, const uint8_t* going_on, const float* lambdas,
                       const float* steps, float* result) {
  return sluice::guard([&] {
    sluice::require(lesson->frames >= 2 && lesson->side > 0 && lesson->side % 64 == 0,
                    "training needs two frames or more, with a side that 64 divides");
    const at::Device device = trainer->state.device();
    const c10::DeviceGuard on_device(device);
    use_threads(lesson->threads);
    const sluice::QuickCuda quick(device);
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
    References& ends = trainer->ends[lesson->batch];
    References references = start_of(
        frames.front(), ends,
        upload(at::from_blob(const_cast<uint8_t*>(going_on), {lesson->chains, 1, 1, 1}, at::kBool),
               device));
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
      references = {coded.references.picture.clamp(0, 1), coded.references.maps};
    }
    const Tensor all = at::stack(measures);
    const Tensor means = all.mean(at::IntArrayRef{0, 2});
    const Tensor losses = all.select(1, 0).mean(0);
    (losses * (losses.detach() + kLeastLoss).pow(-lesson->levelling)).mean().backward();
    trainer->optimiser.descend(parameters.grad(), lesson->number, lesson->learning_rate);
    ends = {references.picture.detach(), {}};
    for (const Tensor& map : references.maps) {
      ends.maps.push_back(map.detach());
    }
    at::from_blob(result, {3}, at::kFloat).copy_(download(means.detach(), true));
  });
}
