#include "lite/format/resample.h"

#include <numeric>

namespace sluice::lite {
namespace {

constexpr int kWeightBits = 14;
constexpr int64_t kUnit = 1024;
constexpr int kMaxTaps = 16;

// Keys' cubic with a = -3/4, times 4 * kUnit^3, at a distance in kUnit-ths.
int64_t cubic(int64_t t) {
  if (t < kUnit) {
    return (5 * t - 9 * kUnit) * t * t + 4 * kUnit * kUnit * kUnit;
  }
  return t < 2 * kUnit ? -3 * (t - kUnit) * (t - 2 * kUnit) * (t - 2 * kUnit) : 0;
}

struct Taps {
  int count = 0;
  std::array<int, kMaxTaps> positions{};
  std::array<int16_t, kMaxTaps> weights{};
};

// When shrinking, the kernel is stretched so that it removes what would alias.
Taps taps_for(int index, int from, int to) {
  // Distances are in (2 * to)-ths of a source sample.
  const int64_t centre = (2 * int64_t{index} + 1) * from - to;
  const int64_t reach = 2 * int64_t{std::max(from, to)};
  const int64_t pitch = 2 * int64_t{to};
  Taps taps;
  std::array<int64_t, kMaxTaps> raw{};
  for (int64_t at = (centre - 2 * reach) / pitch - 1; at * pitch < centre + 2 * reach; ++at) {
    const int64_t distance = std::abs(at * pitch - centre);
    if (distance < 2 * reach) {
      raw.at(taps.count) = cubic(distance * kUnit / reach);
      taps.positions[taps.count++] = static_cast<int>(std::clamp<int64_t>(at, 0, from - 1));
    }
  }
  // Rounding the running sum keeps the total exact.
  const int64_t total = std::accumulate(raw.begin(), raw.end(), int64_t{0});
  int64_t sum = 0;
  int64_t given = 0;
  for (int t = 0; t < taps.count; ++t) {
    sum += raw[t];
    const int64_t due = (sum * (1 << kWeightBits) + total / 2) / total;
    taps.weights[t] = static_cast<int16_t>(due - given);
    given = due;
  }
  return taps;
}

void resample_down_columns(const Kernels& kernels, Pixels from, int from_height, Canvas to,
                           Size size) {
  for (int y = 0; y < size.height; ++y) {
    const Taps taps = taps_for(y, from_height, size.height);
    std::array<const Sample*, kMaxTaps> rows{};
    for (int t = 0; t < taps.count; ++t) {
      rows[t] = from.row(taps.positions[t]);
    }
    kernels.blend_rows(rows.data(), taps.weights.data(), taps.count, to.row(y), size.width);
  }
}

void resample_plane(const Kernels& kernels, Pixels from, Size from_size, Canvas to, Size to_size) {
  if (from_size == to_size) {
    for (int y = 0; y < to_size.height; ++y) {
      std::copy_n(from.row(y), to_size.width, to.row(y));
    }
    return;
  }
  Grid<Sample> tall({from_size.width, to_size.height});
  Grid<Sample> turned({to_size.height, from_size.width});
  Grid<Sample> done({to_size.height, to_size.width});
  resample_down_columns(kernels, from, from_size.height, tall.at(0, 0), tall.size());
  kernels.transpose(tall.at(0, 0), turned.at(0, 0), tall.size());
  resample_down_columns(kernels, turned.at(0, 0), from_size.width, done.at(0, 0), done.size());
  kernels.transpose(done.at(0, 0), to, done.size());
}

}  // namespace

Size scaled_size(Size full, int scale_percent) {
  const auto scaled = [=](int side) {
    // Even, so that chroma shrinks by the same factor.
    return scale_percent == 100
               ? side
               : std::min(side, std::max(2, (side * scale_percent + 100) / 200 * 2));
  };
  return {scaled(full.width), scaled(full.height)};
}

void resample(const Kernels& kernels, const PictureView& from, Size from_size,
              const PictureCanvas& to, Size to_size) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    resample_plane(kernels, from[plane], plane_size(from_size, plane), to[plane],
                   plane_size(to_size, plane));
  }
}

void resample_and_pad(const Kernels& kernels, const PictureView& from, Size from_size, Picture& to,
                      Size size) {
  resample(kernels, from, from_size, {to[0].at(0, 0), to[1].at(0, 0), to[2].at(0, 0)}, size);
  for (int plane = 0; plane < kPlanes; ++plane) {
    to[plane].pad_beyond(plane_size(size, plane));
  }
}

std::shared_ptr<const Reference> resized(const Kernels& kernels, const Reference& reference,
                                         Size size) {
  auto result = std::make_shared<Reference>(size);
  result->lambda_index = reference.lambda_index;
  result->order = reference.order;
  result->ages = reference.ages;
  result->tools = reference.tools;
  result->biases = reference.biases;
  resample_and_pad(kernels, view_of(reference.picture), reference.size, result->picture, size);
  for (Grid<Sample>& plane : result->picture) {
    plane.extend(0, plane.size().height);
  }
  const auto nearest = [](int at, int from, int to) { return (2 * at + 1) * from / (2 * to); };
  const Size ctus = result->map.size();
  for (int y = 0; y < ctus.height; ++y) {
    for (int x = 0; x < ctus.width; ++x) {
      result->map(x, y) = reference.map(nearest(x, reference.map.size().width, ctus.width),
                                        nearest(y, reference.map.size().height, ctus.height));
    }
  }
  const Size from = reference.cells.size();
  const Size to = result->cells.size();
  for (int y = 0; y < to.height; ++y) {
    for (int x = 0; x < to.width; ++x) {
      const int from_x = nearest(x, from.width, to.width);
      const int from_y = nearest(y, from.height, to.height);
      Unit unit = reference.cells(from_x, from_y);
      for (Hypothesis& hypothesis : unit.motion) {
        hypothesis.vector =
            Vector::clamped(hypothesis.vector.x * size.width / reference.size.width,
                            hypothesis.vector.y * size.height / reference.size.height);
      }
      result->cells(x, y) = unit;
      result->activity(x, y) = reference.activity(from_x, from_y);
    }
  }
  return result;
}

}  // namespace sluice::lite
