#include "paper/optimiser.h"

#include <ATen/TensorOperators.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/cat.h>
#include <c10/util/accumulate.h>

#include <algorithm>
#include <map>

#include "shim/adam.h"
#include "shim/muon.h"

namespace sluice::paper {
namespace {

constexpr double kMuonRate = 8;  // as a multiple of Adam's
constexpr double kMuonDecay = 0.1;

// The rest are outputs, which start small, or transforms, which start as cosines.
bool is_hidden(const std::string& name) {
  return name.ends_with(".weight") &&
         std::ranges::none_of(
             std::array{".out.", ".analysis.", ".synthesis.", "rate_"},
             [&](const char* part) { return name.find(part) != std::string::npos; });
}

}  // namespace

Optimiser::Optimiser(const Design& design, Tensor state) : state_(std::move(state)) {
  // Each matrix's places, by its number of rows.
  std::map<int64_t, std::vector<Tensor>> alike;
  int64_t offset = 0;
  for (const auto& [name, shape] : design.layout()) {
    const int64_t count = c10::multiply_integers(shape);
    if (design.is_slim() && is_hidden(name)) {
      const Tensor places = at::arange(offset, offset + count).view({shape[0], -1});
      const Tensor wide = places.size(0) > places.size(1) ? places.t() : places;
      alike[wide.size(0)].push_back(wide);
    }
    offset += count;
  }
  for (const auto& [rows, matrices] : alike) {
    int64_t columns = 0;
    for (const Tensor& matrix : matrices) {
      columns = std::max(columns, matrix.size(1));
    }
    const std::vector<int64_t> shape{std::ssize(matrices), rows, columns};
    const Tensor all = at::arange(c10::multiply_integers(shape)).view(shape);
    std::vector<Tensor> places;
    std::vector<Tensor> cells;
    for (const Tensor& matrix : matrices) {
      cells.push_back(all[std::ssize(places)].narrow(1, 0, matrix.size(1)).flatten());
      places.push_back(matrix.flatten());
    }
    batches_.push_back(
        {shape, at::cat(places).to(state_.device()), at::cat(cells).to(state_.device())});
  }
}

void Optimiser::descend(const Tensor& gradient, int64_t step, double rate) const {
  // At most of length one, and of three times the usual length once that is known.
  const Tensor length = gradient.square().sum().sqrt();
  const Moments moments{.mean = state_[1], .square = state_[2]};
  const Tensor usual = (moments.square.sum() / (1 - std::pow(moments.square_memory, step))).sqrt();
  const Tensor most = step > 100 ? usual.mul(3).clamp(1e-6, 1) : length.new_ones({});
  const Tensor clipped = (gradient / (length / most).clamp_min(1)).nan_to_num();
  const Tensor before = state_.narrow(0, 0, 2).clone();
  adam_step(state_[0], clipped, moments, step, rate);
  for (const Batch& batch : batches_) {
    const auto batched = [&](const Tensor& flat) {
      return flat.new_zeros(c10::multiply_integers(batch.shape))
          .index_copy_(0, batch.cells, flat.index_select(0, batch.places))
          .view(batch.shape);
    };
    const auto listed = [&](const Tensor& matrices) {
      return matrices.flatten().index_select(0, batch.cells);
    };
    const Tensor momentum = batched(before[1]);
    const Tensor direction = listed(muon_direction(batched(clipped), momentum));
    const Tensor values = before[0].index_select(0, batch.places);
    state_[0].index_copy_(0, batch.places,
                          values - (direction + values * kMuonDecay) * (kMuonRate * rate));
    state_[1].index_copy_(0, batch.places, listed(momentum));
  }
}

}  // namespace sluice::paper
