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

}  // namespace

float MotionSearch::vector_bits(int reference, Vector vector, int predictor) const {
  const Vector base = predictors_[reference][predictor];
  const int x = std::abs(vector.x - base.x);
  return job_.costs.choice(context::kPredictor, 2, predictor) +
         job_.costs.magnitude(context::kVector, x) +
         job_.costs.magnitude(vector_y_context(x), std::abs(vector.y - base.y));
}

float MotionSearch::vector_bits(int reference, Vector vector) const {
  return std::min(vector_bits(reference, vector, 0), vector_bits(reference, vector, 1));
}

MotionSearch::Point MotionSearch::search_whole_samples(int reference,
                                                       std::span<const Vector> starts,
                                                       bool wide) const {
  Point best;
  std::array<Vector, 8> recent;
  recent.fill({1, 1});
  unsigned count = 0;
  const auto consider = [&](Vector vector) {
    vector = nearest_whole(vector);
    if (std::ranges::find(recent, vector) != recent.end()) {
      return;
    }
    recent[count++ % recent.size()] = vector;
    const Pixels block = fetch(job_.frame, 0, area_, {vector, static_cast<int16_t>(reference)}, {});
    const float error =
        kSadToSatd * job_.satd_weight *
        static_cast<float>(job_.kernels.sad(job_.original(0, area_), block, area_.size()));
    if (error < best.cost) {
      const float cost = error + vector_bits(reference, vector);
      best = cost < best.cost ? Point{vector, cost} : best;
    }
  };
  for (const Vector start : starts) {
    consider(start);
  }
  for (int pass = 0; wide && pass < 3; ++pass) {
    const Vector centre = best.vector;
    for (int distance = 4; distance <= 2 * area_.width() >> pass; distance *= 2) {
      for (const Vector direction : kRing) {
        consider(moved(centre, direction, distance));
      }
    }
    wide = best.vector.distance(centre) > 8;
  }
  for (int round = 0; round < 16; ++round) {
    const Vector centre = best.vector;
    for (const Vector direction : kCross) {
      consider(moved(centre, direction, 4));
    }
    if (best.vector == centre) {
      break;
    }
  }
  return best;
}

float MotionSearch::fine_cost(int reference, Vector vector, Pixels partner) const {
  Scratch<uint8_t, kTree> spare;
  Pixels prediction =
      fetch(job_.frame, 0, area_, {vector, static_cast<int16_t>(reference)}, spare.view());
  if (partner.data != nullptr) {
    job_.kernels.average(prediction, partner, spare.view(), area_.size());
    prediction = spare.view();
  }
  return job_.estimate(area_, prediction) + vector_bits(reference, vector);
}

MotionSearch::Point MotionSearch::refine(int reference, Point from, int step, int rounds,
                                         Pixels partner) const {
  // One axis at a time: where a step one way helps, the other way need not be tried.
  std::array<int, 2> heading = {1, 1};
  int failures = 0;
  for (int turn = 0; turn < 2 * rounds && failures < 2; ++turn) {
    const int axis = turn % 2;
    ++failures;
    for (int attempt = 0; attempt < (turn < 2 ? 2 : 1); ++attempt) {
      const Vector vector = moved(from.vector, kCross[2 * axis + 1], heading[axis] * step);
      const float cost = fine_cost(reference, vector, partner);
      if (cost < from.cost) {
        from = {vector, cost};
        failures = 0;
        break;
      }
      heading[axis] = -heading[axis];
    }
  }
  return from;
}

Proposal MotionSearch::propose(const Motion& motion, float estimate) const {
  Proposal proposal{
      {.area = area_, .motion = motion, .mode = motion[1].used() ? Mode::kDouble : Mode::kSingle},
      0,
      estimate};
  for (int slot = 0; slot < 2 && motion[slot].used(); ++slot) {
    const auto [vector, reference] = motion[slot];
    const float bits = job_.costs.choice(reference_context(proposal.unit.mode, slot),
                                         job_.frame.reference_count(), reference);
    proposal.unit.predictor_index[slot] =
        vector_bits(reference, vector, 1) < vector_bits(reference, vector, 0) ? 1 : 0;
    proposal.bits += bits + vector_bits(reference, vector);
    proposal.estimate += bits;
  }
  return proposal;
}

