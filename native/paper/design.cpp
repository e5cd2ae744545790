#include "paper/design.h"

#include <ATen/Parallel.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/zeros.h>
#include <c10/util/accumulate.h>

#include "shim/device.h"
#include "shim/guard.h"

namespace sluice::paper {

Design::Design(std::string codec, int narrowing, bool modulated)
    : codec_(std::move(codec)), narrowing_(narrowing), modulated_(modulated) {
  require(narrowing >= 1 && 16 % narrowing == 0, "the widths cannot be divided by that");
  std::ignore = assemble({.fetch = [&](const std::string& name, at::IntArrayRef shape) {
    layout_[name] = shape.vec();
    return at::empty(shape, at::TensorOptions(at::kMeta).dtype(at::kFloat));
  }});
}

at::ScalarType Design::precision(at::Device device) const {
  return codec_ == "dcvc-rt" && !device.is_cpu() ? at::kHalf : at::kFloat;
}

std::unique_ptr<Network> Design::build(const Tensor& parameters, at::Device device) const {
  std::vector<int64_t> counts;
  counts.reserve(layout_.size());
  for (const auto& entry : layout_) {
    counts.push_back(c10::multiply_integers(entry.second));
  }
  const std::vector<Tensor> parts = parameters.split_with_sizes(counts);
  std::map<std::string, Tensor> named;
  for (const auto& entry : layout_) {
    named.emplace(entry.first, parts[named.size()]);
  }
  const bool training = parameters.requires_grad();
  return assemble({.fetch =
                       [&](const std::string& name, at::IntArrayRef shape) {
                         const Tensor view = named.at(name).view(shape);
                         return training ? view : view.to(device, at::kFloat, false, true);
                       },
                   .precision = precision(device),
                   .training = training});
}

std::unique_ptr<Network> Design::assemble(Weights weights) const {
  weights.narrowing = narrowing_;
  weights.modulated = modulated_;
  const Scope root(weights);
  if (codec_ == "dvc") {
    return make_dvc(root);
  }
  if (codec_ == "slim-dvc") {
    return make_slim_dvc(root);
  }
  if (codec_ == "dcvc") {
    return make_dcvc(root);
  }
  if (codec_ == "slim-dcvc") {
    return make_slim_dcvc(root);
  }
  if (codec_ == "dcvc-dc") {
    return make_dcvc_dc(root);
  }
  require(codec_ == "dcvc-rt", "there is no network named '" + codec_ + "'");
  return make_dcvc_rt(root);
}

void use_threads(int count) {
  // Setting the count empties oneDNN's caches, even if it does not change.
  if (at::get_num_threads() != count) {
    at::set_num_threads(count);
  }
}

}  // namespace sluice::paper

int sluice_paper_layout(const char* codec, int32_t narrowing, int32_t modulated,
                        const char** text) {
  return sluice::guard([&] {
    thread_local std::string lines;
    lines.clear();
    const sluice::paper::Design design(codec, narrowing, modulated != 0);
    for (const auto& [name, shape] : design.layout()) {
      lines += name;
      for (const int64_t extent : shape) {
        lines += " " + std::to_string(extent);
      }
      lines += "\n";
    }
    *text = lines.c_str();
  });
}
