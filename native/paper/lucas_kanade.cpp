// Plain loops: as tensor operations, its several hundred small steps took a quarter of a frame.
#include "paper/lucas_kanade.h"

#include <ATen/Parallel.h>
#include <ATen/ops/empty.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <future>
#include <vector>

#include "shim/device.h"

namespace sluice::paper {
namespace {

// Where the squared gradient is below this, a vector follows its neighbours.
constexpr float kStiffness = 1e-4F;

struct Level {
  int block;  // the side, in its own samples, that one vector covers
  int rounds;
};

// From a sixteenth of the size up.
constexpr std::array<Level, 5> kLevels = {{{2, 1}, {4, 2}, {4, 2}, {4, 2}, {8, 1}}};

class Map {
 public:
  Map(int width, int height)
      : width_(width), height_(height), values_(static_cast<size_t>(width) * height) {}

  template <typename Value>
  Map(int width, int height, const Value& value) : Map(width, height) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        values_[y * width + x] = value(x, y);
      }
    }
  }

  [[nodiscard]] int width() const { return width_; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] const std::vector<float>& values() const { return values_; }
  float operator()(int x, int y) const { return values_[y * width_ + x]; }

  // Interpolates, and repeats the border.
  [[nodiscard]] float near(float x, float y) const {
    // In this order, a position that is no number becomes zero.
    x = std::min(std::max(0.0F, x), static_cast<float>(width_ - 1));
    y = std::min(std::max(0.0F, y), static_cast<float>(height_ - 1));
    const auto left = static_cast<int>(x);
    const auto top = static_cast<int>(y);
    const int right = std::min(left + 1, width_ - 1);
    const auto across = [&](int row) {
      return (*this)(left, row) +
             (x - static_cast<float>(left)) * ((*this)(right, row) - (*this)(left, row));
    };
    const float upper = across(top);
    return upper + (y - static_cast<float>(top)) * (across(std::min(top + 1, height_ - 1)) - upper);
  }

 private:
  int width_;
  int height_;
  std::vector<float> values_;
};

using Axes = std::array<Map, 2>;

Map resized(const Map& map, const Map& like, float gain = 1) {
  const float pitch = static_cast<float>(map.width()) / static_cast<float>(like.width());
  const auto place = [&](int index) { return (static_cast<float>(index) + 0.5F) * pitch - 0.5F; };
  const Map wide(like.width(), map.height(),
                 [&](int x, int y) { return gain * map.near(place(x), static_cast<float>(y)); });
  return {like.width(), like.height(), [&](int x, int y) {
            const float from = std::clamp(place(y), 0.0F, static_cast<float>(map.height() - 1));
            const auto top = static_cast<int>(from);
            const float below = wide(x, std::min(top + 1, map.height() - 1));
            return wide(x, top) + (from - static_cast<float>(top)) * (below - wide(x, top));
          }};
}

template <typename Value>
Map block_means(const Map& like, int block, const Value& value) {
  return {like.width() / block, like.height() / block, [&](int column, int row) {
            float sum = 0;
            for (int y = row * block; y < (row + 1) * block; ++y) {
              for (int x = column * block; x < (column + 1) * block; ++x) {
                sum += value(x, y);
              }
            }
            return sum / static_cast<float>(block * block);
          }};
}

float mean_around(const Map& map, int column, int row) {
  float sum = 0;
  float count = 0;
  for (int y = std::max(row - 1, 0); y < std::min(row + 2, map.height()); ++y) {
    for (int x = std::max(column - 1, 0); x < std::min(column + 2, map.width()); ++x) {
      sum += map(x, y);
      ++count;
    }
  }
  return sum / count;
}

// Averages a product over each block, and a little over those around it.
Map windowed(const Map& first, const Map& second, int block, float floor = 0) {
  const Map blocks =
      block_means(first, block, [&](int x, int y) { return first(x, y) * second(x, y); });
  return {blocks.width(), blocks.height(), [&](int x, int y) {
            return 0.6F * mean_around(blocks, x, y) + 0.4F * blocks(x, y) + floor;
          }};
}

Axes gradients_of(const Map& luma) {
  const int width = luma.width();
  const int height = luma.height();
  return {Map(width, height,
              [&](int x, int y) {
                return (luma(std::min(x + 1, width - 1), y) - luma(std::max(x - 1, 0), y)) / 2;
              }),
          Map(width, height, [&](int x, int y) {
            return (luma(x, std::min(y + 1, height - 1)) - luma(x, std::max(y - 1, 0))) / 2;
          })};
}

