// Builds a codec's network from a flat run of parameters.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "paper/network.h"

namespace sluice::paper {

class Design {
 public:
  Design(std::string codec, int narrowing, bool modulated);

  // Returns every tensor's shape, by name.
  [[nodiscard]] const std::map<std::string, std::vector<int64_t>>& layout() const {
    return layout_;
  }

  [[nodiscard]] bool is_slim() const { return codec_.starts_with("slim-"); }

  // Returns the type that the network computes in.
  [[nodiscard]] at::ScalarType precision(at::Device device) const;

  // Returns a network with its own copy of the parameters, or, if they require gradients, one that
  // views them.
  [[nodiscard]] std::unique_ptr<Network> build(const Tensor& parameters, at::Device device) const;

 private:
  [[nodiscard]] std::unique_ptr<Network> assemble(Weights weights) const;

  std::string codec_;
  int narrowing_;
  bool modulated_;
  std::map<std::string, std::vector<int64_t>> layout_;
};

// Sets the threads inside each of this thread's operations.
void use_threads(int count);

}  // namespace sluice::paper
