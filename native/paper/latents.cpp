#include "paper/latents.h"

#include <ATen/TensorOperators.h>
#include <ATen/ops/arange.h>
#include <ATen/ops/cat.h>
#include <ATen/ops/constant_pad_nd.h>
#include <ATen/ops/empty.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/rand.h>
#include <ATen/ops/softplus.h>
#include <ATen/ops/zeros.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace sluice::paper {
namespace {

// The masked 5x5 kernel's first twelve taps are the ones that remain.
constexpr int kContextSide = 5;
constexpr int kContextTaps = 12;
constexpr int kContextReach = 2;
// A latent needs the one two columns to its right in the row above, so rows lag by three.
constexpr int kRowLag = kContextReach + 1;

Tensor cumulative(int32_t family, const Tensor& x) {
  if (family == SLUICE_PAPER_GAUSSIAN) {
    return ((x / std::numbers::sqrt2).erf() + 1) * 0.5;
  }
  return (1 - x.sign() * (-x.abs()).expm1()) * 0.5;
}

// Returns which of the `passes` places of the pattern each latent has, its group's turn included.
Tensor interleaving(const Tensor& latents, int passes) {
  const at::TensorOptions whole = latents.options().dtype(at::kInt);
  const Tensor odd_row = at::arange(latents.size(2), whole).bitwise_and(1).unsqueeze(1);
  const Tensor odd_column = at::arange(latents.size(3), whole).bitwise_and(1);
  const Tensor place = (passes == 4 ? odd_row * 2 : odd_row).bitwise_xor(odd_column);
  return at::arange(passes, whole).view({passes, 1, 1, 1}).bitwise_xor(place);
}

// For each latent in wavefront order: its place in the map, then in the map with a border of
// kContextReach, then its neighbours' places there.
struct Wavefronts {
  std::vector<int64_t> places;
  std::vector<int64_t> lengths;

  static constexpr int64_t kColumns = 2 + kContextTaps;

  explicit Wavefronts(Size size) {
    const int64_t pitch = size.width + 2L * kContextReach;
    for (int64_t front = 0; front < size.width + kRowLag * (size.height - 1); ++front) {
      int64_t length = 0;
      for (int64_t row = 0; row < size.height; ++row) {
        const int64_t column = front - kRowLag * row;
        if (column < 0 || column >= size.width) {
          continue;
        }
        places.push_back(row * size.width + column);
        places.push_back((row + kContextReach) * pitch + column + kContextReach);
        for (int tap = 0; tap < kContextTaps; ++tap) {
          places.push_back((row + tap / kContextSide) * pitch + column + tap % kContextSide);
        }
        ++length;
      }
      if (length > 0) {
        lengths.push_back(length);
      }
    }
  }
};

// Between a map and a table with a row for each place.
Tensor as_rows(const Tensor& map) { return map.permute({0, 2, 3, 1}).reshape({-1, map.size(1)}); }

Tensor as_map(const Tensor& rows, Size size) {
  return rows.view({1, size.height, size.width, -1}).permute({0, 3, 1, 2});
}

}  // namespace

Tensor table_row(const Tensor& table, double index) {
  const auto below = static_cast<int64_t>(index);
  const double beyond = index - static_cast<double>(below);
  const Tensor row = table.narrow(0, below, 1);
  return beyond == 0 ? row : row * (1 - beyond) + table.narrow(0, below + 1, 1) * beyond;
}

FactorizedPrior::FactorizedPrior(const Scope& scope, int channels, int rows) {
  const std::array<int64_t, 4> shape{rows, channels, 1, 1};
  for (int stage = 1; stage <= 4; ++stage) {
    const Scope own = scope / numbered("f", stage);
    slopes_.push_back(at::softplus(own.tensor("h", shape)));
    offsets_.push_back(own.tensor("b", shape));
    if (stage < 4) {
      bends_.push_back(own.tensor("a", shape).tanh());
    }
  }
}

FactorizedPrior FactorizedPrior::row(double index) const {
  FactorizedPrior picked = *this;
  for (std::vector<Tensor>* tables : {&picked.slopes_, &picked.offsets_, &picked.bends_}) {
    for (Tensor& table : *tables) {
      table = table_row(table, index);
    }
  }
  return picked;
}

Tensor FactorizedPrior::cumulative(const Tensor& x) const {
  Tensor logit = x;
  for (size_t stage = 0; stage < slopes_.size(); ++stage) {
    logit = logit * slopes_[stage] + offsets_[stage];
    if (stage < bends_.size()) {
      logit = logit + logit.tanh() * bends_[stage];
    }
  }
  return logistic(logit);
}