Proposal MotionSearch::find_single(Seeds& seeds, bool wide) {
  Proposal best;
  float newest_coarse = 0;
  for (int reference = 0; reference < job_.frame.reference_count(); ++reference) {
    predictors_[reference] = list_.predictors(job_.frame, reference);
    const auto [first, second] = predictors_[reference];
    const Vector other =
        retarget(job_.frame,
                 reference == 0 ? list_[std::min(2, list_.size() - 1)][0] : Hypothesis{seeds[0], 0},
                 reference)
            .vector;
    const std::array<Vector, 5> starts = {first, second, seeds[reference], other, Vector{}};
    const Point coarse = search_whole_samples(reference, starts, wide && reference == 0);
    newest_coarse = reference == 0 ? coarse.cost : newest_coarse;
    if (coarse.cost > kOlderReferenceMargin * newest_coarse) {
      seeds[reference] = coarse.vector;
      continue;
    }
    // A start within the same sample already has a likely fraction.
    Point point;
    for (const Vector start : {first, seeds[reference]}) {
      const bool near =
          std::abs(start.x - coarse.vector.x) < 4 && std::abs(start.y - coarse.vector.y) < 4;
      if (near && (point.cost == kNoCost || start != point.vector)) {
        const float cost = fine_cost(reference, start, {});
        point = cost < point.cost ? Point{start, cost} : point;
      }
    }
    if (point.cost == kNoCost) {
      point = refine(reference, {coarse.vector, fine_cost(reference, coarse.vector, {})}, 2, 1, {});
    }
    found_[reference] = point = refine(reference, point, 1, 3, {});
    seeds[reference] = point.vector;
    const Proposal proposal =
        propose({Hypothesis{point.vector, static_cast<int16_t>(reference)}}, point.cost);
    if (proposal.estimate < best.estimate) {
      best = proposal;
      best_reference_ = reference;
    }
  }
  return best;
}

Proposal MotionSearch::find_double() {
  Scratch<uint8_t, kTree> spare;
  Hypothesis fixed{found_[best_reference_].vector, static_cast<int16_t>(best_reference_)};
  Pixels partner = fetch(job_.frame, 0, area_, fixed, spare.view());
  Point point;
  int partner_reference = 0;
  for (int reference = 0; reference < job_.frame.reference_count(); ++reference) {
    // A predictor is nearly free, which can outweigh a better fit.
    for (const Vector vector : {found_[reference].vector, predictors_[reference][0]}) {
      const bool repeated =
          vector == (reference == best_reference_ ? fixed.vector : point.vector) &&
          (reference == best_reference_ || reference == partner_reference);
      if (found_[reference].cost == kNoCost || repeated) {
        continue;
      }
      const float cost = fine_cost(reference, vector, partner);
      if (cost < point.cost) {
        point = {vector, cost};
        partner_reference = reference;
      }
    }
  }
  const float alone = found_[best_reference_].cost;
  if (point.cost + vector_bits(fixed.reference, fixed.vector) > kExplicitMargin * alone) {
    return {};
  }
  point = refine(partner_reference, point, 1, 2, partner);

  Hypothesis second{point.vector, static_cast<int16_t>(partner_reference)};
  const float second_bits = vector_bits(second.reference, second.vector);
  partner = fetch(job_.frame, 0, area_, second, spare.view());
  point =
      refine(fixed.reference,
             {fixed.vector, point.cost - second_bits + vector_bits(fixed.reference, fixed.vector)},
             1, 2, partner);
  fixed.vector = point.vector;
  if (second.reference < fixed.reference) {
    std::swap(fixed, second);
  }
  return propose({fixed, second}, point.cost + second_bits);
}

}  // namespace sluice::lite
