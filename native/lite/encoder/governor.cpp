#include "lite/encoder/governor.h"

#include <cmath>
#include <numeric>

#include "lite/format/frame.h"

namespace sluice::lite {
namespace {

// The last frames' pace counts for this share of a frame beside what this one has shown so far.
constexpr double kPriorShare = 0.15;
// What is left of a large frame's time after one step down in its quantiser offset.
constexpr double kTimeForOffset = 0.955;
// The doublings of time for each of lambda, as timed on a validation clip at the least effort.
constexpr double kIntraGrowth = 0.27;
constexpr double kRefiningGrowth = 0.6;
// A frame that is expected to take less than this share of the hard limit is left to its effort.
constexpr double kSafeShare = 0.4;

}  // namespace

const Effort& Governor::begin(int ctus, bool intra, double octaves, std::span<const Effort> ladder,
                              Deadlines deadlines) {
  start_ = Clock::now();
  limit_ = std::chrono::duration<double>(deadlines.soft).count();
  hard_limit_ = std::chrono::duration<double>(deadlines.hard).count();
  ladder_ = ladder;
  may_coarsen_ = false;
  if (limit_ == 0) {
    return ladder.back();
  }
  history_ = &histories_[intra ? 1 : 0];
  if (static_cast<int>(history_->shares.size()) != ctus) {
    history_->shares.assign(ctus, 1.0 / ctus);
  }
  // With nothing known, a frame starts with little effort.
  load_ = std::exp2(intra ? kIntraGrowth * octaves : kRefiningGrowth * std::max(octaves, 0.0));
  expected_ = history_->known ? history_->seconds * load_ : limit_;
  may_coarsen_ = hard_limit_ > 0 &&
                 (!history_->known || expected_ * ladder[0].cost > kSafeShare * hard_limit_);
  efforts_.assign(ctus, 0);
  share_done_ = 0;
  cost_done_ = 0;
  return ladder[highest_within((1 - history_->tail) * limit_, expected_)];
}

void Governor::end() {
  if (limit_ == 0) {
    return;
  }
  const double seconds = seconds_since(start_);
  history_->seconds +=
      (history_->known ? 0.5 : 1) * (searched_at_ / cost_done_ / load_ - history_->seconds);
  history_->known = true;
  history_->tail += 0.3 * (1 - searched_at_ / seconds - history_->tail);
  const double total = std::accumulate(efforts_.begin(), efforts_.end(), 1e-12);
  // Part of the work, such as the filter's, falls on every CTU alike.
  const double even = 1.0 / static_cast<double>(efforts_.size());
  for (size_t ctu = 0; ctu < efforts_.size(); ++ctu) {
    double& share = history_->shares[ctu];
    share += 0.5 * (0.7 * efforts_[ctu] / total + 0.3 * even - share);
  }
}

int Governor::highest_within(double seconds, double pace) const {
  int rung = static_cast<int>(ladder_.size()) - 1;
  while (rung > 0 && pace * ladder_[rung].cost > seconds) {
    --rung;
  }
  return rung;
}

Governor::Step Governor::choose() {
  const std::lock_guard lock(mutex_);
  const double elapsed = seconds_since(start_);
  const double prior = kPriorShare * (share_done_ > 0 ? cost_done_ / share_done_ : 1);
  const double pace = (elapsed + prior * expected_) / (cost_done_ + prior);
  const double rest = pace * (1 - share_done_);
  const double usable = 1 - history_->tail;
  Step step{highest_within(usable * limit_ - elapsed, rest), 0};
  // A frame's first CTUs flatter its pace, since their symbols are coded later.
  double needed = std::max(pace, expected_) * (1 - share_done_) * ladder_[0].cost;
  while (may_coarsen_ && elapsed + needed > usable * hard_limit_ && step.offset > -kMaxOffset) {
    step = {0, step.offset - 1};
    needed *= kTimeForOffset;
  }
  return step;
}

void Governor::record(int ctu, Step step, double seconds) {
  const double cost = ladder_[step.rung].cost * std::pow(kTimeForOffset, -step.offset);
  const std::lock_guard lock(mutex_);
  efforts_[ctu] = seconds / cost;
  searched_at_ = seconds_since(start_);
  share_done_ += history_->shares[ctu];
  cost_done_ += history_->shares[ctu] * cost;
}

}  // namespace sluice::lite