Tensor LatentCoder::code(const Tensor& values, Size size, const FactorizedPrior& prior,
                         const Tensor& step) {
  const auto in_steps = [&](const Tensor& x) { return step.defined() ? x * step : x; };
  Tensor symbols;
  if (mode_ != Mode::kDecode) {
    Tensor measured;
    std::tie(measured, symbols) = quantise(step.defined() ? values / step : values);
    count(prior.cumulative(in_steps(measured + 0.5)) - prior.cumulative(in_steps(measured - 0.5)));
  }
  if (mode_ != Mode::kTrain) {
    const Tensor edges = at::arange(2 * SLUICE_PAPER_REACH + 2,
                                    at::TensorOptions(prior.device()).dtype(at::kFloat)) -
                         (SLUICE_PAPER_REACH + 0.5);
    symbols = exchange(SLUICE_PAPER_FACTORIZED, prior.cumulative(in_steps(edges)), symbols,
                       {1, prior.channels(), size.height, size.width});
  }
  return in_steps(symbols);
}

Tensor LatentCoder::code(const Tensor& values, const Tensor& scales, int32_t family) {
  if (training() && !noise_) {
    rounded_values_.push_back(values.flatten(1));
    rounded_scales_.push_back(scales.flatten(1));
    return as_if(values, values.detach().round());
  }
  const Tensor spread = scales.to(at::kFloat);
  Tensor symbols;
  if (mode_ != Mode::kDecode) {
    Tensor measured;
    std::tie(measured, symbols) = quantise(values);
    // A narrower distribution would have no gradient by which to widen again.
    const Tensor bounded = at_least(spread, training() ? 0.05 : 1e-5);
    count(cumulative(family, (measured + 0.5) / bounded) -
          cumulative(family, (measured - 0.5) / bounded));
  }
  return training() ? symbols : exchange(family, spread, symbols, scales.sizes());
}

// The rate is exact for whole values, and its gradient is that of straight lines between them.
Tensor LatentCoder::bits() const {
  if (rounded_values_.empty()) {
    return bits_;
  }
  constexpr double kLeastScale = 1.0 / 32;  // of the entropy coder's tables
  const Tensor values = at::cat(rounded_values_, 1);
  const Tensor scales = at::cat(rounded_scales_, 1);
  const Tensor rounded = values.detach().round();
  const Tensor slope = at_least(scales, kLeastScale).reciprocal();
  const Tensor tail = (slope * -0.5).exp();
  // In nats: what a zero costs, and what a one costs more.
  const Tensor zero = -(-tail).log1p();
  const Tensor one = slope * 0.5 + std::numbers::ln2 - tail.log1p();
  const Tensor size = values.abs();
  const Tensor near = size.clamp_max(1);
  const Tensor whole_near = rounded.abs().clamp_max(1);
  const Tensor nats =
      zero + one * as_if(near, whole_near) + slope * as_if(size - near, rounded.abs() - whole_near);
  return nats.sum(1) / std::numbers::ln2;
}

double LatentCoder::finish() {
  const auto total = download(bits_, true).item<double>();
  for (const Pass& pass : waiting_) {
    hand_over(pass);
  }
  waiting_.clear();
  return total;
}

std::pair<Tensor, Tensor> LatentCoder::quantise(const Tensor& values) {
  if (training()) {
    const Tensor noise = upload(at::rand(values.sizes(), noise_) - 0.5, values.device());
    return {values + noise, as_if(values, values.detach().round())};
  }
  const Tensor symbols = values.to(at::kFloat)
                             .nan_to_num()
                             .round_()
                             .clamp_(-SLUICE_PAPER_MAX_SYMBOL, SLUICE_PAPER_MAX_SYMBOL);
  return {symbols, symbols};
}

Tensor LatentCoder::exchange(int32_t family, const Tensor& distribution, const Tensor& symbols,
                             at::IntArrayRef shape) {
  Tensor whole;
  if (mode_ == Mode::kEncode) {
    whole = symbols.to(at::kInt).contiguous();
    waiting_.push_back({family, download(distribution, false), download(whole, false)});
  } else {
    const Pass pass{family, download(distribution, true), at::empty(shape, at::kInt)};
    hand_over(pass);
    whole = upload(pass.symbols, distribution.device());
  }
  // The same strides on both sides, so that the same kernels run.
  return at::empty(shape, whole.options().dtype(precision_)).copy_(whole);
}

void LatentCoder::hand_over(const Pass& pass) const {
  if (pass_(pass.family, pass.distribution.const_data_ptr<float>(),
            pass.symbols.data_ptr<int32_t>(), pass.symbols.size(1), pass.symbols.numel()) != 0) {
    throw std::runtime_error("the entropy coder gave up");
  }
}

void LatentCoder::count(const Tensor& probabilities) {
  // The floor of 1e-5 is the one that the published rates were estimated with.
  const Tensor bits = at_least(-(probabilities.clamp_min(0) + 1e-5).log2(), 0).sum({1, 2, 3});
  bits_ = bits_.defined() ? bits_ + bits : bits;
}

