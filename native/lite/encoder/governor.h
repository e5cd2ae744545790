// Makes the effort on each CTU follow the clock.
#pragma once

#include <chrono>
#include <mutex>
#include <span>
#include <vector>

#include "lite/search/effort.h"

namespace sluice::lite {

// How long a frame may take. Zero is no limit.
struct Deadlines {
  std::chrono::nanoseconds soft{};  // met by less effort
  std::chrono::nanoseconds hard{};  // met by coarser quantisers too, since time goes with bits
};

class Governor {
 public:
  using Clock = std::chrono::steady_clock;

  // Starts a frame, and returns the rung of the ladder that is expected to fit. `octaves` is an
  // intra frame's lambda, or how far a predicted frame's is above its references'.
  const Effort& begin(int ctus, bool intra, double octaves, std::span<const Effort> ladder,
                      Deadlines deadlines);

  // Whether this frame may need offsets, which cost bits even as zeros.
  bool may_coarsen() const { return may_coarsen_; }

  // Runs `search(effort, offset)` for a CTU, where the offset is 0 or less. Any thread may call
  // it.
  template <typename Search>
  void run(int ctu, Search search) {
    if (limit_ == 0) {
      search(ladder_.back(), 0);
      return;
    }
    const Step step = choose();
    const Clock::time_point start = Clock::now();
    search(ladder_[step.rung], step.offset);
    record(ctu, step, seconds_since(start));
  }

  void end();

 private:
  // What frames of one type have been like.
  struct History {
    bool known = false;
    std::vector<double> shares;  // of the frame's work, by CTU
    double seconds = 0;          // until the last CTU is searched, at a cost and a load of 1
    double tail = 0.15;          // the share of a frame's time that comes after that
  };

  struct Step {
    int rung;
    int offset;
  };

  static double seconds_since(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }
  int highest_within(double seconds, double pace) const;
  Step choose();
  void record(int ctu, Step step, double seconds);

  std::mutex mutex_;
  std::array<History, 2> histories_;  // predicted, intra
  History* history_ = nullptr;
  std::vector<double> efforts_;  // each CTU's seconds over its rung's cost
  Clock::time_point start_;
  double limit_ = 0;
  double hard_limit_ = 0;
  bool may_coarsen_ = false;
  double load_ = 1;      // the factor on time that comes of lambda
  double expected_ = 0;  // seconds at a cost of 1
  std::span<const Effort> ladder_;
  double searched_at_ = 0;
  double share_done_ = 0;
  double cost_done_ = 0;
};

}  // namespace sluice::lite
