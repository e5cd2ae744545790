// The learned half of the state: two frames and the codec's features become a short embedding.
#include "agent/networks.h"

namespace sluice::agent {
namespace {

torch::Tensor convolve(Weights& weights, const torch::Tensor& x, int64_t channels, int64_t kernel,
                       int64_t stride) {
  const auto filters = weights.take({channels, x.size(1), kernel, kernel});
  return torch::conv2d(x, filters, weights.take({channels}), stride, kernel / 2);
}

torch::Tensor embed(Weights& weights, const uint8_t* pictures, const sluice_rows& rows) {
  const auto all =
      at::from_blob(const_cast<uint8_t*>(pictures),
                    {rows.table_rows, kFrameMaps + kCodecMaps, kSide, kSide}, torch::kByte);
  const auto chosen = upload(all.index_select(0, indices_of(rows)), device_named(rows.device));
  const auto maps = chosen.to(torch::kFloat).div_(128).sub_(1);
  const auto codec = maps.narrow(1, kFrameMaps, kCodecMaps);

  auto x = convolve(weights, maps.narrow(1, 0, kFrameMaps), kFineChannels, 1, 1).relu_();
  const auto inner = convolve(weights, x, kFineChannels, 3, 1).relu_();
  x = x + convolve(weights, inner, kFineChannels, 3, 1);
  x = convolve(weights, torch::cat({x, codec}, 1), kCoarseChannels, 3, 2).relu_();
  x = torch::cat({x, torch::avg_pool2d(codec, 2)}, 1);
  x = convolve(weights, x, kCoarseChannels, 3, 2).relu_().mean({2, 3});
  const auto matrix = weights.take({kEmbedding, kCoarseChannels});
  return torch::linear(x, matrix, weights.take({kEmbedding})).tanh();
}

}  // namespace
}  // namespace sluice::agent

using sluice::agent::embed;
using sluice::agent::on_one_thread;
using sluice::agent::Weights;

int sluice_extractor_gradient(const float* parameters, int64_t count, const uint8_t* pictures,
                              const sluice_rows* rows, const float* by_embedding, float* gradient) {
  return on_one_thread([&] {
    Weights weights(parameters, count, *rows, true);
    const auto embedding = embed(weights, pictures, *rows);
    embedding.backward(
        sluice::upload(sluice::agent::view(by_embedding, embedding.sizes()), embedding.device()));
    weights.write_gradient(gradient);
  });
}
