#include "lite/format/loop_filter.h"

#include <utility>

#include "lite/format/inter.h"
#include "lite/format/neighbourhood.h"

namespace sluice::lite {
namespace {

// In a light frame, a skipped unit of this area or more has no second opinion.
constexpr int kQuietLog = 10;

// One plane of a CTU's part of a band.
struct Part {
  Part(const Frame& frame, int plane, int column, int row) {
    const Band band = band_of(frame, row);
    const int shift = subsampling(plane);
    x = column * kCtu >> shift;
    y = band.top >> shift;
    size = {std::min(kCtu, frame.size.width - column * kCtu) >> shift,
            (band.bottom - band.top) >> shift};
  }

  int x;
  int y;
  Size size{};
};

// Line by line, which memory serves faster than CTU by CTU.
void pass_through(Frame& frame, int first, int end, int row) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Part left(frame, plane, first, row);
    const Part right(frame, plane, end - 1, row);
    for (int y = left.y; y < left.y + left.size.height; ++y) {
      std::copy_n(&frame.unfiltered[plane](left.x, y), right.x + right.size.width - left.x,
                  &frame.current->picture[plane](left.x, y));
    }
  }
}

void apply(Frame& frame, const FilterRun& run, int column, int row) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int strength =
        plane == 0 || frame.chroma_filtered(column, row) != 0 ? frame.strengths(column, row) : 0;
    const Part part(frame, plane, column, row);
    frame.kernels.correct(frame.unfiltered[plane].at(part.x, part.y),
                          run.corrections(plane, column), strength,
                          frame.current->picture[plane].at(part.x, part.y), part.size);
  }
}

FilterErrors errors(const Frame& frame, const FilterRun& run, int column, int row,
                    const PictureView& source) {
  FilterErrors errors{};
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Part part(frame, plane, column, row);
    std::array<int64_t, kStrengths> sums{};
    frame.kernels.corrected_errors(frame.unfiltered[plane].at(part.x, part.y),
                                   run.corrections(plane, column), source[plane].at(part.x, part.y),
                                   part.size, sums.data());
    const float step =
        static_cast<float>(frame.quantizers(column, row).steps[plane]) / (256 >> kExtraBits);
    for (int strength = 0; strength < kStrengths; ++strength) {
      errors[subsampling(plane)][strength] += static_cast<float>(sums[strength]) / (step * step);
    }
  }
  return errors;
}

// Runs the network on the CTUs whose strength is not 0. `review` may then change that strength.
template <typename Review>
void filter_runs(Frame& frame, int row, int first, int end, Review review) {
  for (int column = first; column < end;) {
    int run_end = column;
    while (run_end < std::min(column + kRunCtus, end) && frame.strengths(run_end, row) != 0) {
      ++run_end;
    }
    if (run_end == column) {
      while (run_end < end && frame.strengths(run_end, row) == 0) {
        ++run_end;
      }
      pass_through(frame, std::exchange(column, run_end), run_end, row);
      continue;
    }
    for (const FilterRun run(frame, row, column, run_end); column < run_end; ++column) {
      review(run, column);
      apply(frame, run, column, row);
    }
  }
}

}  // namespace

void complete_alternative(Frame& frame, int column, int row) {
  if (std::exchange(frame.prepared(column, row), 1) != 0) {
    return;
  }
  for_each_unit(frame, ctu_at(column, row), [&](const Unit& unit) {
    const Area area = unit.area;
    if (unit.intra() || (frame.light() && unit.skipped() && area.log_area() >= kQuietLog)) {
      frame.kernels.copy(frame.unfiltered[0].at(area.x, area.y),
                         frame.alternative.at(area.x, area.y), area.size());
    } else if (frame.light()) {
      write_alternative(frame, unit);
    }
  });
}

void prepare_filter(Frame& frame, int row) {
  frame.prepared.fill(0, row, {frame.ctus.width, 1}, 0);
  for (int column = 0; column < frame.ctus.width; ++column) {
    // A band reaches into the row above, and the filter sees a little to each side.
    for (int y = std::max(row - 1, 0); frame.strengths(column, row) != 0 && y <= row; ++y) {
      for (int x = std::max(column - 1, 0); x < std::min(column + 2, frame.ctus.width); ++x) {
        complete_alternative(frame, x, y);
      }
    }
  }
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int shift = subsampling(plane);
    frame.unfiltered[plane].extend(row * kCtu >> shift,
                                   std::min((row + 1) * kCtu, frame.size.height) >> shift);
  }
}

void filter_ctus(Frame& frame, int row, int first, int end) {
  filter_runs(frame, row, first, end, [](const FilterRun& /*run*/, int /*column*/) {});
}

void filter_ctus(Frame& frame, int row, int first, int end, const PictureView& source,
                 const StrengthChooser& choose) {
  filter_runs(frame, row, first, end, [&](const FilterRun& run, int column) {
    choose(column, errors(frame, run, column, row, source));
  });
}

void extend_band(Frame& frame, int row) {
  const Band band = band_of(frame, row);
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int shift = subsampling(plane);
    frame.current->picture[plane].extend(band.top >> shift, band.bottom >> shift);
  }
}

void code_strengths(Frame& frame, Channel& channel, int row) {
  for (int column = 0; column < frame.ctus.width; ++column) {
    uint8_t& strength = frame.strengths(column, row);
    if (frame.filter().empty()) {
      strength = 0;
      continue;
    }
    // In 4096ths of a CTU.
    std::array<int, 4> shares{};
    int units = 0;
    for_each_unit(frame, ctu_at(column, row), [&](const Unit& unit) {
      const int area = 1 << unit.area.log_area();
      const Vector vector = unit.motion[0].vector;
      shares[0] += area;
      shares[1] += unit.coded != 0 ? area : 0;
      shares[2] += unit.motion[1].used() ? area : 0;
      shares[3] += ((vector.x | vector.y) & 3) != 0 ? area : 0;
      ++units;
    });
    Features features{};
    FeatureWriter out(features.data());
    out.add(frame.quantizers(column, row).lambda_input);
    out.add(frame.quantizers(column, row).lambda_change_input);
    out.add_log(units);
    for (const int share : shares) {
      out.add(log_scale(share));
    }
    for (const int back : {1, 2}) {
      out.add(column < back ? 0 : 32 + 32 * frame.strengths(column - back, row));
    }
    out.add_flag(frame.light());
    out.add(frame.bidirectional() ? pace_input(frame) : 0);
    strength = channel.choose(Kind::kStrength, features, strength_context(frame, column, row),
                              kStrengths, strength);
    if (strength != 0 && frame.model.design().has_pyramid()) {
      uint8_t& chroma = frame.chroma_filtered(column, row);
      chroma = channel.choose(Kind::kRare, features, chroma_filter_context(frame, column, row), 2,
                              chroma);
    }
  }
}

}  // namespace sluice::lite
