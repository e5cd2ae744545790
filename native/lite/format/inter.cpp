#include "lite/format/inter.h"

namespace sluice::lite {
namespace {

constexpr std::array<std::array<int8_t, 8>, 4> kLumaTaps = {{{0, 0, 0, 64, 0, 0, 0, 0},
                                                             {-1, 4, -10, 58, 17, -5, 1, 0},
                                                             {-1, 4, -11, 40, 40, -11, 4, -1},
                                                             {0, 1, -5, 17, 58, -10, 4, -1}}};
constexpr std::array<std::array<int8_t, 4>, 8> kChromaTaps = {{{0, 64, 0, 0},
                                                               {-2, 58, 10, -2},
                                                               {-4, 54, 16, -2},
                                                               {-6, 46, 28, -4},
                                                               {-4, 36, 36, -4},
                                                               {-4, 28, 46, -6},
                                                               {-2, 16, 54, -4},
                                                               {-2, 10, 58, -2}}};
constexpr int kSpatialCandidates = 5;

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

void settle(const Frame& frame, Pixels from, Canvas to, Size size) {
  if (from.data != to.data) {
    frame.kernels.copy(from, to, size);
  }
}

}  // namespace

Pixels interpolated(const Kernels& kernels, int plane, Pixels from, Vector vector, Size size,
                    Canvas spare) {
  const int phases = 4 << subsampling(plane);
  const int phase_x = vector.x & (phases - 1);
  const int phase_y = vector.y & (phases - 1);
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
    Scratch<uint8_t, kCtu, kCtu + 8> across;
    filter(from.at(-lead, -lead), 1, taps(phase_x), across.view(),
           {size.width, size.height + 2 * lead + 1});
    filter(across.view(), kCtu, taps(phase_y), spare, size);
  }
  return spare;
}

Pixels fetch(const Frame& frame, int plane, Area area, Hypothesis hypothesis, Canvas spare) {
  const Grid<uint8_t>& source = frame.references[hypothesis.reference]->picture[plane];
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
  Scratch<uint8_t, kCtu> other;
  frame.kernels.average(first, fetch(frame, plane, area, motion[1], other.view()), spare,
                        area.size());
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
  add(carried_forward(frame, frame.colocated(area)->motion));
  add_neighbour(right, area.y - 1);
  add_neighbour(area.x - 1, bottom);
  add_neighbour(area.x - 1, area.y - 1);

  const Hypothesis still{{}, 0};
  if (size_ == 0) {
    add({still});
  }
  const Motion first = motions_[0];
  if (size_ > 1) {
    add({first[0], motions_[1][motions_[1][1].used() ? 1 : 0]});
  }
  add({first[0], first[1].used() ? Hypothesis{} : second_opinion(frame, first[0])});
  add({still});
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
