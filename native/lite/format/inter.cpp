#include "lite/format/inter.h"

namespace sluice::lite {
namespace {

// Both by eighths of a sample. Only refined motion has odd eighths in luma.
constexpr std::array<std::array<int8_t, 8>, 8> kLumaTaps = {{{0, 0, 0, 64, 0, 0, 0, 0},
                                                             {-1, 2, -5, 62, 8, -3, 1, 0},
                                                             {-1, 4, -10, 58, 17, -5, 1, 0},
                                                             {-1, 4, -11, 50, 29, -9, 3, -1},
                                                             {-1, 4, -11, 40, 40, -11, 4, -1},
                                                             {-1, 3, -9, 29, 50, -11, 4, -1},
                                                             {0, 1, -5, 17, 58, -10, 4, -1},
                                                             {0, 1, -3, 8, 62, -5, 2, -1}}};
constexpr std::array<std::array<int8_t, 4>, 8> kChromaTaps = {{{0, 64, 0, 0},
                                                               {-2, 58, 10, -2},
                                                               {-4, 54, 16, -2},
                                                               {-6, 46, 28, -4},
                                                               {-4, 36, 36, -4},
                                                               {-4, 28, 46, -6},
                                                               {-2, 16, 54, -4},
                                                               {-2, 10, 58, -2}}};
constexpr int kSpatialCandidates = 5;

// In 16ths of a sample.
constexpr int kLeastFlow = 6;
constexpr int kMostFlow = 64;

Hypothesis second_opinion(const Frame& frame, Hypothesis first) {
  return retarget(frame, first,
                  first.reference == 0 ? std::min(1, frame.reference_count() - 1) : 0);
}

Motion carried_forward(const Frame& frame, Motion motion) {
  for (Hypothesis& hypothesis : motion) {
    if (hypothesis.used()) {
      const int reference = std::min<int>(hypothesis.reference, frame.reference_count() - 1);
      hypothesis = {rescale(hypothesis.vector, frame.references[0]->ages[hypothesis.reference],
                            frame.age(reference)),
                    reference};
    }
  }
  return motion;
}

// The motion of the first reference that passes through an area, toward both of its neighbours.
Motion passing_through(const Frame& frame, Area area) {
  const Reference& parent = *frame.references[0];
  const int x = area.x + area.width() / 2;
  const int y = area.y + area.height() / 2;
  Motion motion{};
  // The unit at the same place tells where the area's content is, and the unit there how it moves.
  for (int round = 0; round < 2; ++round) {
    const Vector shift = motion[0].vector;
    const Motion& found = parent
                              .unit_at(std::clamp(x + (shift.x >> 2), 0, frame.size.width - 1),
                                       std::clamp(y + (shift.y >> 2), 0, frame.size.height - 1))
                              .motion;
    const auto crosses = [&](Hypothesis own) {
      return own.used() && parent.ages[own.reference] * frame.age(0) < 0;
    };
    const Hypothesis own = found[!crosses(found[0]) && crosses(found[1]) ? 1 : 0];
    for (int reference = 0; own.used() && reference < 2; ++reference) {
      motion[reference] = {rescale(own.vector, parent.ages[own.reference], frame.age(reference)),
                           reference};
    }
  }
  return motion;
}

void settle(const Frame& frame, Pixels from, Canvas to, Size size) {
  if (from.data != to.data) {
    frame.kernels.copy(from, to, size);
  }
}

// The phases count in eighths of a sample.
[[gnu::always_inline]] inline Pixels shifted(const Kernels& kernels, int plane, Pixels from,
                                             int phase_x, int phase_y, Size size, Canvas spare) {
  if (phase_x == 0 && phase_y == 0) {
    return from;
  }
  const auto filter = plane == 0 ? kernels.filter8 : kernels.filter4;
  const int lead = plane == 0 ? 3 : 1;
  const auto taps = [=](int phase) {
    return plane == 0 ? kLumaTaps[phase].data() : kChromaTaps[phase].data();
  };
  if (phase_y == 0) {
    filter(from.at(-lead, 0), 1, taps(phase_x), spare, size);
  } else if (phase_x == 0) {
    filter(from.at(0, -lead), from.stride, taps(phase_y), spare, size);
  } else {
    Scratch<Sample, kCtu, kCtu + 8> across;
    filter(from.at(-lead, -lead), 1, taps(phase_x), across.view(),
           {size.width, size.height + 2 * lead + 1});
    filter(across.view(), kCtu, taps(phase_y), spare, size);
  }
  return spare;
}

// How far the second of two predictions lies from the first, in 16ths of a sample.
Vector flow_of(const FlowSums& sums) {
  const int64_t doubt = 512 + (sums.tt >> 4);
  const int64_t xx = sums.xx + doubt;
  const int64_t yy = sums.yy + doubt;
  const int64_t determinant = xx * yy - int64_t{sums.xy} * sums.xy;
  const int64_t x = 16 * (yy * sums.xt - int64_t{sums.xy} * sums.yt);
  const int64_t y = 16 * (xx * sums.yt - int64_t{sums.xy} * sums.xt);
  if (std::abs(x) + std::abs(y) < kLeastFlow * determinant) {
    return {};
  }

  return Vector::clamped(
      static_cast<int>(std::clamp<int64_t>(x / determinant, -kMostFlow, kMostFlow)),
      static_cast<int>(std::clamp<int64_t>(y / determinant, -kMostFlow, kMostFlow)));
}

void predict_cell(const Frame& frame, Area cell, const Motion& motion, Vector flow, Canvas to) {
  const int span = frame.age(motion[0].reference) - frame.age(motion[1].reference);
  std::array<Scratch<Sample, 2 * kCell, kCell>, 2> spares;
  std::array<Pixels, 2> halves{};
  for (int index = 0; index < 2; ++index) {
    const auto [vector, reference] = motion[index];
    const Vector share = rescale(flow, 2 * span, frame.age(reference));
    const int x = 2 * vector.x + share.x;
    const int y = 2 * vector.y + share.y;
    halves[index] = shifted(frame.kernels, 0,
                            whole_samples((*frame.pictures[reference])[0], cell, x >> 3, y >> 3),
                            x & 7, y & 7, cell.size(), spares[index].view());
  }
  frame.kernels.average(halves[0], halves[1], to, cell.size());
}

}  // namespace

Pixels interpolated(const Kernels& kernels, int plane, Pixels from, Vector vector, Size size,
                    Canvas spare) {
  const int eighths = 2 >> subsampling(plane);
  return shifted(kernels, plane, from, eighths * vector.x & 7, eighths * vector.y & 7, size, spare);
}

void combine(const Frame& frame, Area area, const Motion& motion, Pixels first, Pixels second,
             Canvas to) {
  if (frame.age(motion[0].reference) * frame.age(motion[1].reference) > 0) {
    frame.kernels.average(first, second, to, area.size());
    return;
  }
  for (int y = 0; y < area.height(); y += kCell) {
    std::array<FlowSums, kCtu / kCell> sums;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    frame.kernels.flow_sums(first.at(0, y), second.at(0, y), area.width(), sums.data());
    frame.kernels.average(first.at(0, y), second.at(0, y), to.at(0, y), {area.width(), kCell});
    for (int x = 0; x < area.width(); x += kCell) {
      if (const Vector flow = flow_of(sums[x / kCell]); flow != Vector{}) {
        predict_cell(frame, Area::of(area.x + x, area.y + y, kCellLog, kCellLog), motion, flow,
                     to.at(x, y));
      }
    }
  }
}

Pixels fetch(const Frame& frame, int plane, Area area, Hypothesis hypothesis, Canvas spare) {
  const Grid<Sample>& source = (*frame.pictures[hypothesis.reference])[plane];
  const int bits = 2 + subsampling(plane);
  const Vector vector = hypothesis.vector;
  return interpolated(frame.kernels, plane,
                      whole_samples(source, area, vector.x >> bits, vector.y >> bits), vector,
                      area.size(), spare);
}

Pixels predict_inter(const Frame& frame, int plane, Area area, const Motion& motion, Canvas spare) {
  const Pixels first = fetch(frame, plane, area, motion[0], spare);
  if (!motion[1].used()) {
    return first;
  }
  Scratch<Sample, kCtu> other;
  const Pixels second = fetch(frame, plane, area, motion[1], other.view());
  if (plane == 0) {
    combine(frame, area, motion, first, second, spare);
  } else {
    frame.kernels.average(first, second, spare, area.size());
  }
  return spare;
}

void write_inter_prediction(Frame& frame, const Unit& unit, int plane) {
  const Area area = unit.area.in_plane(plane);
  const Canvas to = frame.prediction[plane].at(area.x, area.y);
  settle(frame, predict_inter(frame, plane, area, unit.motion, to), to, area.size());
}

void write_alternative(Frame& frame, const Unit& unit) {
  const Hypothesis other =
      unit.motion[1].used() ? unit.motion[0] : second_opinion(frame, unit.motion[0]);
  const Canvas to = frame.alternative.at(unit.area.x, unit.area.y);
  settle(frame, fetch(frame, 0, unit.area, other, to), to, unit.area.size());
}

MergeList::MergeList(const Frame& frame, Area area) {
  const int right = area.x + area.width();
  const int bottom = area.y + area.height();
  const auto add_neighbour = [&](int x, int y) {
    const Unit* unit = frame.neighbour(area, x, y);
    if (unit != nullptr && size_ < kSpatialCandidates) {
      add(unit->motion);
    }
  };
  add_neighbour(area.x - 1, bottom - 1);
  add_neighbour(right - 1, area.y - 1);
  add(frame.bidirectional() ? passing_through(frame, area)
                            : carried_forward(frame, frame.colocated(area)->motion));
  add_neighbour(right, area.y - 1);
  add_neighbour(area.x - 1, bottom);
  add_neighbour(area.x - 1, area.y - 1);

  const Hypothesis still{{}, 0};
  const Motion at_rest = {still, frame.bidirectional() ? Hypothesis{{}, 1} : Hypothesis{}};
  if (size_ == 0) {
    add(at_rest);
  }
  const Motion first = motions_[0];
  if (size_ > 1) {
    add({first[0], motions_[1][motions_[1][1].used() ? 1 : 0]});
  }
  add({first[0], first[1].used() ? Hypothesis{} : second_opinion(frame, first[0])});
  add(at_rest);
  add({retarget(frame, first[0], 0)});
  for (int reference = 1; reference < frame.reference_count(); ++reference) {
    add({Hypothesis{{}, reference}});
  }
  if (size_ == 1) {
    add({still, Hypothesis{{1, 1}, 0}});
  }
}

inline void MergeList::add(Motion motion) {
  if (motion[0] == motion[1]) {
    motion[1] = {};
  } else if (motion[1].used() && motion[1].reference < motion[0].reference) {
    std::swap(motion[0], motion[1]);
  }
  // Without branches, which would be hard to foresee.
  int objections = motion[0].used() && size_ < kMergeCandidates ? 0 : 1;
  for (int index = 0; index < size_; ++index) {
    objections += static_cast<int>(motions_[index][0] == motion[0]) &
                  static_cast<int>(motions_[index][1] == motion[1]);
  }
  motions_[size_] = motion;
  size_ += objections == 0 ? 1 : 0;
}

std::array<Vector, 2> MergeList::predictors(const Frame& frame, int reference) const {
  const auto vector_of = [&](const Motion& motion) {
    const bool second = motion[0].reference != reference && motion[1].reference == reference;
    return retarget(frame, motion[second ? 1 : 0], reference).vector;
  };
  const Vector first = vector_of(motions_[0]);
  for (int index = 1; index < size_; ++index) {
    const Vector other = vector_of(motions_[index]);
    if (other != first) {
      return {first, other};
    }
  }
  return {first, Vector{}};
}

}  // namespace sluice::lite
