#include "lite/search/temporal_filter.h"

#include <cmath>

#include "lite/format/inter.h"
#include "lite/format/resample.h"
#include "lite/search/tuning.h"

namespace sluice::lite {
namespace {

constexpr int kBlockLog = 4;
constexpr int kBlock = 1 << kBlockLog;
constexpr std::array<Vector, 4> kCross = {{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

Pixels moved(const Kernels& kernels, const Picture& picture, int plane, Area area, Vector vector,
             Canvas spare) {
  const int bits = 2 + subsampling(plane);
  return interpolated(kernels, plane,
                      whole_samples(picture[plane], area, vector.x >> bits, vector.y >> bits),
                      vector, area.size(), spare);
}

struct Match {
  Vector vector;
  int error = INT32_MAX;
};

Match find_match(const Kernels& kernels, Pixels block, Area area, const Picture& other,
                 std::initializer_list<Vector> starts, int good, int hopeless) {
  Match best;
  Scratch<Sample, kBlock> spare;
  const auto consider = [&](Vector vector) {
    const int error =
        kernels.sse(block, moved(kernels, other, 0, area, vector, spare.view()), area.size());
    best = error < best.error ? Match{vector, error} : best;
  };
  const auto descend = [&](int step, int rounds) {
    for (Vector centre{-kMaxVector, 0};
         rounds-- > 0 && best.error > good && centre != best.vector;) {
      centre = best.vector;
      for (const Vector way : kCross) {
        consider(Vector::clamped(centre.x + step * way.x, centre.y + step * way.y));
      }
    }
  };
  for (const Vector start : starts) {
    consider(Vector::clamped((start.x + 2) & ~3, (start.y + 2) & ~3));
  }
  descend(4, 16);
  if (best.error < hopeless) {
    descend(2, 1);
    descend(1, 1);
  }
  return best;
}

// The weighted differences from a block of one plane.
struct Blend {
  void add(Pixels own, Pixels other, Size size, float weight, float softness) {
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const auto difference = static_cast<float>(other.row(y)[x] - own.row(y)[x]);
        const float share = weight / (1 + softness * difference * difference);
        sums[y * kBlock + x] += share * difference;
        weights[y * kBlock + x] += share;
      }
    }
  }

  void write(Pixels own, Canvas to, Size size) const {
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const float mean = static_cast<float>(own.row(y)[x]) +
                           sums[y * kBlock + x] / (1 + weights[y * kBlock + x]);
        to.row(y)[x] = static_cast<Sample>(mean + 0.5F);  // NOLINT(bugprone-incorrect-roundings)
      }
    }
  }

  std::array<float, size_t{kBlock} * kBlock> sums{};
  std::array<float, size_t{kBlock} * kBlock> weights{};
};

}  // namespace

void TemporalFilter::add_neighbour(int age, const PictureView& source) {
  if (count_ == neighbours_.size()) {
    neighbours_.push_back({0, make_planes<Sample>(padded(size_), kBorder)});
  }
  Neighbour& neighbour = neighbours_[count_++];
  neighbour.age = age;
  resample_and_pad(kernels_, source, size_, neighbour.picture, size_);
  for (Grid<Sample>& plane : neighbour.picture) {
    plane.extend(0, plane.size().height);
  }
}

bool TemporalFilter::begin(const Frame& frame, const PictureView& source) {
  if (count_ == 0 || std::min(frame.size.width, frame.size.height) < kBlock) {
    return false;
  }
  if (result_[0].size() != frame.size) {
    result_ = make_planes<Sample>(frame.size);
  }
  const float step = static_cast<float>(frame.quantizers(0, 0).steps[0]) / 256;
  scale_ = std::min(frame.intra ? kKeyFrameBlend * step : step, kNoiseBlend * noise_of(source[0]));
  return true;
}

// The deviation that the nearest neighbour leaves in a usual block. On a screen it is about 0, and
// every difference is then real.
float TemporalFilter::noise_of(Pixels luma) const {
  constexpr int kPlaces = 12;
  const Size size = padded(size_);
  std::array<int, size_t{kPlaces} * kPlaces> errors{};
  Match match;
  for (int at = 0; at < kPlaces * kPlaces; ++at) {
    const int x = (size.width - kBlock) * (2 * (at % kPlaces) + 1) / (2 * kPlaces);
    const int y = (size.height - kBlock) * (2 * (at / kPlaces) + 1) / (2 * kPlaces);
    match = find_match(kernels_, luma.at(x, y), Area::of(x, y, kBlockLog, kBlockLog),
                       neighbours_[0].picture, {Vector{}, match.vector}, 0, INT32_MAX);
    errors[at] = match.error;
  }
  std::ranges::sort(errors);
  return std::sqrt(0.05F + static_cast<float>(errors[errors.size() / 2]) / (kBlock * kBlock));
}

void TemporalFilter::filter_row(const PictureView& source, int row) {
  const Size size = padded(size_);
  std::vector<Vector> motions(count_);
  for (int y = row * kCtu; y < std::min((row + 1) * kCtu, size.height); y += kBlock) {
    for (int x = 0; x < size.width; x += kBlock) {
      filter_block(source,
                   Area::of(x, y, size.width - x < kBlock ? kCellLog : kBlockLog,
                            size.height - y < kBlock ? kCellLog : kBlockLog),
                   motions);
    }
  }
}

// `motions` holds the last block's, into each neighbour.
void TemporalFilter::filter_block(const PictureView& source, Area area,
                                  std::vector<Vector>& motions) {
  // A neighbour with this error counts half.
  const float limit = kBlendedError * scale_ * scale_ * static_cast<float>(1 << area.log_area());
  const float softness = 1 / (scale_ * scale_ * (1 << 2 * kExtraBits));
  std::array<Blend, kPlanes> blends;
  // Toward the future and toward the past: the last motion, and its age.
  std::array<std::pair<Vector, int>, 2> tracks = {{{{}, 1}, {{}, 1}}};
  std::array<bool, 2> lost{};
  for (size_t index = 0; index < count_; ++index) {
    const Neighbour& other = neighbours_[index];
    const int side = other.age > 0 ? 1 : 0;
    if (lost[side]) {
      continue;
    }
    const Match match = find_match(
        kernels_, source[0].at(area.x, area.y), area, other.picture,
        {rescale(tracks[side].first, tracks[side].second, other.age), motions[index], Vector{}},
        static_cast<int>(limit / 50), static_cast<int>(16 * limit));
    motions[index] = match.vector;
    tracks[side] = {match.vector, other.age};
    tracks[1 - side] = index == 0 ? tracks[side] : tracks[1 - side];
    const float ratio = static_cast<float>(match.error) / limit;
    lost[side] = ratio > kLostRatio;
    for (int plane = 0; !lost[side] && plane < kPlanes; ++plane) {
      const Area own = area.in_plane(plane);
      Scratch<Sample, kBlock> spare;
      blends[plane].add(source[plane].at(own.x, own.y),
                        moved(kernels_, other.picture, plane, own, match.vector, spare.view()),
                        own.size(), 1 / (1 + ratio * ratio), softness);
    }
  }
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Area own = area.in_plane(plane);
    blends[plane].write(source[plane].at(own.x, own.y), result_[plane].at(own.x, own.y),
                        own.size());
  }
}

}  // namespace sluice::lite
