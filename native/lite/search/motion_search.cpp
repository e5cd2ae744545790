#include "lite/search/motion_search.h"

#include "lite/format/neighbourhood.h"

namespace sluice::lite {
namespace {

constexpr std::array<Vector, 4> kCross = {{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};
constexpr std::array<Vector, 8> kRing = {
    {{-2, 0}, {2, 0}, {0, -2}, {0, 2}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};
// A sum of absolute differences runs below the Hadamard sum by about this factor.
constexpr float kSadToSatd = 1.3F;

Vector moved(Vector from, Vector direction, int distance) {
  return Vector::clamped(from.x + direction.x * distance, from.y + direction.y * distance);
}

Vector nearest_whole(Vector vector) {
  const auto whole = [](int value) {
    return std::clamp((value + 2) & ~3, -(kMaxVector & ~3), kMaxVector & ~3);
  };
  return Vector::clamped(whole(vector.x), whole(vector.y));
}

Motion ordered(Hypothesis a, Hypothesis b) {
  return b.used() && b.reference < a.reference ? Motion{b, a} : Motion{a, b};
}

}  // namespace

float MotionSearch::estimate(const Motion& motion) {
  const std::array<int, 4> satds = cache_.quarter_satds(job_, area_, motion);
  int satd = 0;
  for (int index = 0; index < 4; ++index) {
    satd += satds[index];
    least_quarter_satds_[index] = std::min(least_quarter_satds_[index], satds[index]);
  }
  least_satd_ = std::min(least_satd_, satd);
  return job_.satd_weight * static_cast<float>(satd);
}

float MotionSearch::gain_from_quarters() const {
  int gain = least_satd_;
  for (const int satd : least_quarter_satds_) {
    gain -= satd;
  }
  return job_.satd_weight * static_cast<float>(gain);
}

float MotionSearch::vector_bits(Hypothesis hypothesis, int predictor) const {
  const Vector base = predictors_[hypothesis.reference][predictor];
  const int x = std::abs(hypothesis.vector.x - base.x);
  return job_.costs.choice(context::kPredictor, 2, predictor) +
         job_.costs.vector_part(context::kVector, x) +
         job_.costs.vector_part(vector_y_context(x), std::abs(hypothesis.vector.y - base.y));
}

float MotionSearch::vector_bits(Hypothesis hypothesis) const {
  return std::min(vector_bits(hypothesis, 0), vector_bits(hypothesis, 1));
}

Vector MotionSearch::search_whole_samples(int reference, std::span<const Vector> starts,
                                          bool wide) const {
  // A large block is judged by some of its rows.
  const int skip = std::max(area_.height() / 16, area_.height() == 16 ? 2 : 1);
  const auto sparse = [skip](Pixels rows) { return Pixels{rows.data, rows.stride * skip}; };
  const Size size{area_.width(), area_.height() / skip};
  const float weight = kSadToSatd * job_.satd_weight * static_cast<float>(skip);

  const Pixels original = sparse(job_.original(0, area_));
  const Grid<Sample>& picture = (*job_.frame.pictures[reference])[0];

  Point best;
  std::array<Hypothesis, 16> tried;
  const auto consider = [&](Vector vector) {
    const Hypothesis hypothesis{nearest_whole(vector), reference};
    Hypothesis& slot = tried[(hypothesis.vector.x / 4 + 5 * (hypothesis.vector.y / 4)) & 15];
    if (slot == hypothesis) {
      return;
    }
    slot = hypothesis;
    const Pixels block =
        whole_samples(picture, area_, hypothesis.vector.x >> 2, hypothesis.vector.y >> 2);
    const float error =
        weight * static_cast<float>(job_.kernels.sad(original, sparse(block), size));
    if (error < best.cost) {
      best.keep_cheaper({hypothesis, error + vector_bits(hypothesis)});
    }
  };
  for (const Vector start : starts) {
    consider(start);
  }
  for (int pass = 0; wide && pass < 3; ++pass) {
    const Vector centre = best.hypothesis.vector;
    for (int distance = 4; distance <= 2 * area_.width() >> pass; distance *= 2) {
      for (const Vector direction : kRing) {
        consider(moved(centre, direction, distance));
      }
    }
    wide = best.hypothesis.vector.distance(centre) > 8;
  }
  for (int round = 0; round < 16; ++round) {
    const Vector centre = best.hypothesis.vector;
    for (const Vector direction : kCross) {
      consider(moved(centre, direction, 4));
    }
    if (best.hypothesis.vector == centre) {
      break;
    }
  }
  return best.hypothesis.vector;
}

MotionSearch::Point MotionSearch::probe(Hypothesis hypothesis, Hypothesis partner) {
  return {hypothesis, estimate(ordered(hypothesis, partner)) + vector_bits(hypothesis)};
}

MotionSearch::Point MotionSearch::refine(Point from, int step, int rounds, Hypothesis partner) {
  // One axis at a time: where a step one way helps, the other way need not be tried.
  std::array<int, 2> heading = {1, 1};
  int failures = 0;
  for (int turn = 0; turn < 2 * rounds && failures < 2; ++turn) {
    const int axis = turn % 2;
    ++failures;
    for (int attempt = 0; attempt < (turn < 2 ? 2 : 1); ++attempt) {
      const Vector vector =
          moved(from.hypothesis.vector, kCross[2 * axis + 1], heading[axis] * step);
      const Point point = probe({vector, from.hypothesis.reference}, partner);
      if (point.cost < from.cost) {
        from = point;
        failures = 0;
        break;
      }
      heading[axis] = -heading[axis];
    }
  }
  return from;
}

int MotionSearch::searched_references() const {
  return area_.log_area() >= job_.effort.older_size ? job_.frame.reference_count()
                                                    : nearest_references();
}

Proposal MotionSearch::propose(const Motion& motion, float estimate) const {
  Proposal proposal{
      {.area = area_, .motion = motion, .mode = motion[1].used() ? Mode::kDouble : Mode::kSingle},
      0,
      estimate};
  for (int slot = 0; slot < 2 && motion[slot].used(); ++slot) {
    const Hypothesis hypothesis = motion[slot];
    const float bits = job_.costs.choice(reference_context(proposal.unit.mode, slot),
                                         job_.frame.reference_count(), hypothesis.reference);
    proposal.unit.predictor_index[slot] =
        vector_bits(hypothesis, 1) < vector_bits(hypothesis, 0) ? 1 : 0;
    proposal.bits += bits + vector_bits(hypothesis);
    proposal.estimate += bits;
  }
  return proposal;
}

MotionSearch::Point MotionSearch::search_fully(int reference, Vector seed, bool wide,
                                               float to_beat) {
  const auto [first, second] = predictors_[reference];
  const Hypothesis lead =
      reference == 0 ? list_[std::min(2, list_.size() - 1)][0] : found_[0].hypothesis;
  std::array<Vector, 9> starts = {first, second, seed,
                                  retarget(job_.frame, lead, reference).vector};
  for (int y = 0, next = 5; y < area_.height(); y += kCoarse) {
    for (int x = 0; x < area_.width(); x += kCoarse) {
      starts[next++] = cache_.far_motion(job_, area_.x + x, area_.y + y, reference, first);
    }
  }
  const Vector coarse = search_whole_samples(reference, starts, wide);
  // A start within the same sample already has a likely fraction.
  Point point;
  for (const Vector start : {first, seed}) {
    if (std::abs(start.x - coarse.x) < 4 && std::abs(start.y - coarse.y) < 4) {
      point.keep_cheaper(probe({start, reference}));
    }
  }
  const bool fractional = point.cost != kNoCost;
  point = fractional ? point : probe({coarse, reference});

  const float handicap = job_.frame.bidirectional() ? kSingleHandicap : 1;
  if (point.cost > handicap * job_.effort.refine_margin * to_beat) {
    return point;
  }
  return refine(fractional ? point : refine(point, 2, 1), 1, job_.effort.refine_rounds);
}

// It starts from the nearest reference's motion, and is refined only if it promises.
MotionSearch::Point MotionSearch::search_older(int reference, Vector seed, float to_beat) {
  const bool whole_ctu = area_.log_area() == 2 * kCtuLog;
  Point point = probe(retarget(job_.frame, found_[0].hypothesis, reference));
  point.keep_cheaper(probe({predictors_[reference][0], reference}));
  point.keep_cheaper(probe({seed, reference}));
  // What the nearest references lack may have been on the screen before, at any place.
  if (area_.log_area() >= 2 * kCoarseLog &&
      to_beat > kFarGate * job_.satd_weight * static_cast<float>(cache_.detail(job_, area_))) {
    point.keep_cheaper(
        probe({cache_.far_motion(job_, area_.x, area_.y, reference, point.hypothesis.vector),
               reference}));
  }
  const bool promises = point.cost < job_.effort.older_margin * to_beat || whole_ctu;
  return promises ? refine(point, 1, job_.effort.refine_rounds) : point;
}

Proposal MotionSearch::find_single(Seeds& seeds, bool wide, float to_beat) {
  Proposal best;
  for (int reference = 0; reference < searched_references(); ++reference) {
    predictors_[reference] = list_.predictors(job_.frame, reference);
    const Point point = reference < nearest_references()
                            ? search_fully(reference, seeds[reference], wide, to_beat)
                            : search_older(reference, seeds[reference], best.estimate);
    found_[reference] = point;
    seeds[reference] = point.hypothesis.vector;
    const Proposal proposal = propose({point.hypothesis}, point.cost);
    if (proposal.estimate < best.estimate) {
      best = proposal;
      best_reference_ = reference;
    }
  }
  return best;
}

Proposal MotionSearch::find_double() {
  const Point alone = found_[best_reference_];
  const Hypothesis first = alone.hypothesis;
  Point second;
  for (int reference = 0; reference < searched_references(); ++reference) {
    // In the same reference, the predictor is nearly free.
    const Hypothesis other = reference == best_reference_
                                 ? Hypothesis{predictors_[reference][0], reference}
                                 : found_[reference].hypothesis;
    if (other != first) {
      second.keep_cheaper(probe(other, first));
    }
  }
  if (job_.frame.bidirectional() && best_reference_ < 2) {
    second.keep_cheaper(probe(retarget(job_.frame, first, 1 - best_reference_), first));
    second.keep_cheaper(probe({predictors_[1 - best_reference_][0], 1 - best_reference_}, first));
  }
  if (second.cost + vector_bits(first) > job_.effort.double_margin * alone.cost) {
    return {};
  }
  second = refine(second, 1, 2, first);
  const float second_bits = vector_bits(second.hypothesis);
  const Point refined =
      refine({first, second.cost - second_bits + vector_bits(first)}, 1, 1, second.hypothesis);
  return propose(ordered(refined.hypothesis, second.hypothesis), refined.cost + second_bits);
}

}  // namespace sluice::lite
