// What the four codecs' networks have in common.
#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "paper/latents.h"

namespace sluice::paper {

// One frame to code.
struct Job {
  // Padded to the network's alignment. It is undefined when decoding.
  Tensor source;
  Size size;
  // For DCVC-DC and DCVC-RT, as sluice_paper_plan has them.
  int phase = 0;
  double index = 0;
  bool trained_rates = false;
  // For DVC and DCVC, one a picture: the quantisation step, and ln(lambda).
  Tensor step;
  Tensor log_lambda;

  [[nodiscard]] bool has_source() const { return source.defined(); }
};

// What later frames are predicted from.
struct References {
  Tensor picture;
  // Maps whose meaning is the network's own. An intra frame leaves none.
  std::vector<Tensor> maps;
};

struct Coded {
  // The picture may still stray outside [0, 1].
  References references;
  Tensor latents;
  // The decoded flow, or for a network with none, how its features changed.
  Tensor motion;
  // Pictures on the way to the result, which the early steps of training also pull to the source.
  std::vector<Tensor> drafts;
};

class Network {
 public:
  Network() = default;
  Network(const Network&) = delete;
  Network(Network&&) = delete;
  Network& operator=(const Network&) = delete;
  Network& operator=(Network&&) = delete;
  virtual ~Network() = default;

  // Returns what a picture's sides must be multiples of.
  [[nodiscard]] virtual int alignment() const = 0;

  // Returns whether nearly all its latents are zero, which training with noise would not allow.
  [[nodiscard]] virtual bool is_sparse() const { return false; }

  // Returns what lambda weighs in training, for each picture.
  [[nodiscard]] virtual Tensor distortion(const Tensor& picture, const Tensor& source) const {
    return picture.sub(source).square().mean({1, 2, 3});
  }

  virtual Coded intra(const Job& /*job*/, LatentCoder& /*coder*/) const {
    throw std::invalid_argument("this network codes no intra frames");
  }

  virtual Coded predict(const Job& job, const References& references, LatentCoder& coder) const = 0;
};

// The tensors' names are the official checkpoints', after "intra." or "inter.".
std::unique_ptr<Network> make_dvc(const Scope& root);
std::unique_ptr<Network> make_slim_dvc(const Scope& root);
std::unique_ptr<Network> make_dcvc(const Scope& root);
std::unique_ptr<Network> make_slim_dcvc(const Scope& root);
std::unique_ptr<Network> make_dcvc_dc(const Scope& root);
std::unique_ptr<Network> make_dcvc_rt(const Scope& root);

}  // namespace sluice::paper
