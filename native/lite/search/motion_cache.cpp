#include "lite/search/motion_cache.h"

#include <numeric>

#include "lite/format/inter.h"

namespace sluice::lite {
namespace {

// Vectors near each other never share a slot.
unsigned hash(Hypothesis hypothesis) {
  return hypothesis.vector.x + 5U * hypothesis.vector.y + 22U * hypothesis.reference;
}

uint64_t cells_of(Area area) {
  const uint64_t row = (uint64_t{1} << (area.width() >> kCellLog)) - 1;
  const uint64_t rows = 0x0101010101010101U >> (kCtu - area.height());
  return row * rows << (area.y % kCtu + (area.x % kCtu >> kCellLog));
}

template <int Columns>
std::array<int, 4> sum_quarters(View<const uint16_t> satds, int rows) {
  std::array<int, 4> sums{};
  const int half = (rows + 1) / 2;
  for (int y = 0; y < half; ++y) {
    for (int x = 0; x < Columns; ++x) {
      const int side = 2 * x < Columns ? 0 : 1;
      sums[side] += satds.row(y)[x];
      sums[2 + side] += rows > 1 ? satds.row(half + y)[x] : 0;
    }
  }
  return sums;
}

}  // namespace

MotionCache& MotionCache::fresh() {
  thread_local const auto kCache = std::make_unique_for_overwrite<MotionCache>();
  kCache->predictions_.fill({});
  kCache->sums_.fill({});
  kCache->far_motions_.fill({});
  kCache->details_known_ = 0;
  return *kCache;
}

Pixels MotionCache::fetch_cached(const Job& job, Area area, Hypothesis hypothesis) {
  if (((hypothesis.vector.x | hypothesis.vector.y) & 3) == 0) {
    return fetch(job.frame, 0, area, hypothesis, {});
  }
  const size_t slot = hash(hypothesis) % predictions_.size();
  Prediction& entry = predictions_[slot];
  const Canvas samples = samples_[slot].view().at(area.x % kCtu, area.y % kCtu);
  const uint64_t known = entry.hypothesis == hypothesis ? entry.known : 0;
  if ((cells_of(area) & ~known) != 0) {
    fetch(job.frame, 0, area, hypothesis, samples);
    entry = {hypothesis, known | cells_of(area)};
  }
  return samples;
}

Pixels MotionCache::predict(const Job& job, Area area, const Motion& motion, Canvas spare,
                            bool refined) {
  const Pixels first = fetch_cached(job, area, motion[0]);
  if (!motion[1].used()) {
    return first;
  }
  const bool clash = (hash(motion[0]) - hash(motion[1])) % predictions_.size() == 0;
  const Pixels second =
      clash ? fetch(job.frame, 0, area, motion[1], spare) : fetch_cached(job, area, motion[1]);
  if (refined) {
    combine(job.frame, area, motion, first, second, spare);
  } else {
    job.kernels.average(first, second, spare, area.size());
  }
  return spare;
}

std::array<int, 4> MotionCache::quarter_satds(const Job& job, Area area, const Motion& motion) {
  const size_t slot = (hash(motion[0]) + 67 * hash(motion[1])) % sums_.size();
  Sums& entry = sums_[slot];
  const View<uint16_t> satds =
      satds_[slot].view().at(area.x % kCtu >> kCellLog, area.y % kCtu >> kCellLog);
  const uint64_t known = same(entry.motion, motion) ? entry.known : 0;
  if ((cells_of(area) & ~known) != 0) {
    Scratch<Sample, kCtu> spare;
    job.kernels.cell_satds(job.original(0, area), predict(job, area, motion, spare.view(), false),
                           area.size(), job.satd_knee, satds.data);
    entry = {motion, known | cells_of(area)};
  }
  const int rows = area.height() >> kCellLog;
  switch (area.log_width) {
    case kCellLog:
      return sum_quarters<1>(satds, rows);
    case kCellLog + 1:
      return sum_quarters<2>(satds, rows);
    case kCellLog + 2:
      return sum_quarters<4>(satds, rows);
    default:
      return sum_quarters<kCells>(satds, rows);
  }
}

Vector MotionCache::far_motion(const Job& job, int x, int y, int reference, Vector likely) {
  const Frame& frame = job.frame;
  Hypothesis& known =
      far_motions_[4 * reference + (x >> kCoarseLog & 1) + 2 * (y >> kCoarseLog & 1)];
  const std::vector<uint8_t>& other = frame.references[reference]->miniature;
  if (known.used() || other.empty() || std::min(frame.size.width, frame.size.height) < kCoarse) {
    return known.vector;
  }
  const Area area =
      Area::of(std::min(x & -kCoarse, frame.size.width - kCoarse),
               std::min(y & -kCoarse, frame.size.height - kCoarse), kCoarseLog, kCoarseLog);
  const Vector coarse = Miniature(frame.current->miniature.data(), frame.size)
                            .find(job.kernels, area.x, area.y, {other.data(), frame.size},
                                  frame.age(reference), likely);
  known = {coarse, reference};
  if (coarse == likely) {
    return coarse;
  }
  // A quarter of the rows is enough to tell.
  const auto sparse = [](Pixels rows) { return Pixels{rows.data, 4 * rows.stride}; };
  int least = INT32_MAX;
  for (const auto& [right, below] : kCoarseErrors) {
    const int across = coarse.x / 4 + right;
    const int down = coarse.y / 4 + below;
    const int error =
        job.kernels.sad(sparse(job.original(0, area)),
                        sparse(whole_samples((*frame.pictures[reference])[0], area, across, down)),
                        {kCoarse, kCoarse / 4});
    if (error < least) {
      least = error;
      known.vector = Vector::clamped(4 * across, 4 * down);
    }
  }
  return known.vector;
}

int MotionCache::detail(const Job& job, Area area) {
  const View<uint16_t> sums =
      details_.view().at(area.x % kCtu >> kCellLog, area.y % kCtu >> kCellLog);
  if ((cells_of(area) & ~details_known_) != 0) {
    job.kernels.cell_details(job.original(0, area), area.size(), job.satd_knee, sums.data);
    details_known_ |= cells_of(area);
  }
  int sum = 0;
  for (int y = 0; y < area.height() >> kCellLog; ++y) {
    sum = std::accumulate(sums.row(y), sums.row(y) + (area.width() >> kCellLog), sum);
  }
  return sum;
}

}  // namespace sluice::lite
