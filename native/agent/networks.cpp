#include "agent/networks.h"

#include <dlfcn.h>

#include <algorithm>
#include <cmath>

#include "shim/adam.h"

namespace sluice::agent {
namespace {

// at::set_num_threads would reach every thread, and empty oneDNN's cache. These two are for the
// calling thread alone, and are looked up because not every LibTorch has them.
struct ThreadSetters {
  void (*openmp)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_num_threads"));
  int (*mkl)(int) = reinterpret_cast<int (*)(int)>(dlsym(RTLD_DEFAULT,
                                                         "MKL_Set_Num_Threads_Local"));
};

const ThreadSetters& setters() {
  static const ThreadSetters found;
  return found;
}

}  // namespace

OneThread::OneThread() : openmp_threads_(at::get_num_threads()) {
  if (setters().openmp != nullptr) {
    setters().openmp(1);
  }
  if (setters().mkl != nullptr) {
    mkl_threads_ = setters().mkl(1);
  }
}

OneThread::~OneThread() {
  if (setters().openmp != nullptr) {
    setters().openmp(openmp_threads_);
  }
  if (setters().mkl != nullptr) {
    setters().mkl(mkl_threads_);
  }
}

torch::Tensor view(const float* values, c10::IntArrayRef shape) {
  return at::from_blob(const_cast<float*>(values), shape, torch::kFloat);
}

void store(const torch::Tensor& tensor, float* values) {
  view(values, tensor.sizes()).copy_(download(tensor.detach(), true));
}

torch::Tensor table_of(const sluice_rows& rows) {
  return view(rows.table, {rows.table_rows, rows.width});
}

torch::Tensor indices_of(const sluice_rows& rows) {
  return at::from_blob(rows.indices, {rows.count}, torch::kLong);
}

torch::Tensor gather(const sluice_rows& rows) {
  return upload(table_of(rows).index_select(0, indices_of(rows)), device_named(rows.device));
}

torch::Tensor Weights::take(c10::IntArrayRef shape) {
  const int64_t size = c10::multiply_integers(shape);
  require(used_ + size <= count_, "a network has fewer parameters than its layers need");
  pieces_.push_back(upload(view(values_ + used_, shape), device_));
  used_ += size;
  return learning_ ? pieces_.back().requires_grad_() : pieces_.back();
}

void Weights::write_gradient(float* gradient) const {
  require(used_ == count_, "a network has more parameters than its layers need");
  for (const auto& piece : pieces_) {
    store(piece.grad(), gradient);
    gradient += piece.numel();
  }
}

Mlp::Mlp(const sluice_mlp& net, const sluice_rows& rows, bool learning)
    : weights_(net.parameters, net.count, rows, learning) {
  const int64_t inputs = net.inputs + (net.takes_action != 0 ? rows.actions : 0);
  for (int32_t layer = 0; layer <= net.depth; ++layer) {
    const int64_t outputs = layer == net.depth ? net.outputs : net.hidden;
    matrices_.push_back(weights_.take({outputs, layer == 0 ? inputs : net.hidden}));
    biases_.push_back(weights_.take({outputs}));
  }
}

torch::Tensor Mlp::operator()(const torch::Tensor& rows) const {
  auto x = rows.narrow(1, 0, matrices_.front().size(1));
  for (size_t layer = 0; layer < matrices_.size(); ++layer) {
    x = torch::linear(layer == 0 ? x : torch::silu(x), matrices_[layer], biases_[layer]);
  }
  return x;
}

}  // namespace sluice::agent

using sluice::agent::gather;
using sluice::agent::Mlp;
using sluice::agent::on_one_thread;
using sluice::agent::store;
using sluice::agent::view;

int sluice_mlp_gradient(const sluice_mlp* net, const sluice_rows* rows, float* gradient,
                        float* loss) {
  return on_one_thread([&] {
    const Mlp mlp(*net, *rows, true);
    const auto batch = gather(*rows);
    const auto error = torch::huber_loss(mlp(batch), batch.narrow(1, net->inputs, net->outputs));
    error.backward();
    mlp.write_gradient(gradient);
    store(error, loss);
  });
}

int sluice_adam_step(float* parameters, const float* gradient, float* moments, int64_t count,
                     int64_t step, float rate, float decay, float max_norm) {
  return on_one_thread([&] {
    const c10::InferenceMode inference;
    const auto raw = view(gradient, {count});
    const auto norm = raw.norm().item<float>();
    sluice::require(std::isfinite(norm), "training has diverged: a gradient is not finite");
    const auto clipped = raw * std::min(1.0F, max_norm / (norm + 1e-12F));
    sluice::adam_step(view(parameters, {count}).mul_(1 - (rate * decay)), clipped,
                      {.mean = view(moments, {count}), .square = view(moments + count, {count})},
                      step, rate);
  });
}

int sluice_soft_update(float* delayed, const float* current, int64_t count, float keep) {
  return on_one_thread([&] { view(delayed, {count}).lerp_(view(current, {count}), 1 - keep); });
}