// Improves vectors that count in this level's samples, and returns the squared gradients.
Axes refine(const Level& level, const Map& picture, const Map& reference, Axes& vectors) {
  const Axes gradients = gradients_of(picture);
  const auto both = [](const auto& make) { return Axes{make(0), make(1)}; };
  Axes squares = both([&](int axis) {
    return windowed(gradients[axis], gradients[axis], level.block, kStiffness);
  });
  const Map mixed = windowed(gradients[0], gradients[1], level.block);
  vectors = both([&](int axis) { return resized(vectors[axis], mixed, 2); });
  for (int round = 0; round < level.rounds; ++round) {
    const Axes dense = both([&](int axis) { return resized(vectors[axis], picture); });
    const Map error(picture.width(), picture.height(), [&](int x, int y) {
      return picture(x, y) - reference.near(static_cast<float>(x) + dense[0](x, y),
                                            static_cast<float>(y) + dense[1](x, y));
    });
    const Axes pulls =
        both([&](int axis) { return windowed(gradients[axis], error, level.block); });
    const auto pull = [&](int axis, int x, int y) {
      return pulls[axis](x, y) +
             kStiffness * (mean_around(vectors[axis], x, y) - vectors[axis](x, y));
    };
    vectors = both([&](int axis) {
      return Map(mixed.width(), mixed.height(), [&](int x, int y) {
        const float determinant = squares[0](x, y) * squares[1](x, y) - mixed(x, y) * mixed(x, y);
        const float step =
            squares[1 - axis](x, y) * pull(axis, x, y) - mixed(x, y) * pull(1 - axis, x, y);
        return vectors[axis](x, y) + std::clamp(step / determinant, -1.0F, 1.0F);
      });
    });
  }
  return squares;
}

// From the coarsest level to the picture itself.
std::vector<Map> pyramid_of(const Tensor& luma) {
  const float* samples = luma.const_data_ptr<float>();
  const auto width = static_cast<int>(luma.size(2));
  std::vector<Map> levels;
  levels.emplace_back(width, static_cast<int>(luma.size(1)),
                      [&](int x, int y) { return samples[y * width + x]; });
  while (levels.size() < kLevels.size()) {
    levels.insert(levels.begin(), block_means(levels.front(), 2, levels.front()));
  }
  return levels;
}

void estimate_one(const Tensor& picture, const Tensor& reference, const Flow& flow) {
  const std::vector<Map> own = pyramid_of(picture);
  const std::vector<Map> other = pyramid_of(reference);
  Axes vectors{Map(1, 1), Map(1, 1)};
  Axes squares = vectors;
  for (size_t level = 0; level < kLevels.size(); ++level) {
    squares = refine(kLevels.at(level), own[level], other[level], vectors);
  }
  float* next_vector = flow.vectors.data_ptr<float>();
  float* next_texture = flow.texture.data_ptr<float>();
  for (int axis = 0; axis < 2; ++axis) {
    next_vector = std::ranges::copy(vectors[axis].values(), next_vector).out;
    next_texture = std::ranges::transform(squares[axis].values(), next_texture, [](float square) {
                     return std::log(square / kStiffness);
                   }).out;
  }
}

}  // namespace

Flow estimate_flow(const Tensor& picture, const Tensor& reference) {
  const Tensor pictures = download(picture.detach(), true);
  const Tensor references = download(reference.detach(), true);
  const int64_t count = picture.size(0);
  const Size cells = Size::of(picture).in_blocks(kLevels.back().block);
  const std::array<int64_t, 4> shape{count, 2, cells.height, cells.width};
  const Flow flow{at::empty(shape, at::kFloat), at::empty(shape, at::kFloat)};
  const int64_t threads = std::min<int64_t>(count, at::get_num_threads());
  const auto share = [&](int64_t first) {
    for (int64_t index = first; index < count; index += threads) {
      estimate_one(pictures[index], references[index], {flow.vectors[index], flow.texture[index]});
    }
  };
  std::vector<std::future<void>> others;
  for (int64_t first = 1; first < threads; ++first) {
    others.push_back(std::async(std::launch::async, share, first));
  }
  share(0);
  for (std::future<void>& other : others) {
    other.get();
  }
  return {upload(flow.vectors, picture.device()), upload(flow.texture, picture.device())};
}

}  // namespace sluice::paper
