// Moves a network's flat run of parameters down a gradient.
#pragma once

#include <vector>

#include "paper/design.h"

namespace sluice::paper {

// A slim network's hidden layers go by Muon, and all else by Adam.
class Optimiser {
 public:
  // `state` has three rows: the parameters, and their two moments.
  Optimiser(const Design& design, Tensor state);

  // Takes step number `step`, from 1. A gradient that is not finite counts as zero.
  void descend(const Tensor& gradient, int64_t step, double rate) const;

 private:
  // Matrices with as many rows, which a GPU takes at once. Zeros pad them to as many columns.
  struct Batch {
    std::vector<int64_t> shape;
    Tensor places;  // of each value among the parameters
    Tensor cells;   // and in the batch
  };

  Tensor state_;
  std::vector<Batch> batches_;
};

}  // namespace sluice::paper
