// The networks' forward passes, in plain loops. They are so small that LibTorch would take longer
// to load than a short video takes to encode, and longer to dispatch than to compute.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <span>
#include <vector>

#include "agent/shapes.h"
#include "shim/guard.h"
#include "sluice.h"

namespace sluice::agent {
namespace {

using Floats = std::vector<float>;

float inner_product(const float* a, const float* b, size_t count) {
  using Four [[gnu::vector_size(16)]] = float;
  const auto product = [=](size_t at) {
    std::array<Four, 2> factors{};
    std::memcpy(factors.data(), a + at, sizeof(Four));
    std::memcpy(&factors[1], b + at, sizeof(Four));
    return factors[0] * factors[1];
  };
  Four even{};
  Four odd{};
  const size_t whole = count / 8 * 8;
  for (size_t at = 0; at < whole; at += 8) {
    even += product(at);
    odd += product(at + 4);
  }
  even += odd;
  float sum = (even[0] + even[1]) + (even[2] + even[3]);
  for (size_t at = whole; at < count; ++at) {
    sum += a[at] * b[at];
  }
  return sum;
}

// A matrix with a row for each output, and then its biases.
class Dense {
 public:
  // Takes its parameters from the front of `rest`.
  Dense(std::span<const float>& rest, size_t inputs, size_t outputs)
      : values_(rest.data()), inputs_(inputs), outputs_(outputs) {
    require(rest.size() >= outputs * (inputs + 1),
            "a network has fewer parameters than its layers need");
    rest = rest.subspan(outputs * (inputs + 1));
  }

  // Writes the outputs `stride` apart.
  void operator()(const float* in, float* out, size_t stride = 1) const {
    for (size_t i = 0; i < outputs_; ++i) {
      out[i * stride] =
          inner_product(values_ + i * inputs_, in, inputs_) + values_[outputs_ * inputs_ + i];
    }
  }

 private:
  const float* values_;
  size_t inputs_;
  size_t outputs_;
};

// Square maps, one after another.
struct Maps {
  int side;
  Floats values;

  [[nodiscard]] int count() const { return static_cast<int>(values.size()) / (side * side); }
  [[nodiscard]] float at(int map, int x, int y) const {
    return std::min(x, y) < 0 || std::max(x, y) >= side ? 0 : values[(map * side + y) * side + x];
  }
};

Maps convolved(std::span<const float>& rest, const Maps& in, int channels, int kernel, int stride) {
  Floats patch(static_cast<size_t>(in.count()) * kernel * kernel);
  const Dense filters(rest, patch.size(), channels);
  const int side = in.side / stride;
  const size_t places = static_cast<size_t>(side) * side;
  Maps out{side, Floats(channels * places)};
  for (int place = 0; place < side * side; ++place) {
    const int left = place % side * stride - kernel / 2;
    const int top = place / side * stride - kernel / 2;
    float* next = patch.data();
    for (int map = 0, maps = in.count(); map < maps; ++map) {
      for (int y = top; y < top + kernel; ++y) {
        for (int x = left; x < left + kernel; ++x) {
          *next++ = in.at(map, x, y);
        }
      }
    }
    filters(patch.data(), &out.values[place], places);
  }
  return out;
}

Maps rectified(Maps maps) {
  for (float& value : maps.values) {
    value = std::max(value, 0.0F);
  }
  return maps;
}

Maps halved(const Maps& in) {
  Maps out{in.side / 2, {}};
  for (int map = 0; map < in.count(); ++map) {
    for (int y = 0; y < in.side; y += 2) {
      for (int x = 0; x < in.side; x += 2) {
        out.values.push_back((in.at(map, x, y) + in.at(map, x + 1, y) + in.at(map, x, y + 1) +
                              in.at(map, x + 1, y + 1)) /
                             4);
      }
    }
  }
  return out;
}

Maps joined(Maps first, const Maps& second) {
  first.values.insert(first.values.end(), second.values.begin(), second.values.end());
  return first;
}

Maps from_bytes(const uint8_t* bytes, int count) {
  Maps maps{kSide, Floats(static_cast<size_t>(count) * kSide * kSide)};
  for (float& value : maps.values) {
    value = static_cast<float>(*bytes++) / 128 - 1;
  }
  return maps;
}

// As extractor.cpp, which differentiates it.
void write_embedding(std::span<const float> rest, const uint8_t* picture, float* embedding) {
  const Maps codec = from_bytes(picture + std::ptrdiff_t{kFrameMaps} * kSide * kSide, kCodecMaps);
  Maps x = rectified(convolved(rest, from_bytes(picture, kFrameMaps), kFineChannels, 1, 1));
  const Maps inner = rectified(convolved(rest, x, kFineChannels, 3, 1));
  std::ranges::transform(x.values, convolved(rest, inner, kFineChannels, 3, 1).values,
                         x.values.begin(), std::plus());
  x = rectified(convolved(rest, joined(x, codec), kCoarseChannels, 3, 2));
  x = halved(rectified(convolved(rest, joined(x, halved(codec)), kCoarseChannels, 3, 2)));
  Dense(rest, kCoarseChannels, kEmbedding)(x.values.data(), embedding);
  std::for_each_n(embedding, kEmbedding, [](float& value) { value = std::tanh(value); });
}

int64_t chosen_row(const sluice_rows& rows, int index) {
  const int64_t row = rows.indices[index];
  require(row >= 0 && row < rows.table_rows, "a chosen row is not in its table");
  return row;
}

}  // namespace
}  // namespace sluice::agent

int sluice_mlp_forward(const sluice_mlp* net, const sluice_rows* rows, float* outputs) {
  return sluice::guard([&] {
    sluice::require(net->inputs <= rows->width, "a row is shorter than the network's inputs");
    std::span<const float> rest(net->parameters, net->count);
    std::vector<sluice::agent::Dense> layers;
    for (int layer = 0; layer <= net->depth; ++layer) {
      layers.emplace_back(rest, layer == 0 ? net->inputs : net->hidden,
                          layer == net->depth ? net->outputs : net->hidden);
    }
    std::vector<float> sums(net->hidden);
    std::vector<float> activations(net->hidden);
    for (int index = 0; index < rows->count; ++index) {
      const float* in = rows->table + sluice::agent::chosen_row(*rows, index) * rows->width;
      for (int layer = 0; layer < net->depth; ++layer) {
        layers[layer](in, sums.data());
        std::ranges::transform(sums, activations.begin(),
                               [](float sum) { return sum / (1 + std::exp(-sum)); });
        in = activations.data();
      }
      layers.back()(in, outputs + std::ptrdiff_t{index} * net->outputs);
    }
  });
}

int sluice_extractor_forward(const float* parameters, int64_t count, const uint8_t* pictures,
                             const sluice_rows* rows) {
  using sluice::agent::kSide;
  constexpr int kBytes = (sluice::agent::kFrameMaps + sluice::agent::kCodecMaps) * kSide * kSide;
  return sluice::guard([&] {
    for (int index = 0; index < rows->count; ++index) {
      const int64_t row = sluice::agent::chosen_row(*rows, index);
      sluice::agent::write_embedding({parameters, static_cast<size_t>(count)},
                                     pictures + row * kBytes, rows->table + row * rows->width);
    }
  });
}