Tensor code_interleaved(LatentCoder& coder, const Tensor& values, const Tensor& first_prior,
                        int passes, int32_t family, const SpatialPrior& later_prior) {
  const Tensor places = interleaving(first_prior, passes);
  const std::array<int64_t, 5> grouped{first_prior.size(0), passes, -1, first_prior.size(2),
                                       first_prior.size(3)};
  Tensor known;
  for (int pass = 0; pass < passes; ++pass) {
    // Of four passes, the second takes the place diagonally opposite the first.
    const Tensor elsewhere = places != (passes - pass) % passes;
    const auto fold = [&](const Tensor& map) {
      return map.contiguous().view(grouped).masked_fill(elsewhere, 0).sum(1);
    };
    const std::vector<Tensor> prior =
        (pass == 0 ? first_prior : later_prior(pass, known)).chunk(2, 1);
    const Tensor means = fold(prior[1]);
    const Tensor symbols =
        coder.code(values.defined() ? fold(values) - means : Tensor(), fold(prior[0]), family);
    const Tensor part = (symbols + means)
                            .unsqueeze(1)
                            .repeat({1, passes, 1, 1, 1})
                            .masked_fill_(elsewhere, 0)
                            .view(prior[0].sizes());
    known = pass == 0 ? part : known + part;
  }
  return known;
}

AutoregressivePrior::AutoregressivePrior(const Scope& context, const Scope& parameters,
                                         int channels)
    : channels_(channels) {
  const int wide = 2 * channels;
  const Tensor taps = context.tensor("weight", {wide, channels, kContextSide, kContextSide})
                          .flatten(2)
                          .narrow(2, 0, kContextTaps)
                          .transpose(1, 2)
                          .reshape({wide, -1, 1, 1});
  context_ = conv(context.weights(), taps, context.tensor("bias", {wide}));
  const int first = channels * 10 / 3;
  const int second = channels * 8 / 3;
  parameters_ = chain(
      {conv(parameters / 0, 2 * wide, first, {.slope = 0.01}), modulation(parameters / 0, first),
       conv(parameters / 2, first, second, {.slope = 0.01}), conv(parameters / 4, second, wide)});
}

Tensor AutoregressivePrior::code(LatentCoder& coder, const Tensor& values, const Tensor& side,
                                 const Tensor& step, const Tensor& rate) const {
  if (coder.training()) {
    return train(coder, values, side, step, rate);
  }
  const Size size = Size::of(side);
  const Size bordered{size.width + 2L * kContextReach, size.height + 2L * kContextReach};
  Wavefronts fronts(size);
  const Tensor places =
      upload(at::from_blob(fronts.places.data(), {size.width * size.height, Wavefronts::kColumns},
                           at::kLong),
             side.device());
  const Tensor side_rows = as_rows(side);
  const Tensor value_rows = values.defined() ? as_rows(values) : Tensor();
  Tensor known = at::zeros({bordered.width * bordered.height, channels_}, side.options());
  for (const Tensor& front : places.split_with_sizes(fronts.lengths)) {
    const auto gather = [&](const Tensor& rows, int64_t column, int64_t columns) {
      return as_map(rows.index_select(0, front.narrow(1, column, columns).flatten()),
                    {front.size(0), 1});
    };
    const Tensor context = context_(gather(known, 2, kContextTaps));
    const std::vector<Tensor> prior =
        parameters_(join({gather(side_rows, 0, 1), context}), rate).chunk(2, 1);
    const Tensor symbols =
        coder.code(values.defined() ? (gather(value_rows, 0, 1) - prior[0]) / step : Tensor(),
                   prior[1] / step, SLUICE_PAPER_LAPLACE);
    known.index_copy_(0, front.select(1, 1), as_rows(symbols * step + prior[0]));
  }
  return as_map(known, bordered)
      .narrow(2, kContextReach, size.height)
      .narrow(3, kContextReach, size.width);
}

// Wavefronts are too slow to train through, so the context is rounded without its means.
Tensor AutoregressivePrior::train(LatentCoder& coder, const Tensor& values, const Tensor& side,
                                  const Tensor& step, const Tensor& rate) const {
  const Tensor rounded = as_if(values, ((values / step).round() * step).detach());
  const Tensor bordered = at::constant_pad_nd(rounded, std::vector<int64_t>(4, kContextReach));
  std::vector<Tensor> neighbours;
  neighbours.reserve(kContextTaps);
  for (int tap = 0; tap < kContextTaps; ++tap) {
    neighbours.push_back(bordered.narrow(2, tap / kContextSide, values.size(2))
                             .narrow(3, tap % kContextSide, values.size(3)));
  }
  const std::vector<Tensor> prior =
      parameters_(join({side, context_(join(neighbours))}), rate).chunk(2, 1);
  return coder.code((values - prior[0]) / step, prior[1] / step, SLUICE_PAPER_LAPLACE) * step +
         prior[0];
}

}  // namespace sluice::paper
