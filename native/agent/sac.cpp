// The squashed Gaussian actor, the distributional critics, and their losses.
#include <cmath>
#include <numbers>

#include "agent/networks.h"

namespace sluice::agent {
namespace {

constexpr double kHuberDelta = 2;

// The values that follow a critic's inputs in a row.
struct Move {
  torch::Tensor stake;
  torch::Tensor in_play;
  torch::Tensor action;
};

Move move_of(const torch::Tensor& batch, const sluice_mlp& critic, int64_t actions) {
  return {.stake = batch.narrow(1, critic.inputs, 1),
          .in_play = batch.narrow(1, critic.inputs + 1, actions),
          .action = batch.narrow(1, critic.inputs + 1 + actions, actions)};
}

class Gaussian {
 public:
  Gaussian(const torch::Tensor& heads, const sluice_exploration& exploration)
      : mean_(heads.chunk(2, 1)[0]),
        log_deviation_((heads.chunk(2, 1)[1].sigmoid() *
                        std::log(exploration.max_deviation / exploration.min_deviation)) +
                       std::log(exploration.min_deviation)) {}

  [[nodiscard]] torch::Tensor action(const torch::Tensor& noise) const {
    return (mean_ + (log_deviation_.exp() * noise)).tanh();
  }

  // Of the squashed action that `noise` drew, over the actions in play.
  [[nodiscard]] torch::Tensor log_density(const torch::Tensor& noise, const torch::Tensor& action,
                                          const Move& move) const {
    const auto normal = (-0.5 * noise.square()) - (0.5 * std::log(2 * std::numbers::pi));
    const auto squeeze = (1.000001 - action.square()).log();
    return ((normal - log_deviation_ - squeeze) * move.in_play).sum(1, true);
  }

 private:
  torch::Tensor mean_;
  torch::Tensor log_deviation_;
};

// A critic's view of some states: the quantiles of each action's return.
//
// An ordinary critic takes the action as an input. The other kind gives a concave parabola by which
// each action shifts the quantiles, for actions so slight that an input would be lost in the noise.
class Critic {
 public:
  Critic(const sluice_mlp& shape, const Mlp& net, const torch::Tensor& batch)
      : net_(shape.takes_action != 0 ? &net : nullptr),
        given_(net_ == nullptr ? net(batch) : batch.narrow(1, 0, shape.inputs)) {}

  [[nodiscard]] torch::Tensor quantiles(const torch::Tensor& action, const Move& move) const {
    if (net_ != nullptr) {
      return (*net_)(torch::cat({given_, action * move.in_play * kActionGain}, 1));
    }
    const int64_t actions = move.action.size(1);
    const auto slope = given_.narrow(1, 0, actions);
    const auto bend = torch::softplus(given_.narrow(1, actions, actions));
    const auto shift = ((slope - (bend * action)) * action * move.in_play).sum(1, true);
    return given_.slice(1, 2 * actions) + (move.stake * shift);
  }

  [[nodiscard]] torch::Tensor q(const torch::Tensor& action, const Move& move) const {
    return quantiles(action, move).mean(1, true);
  }

 private:
  // Gives an action the spread of the other inputs.
  static constexpr double kActionGain = 4;

  const Mlp* net_;
  torch::Tensor given_;  // the states, or what the network made of them
};

// Quantile regression with a Huber loss (Dabney et al., 2018).
torch::Tensor quantile_loss(const torch::Tensor& quantiles, const torch::Tensor& targets) {
  const int64_t count = quantiles.size(1);
  const auto levels =
      ((torch::arange(count, quantiles.options()) + 0.5) / count).view({1, count, 1});
  const auto error = targets.unsqueeze(1) - quantiles.unsqueeze(2);
  const auto lean = torch::where(error.detach() < 0, 1 - levels, levels);
  const auto zeros = torch::zeros_like(error);
  return (lean * torch::huber_loss(error, zeros, at::Reduction::None, kHuberDelta)).mean();
}

}  // namespace
}  // namespace sluice::agent

using sluice::upload;
using sluice::agent::Critic;
using sluice::agent::gather;
using sluice::agent::Gaussian;
using sluice::agent::kEmbedding;
using sluice::agent::Mlp;
using sluice::agent::move_of;
using sluice::agent::on_one_thread;
using sluice::agent::store;
using sluice::agent::view;

int sluice_critics_value(const sluice_mlp* actor, const sluice_exploration* exploration,
                         const sluice_mlp* first, const sluice_mlp* second, const sluice_rows* rows,
                         float* quantiles, float* taken) {
  return on_one_thread([&] {
    const c10::InferenceMode inference;
    const auto batch = gather(*rows);
    const auto move = move_of(batch, *first, rows->actions);
    const Gaussian policy(Mlp(*actor, *rows, false)(batch), *exploration);
    // One deviation to either side gives a parabola's expectation, without a sample's noise.
    const auto up = torch::ones({1, rows->actions}, batch.options());
    const auto high = policy.action(up);
    const auto low = policy.action(-up);
    const auto log_density = policy.log_density(up, high, move) + policy.log_density(up, low, move);
    const auto soft_value = [&](const Critic& critic) {
      return (critic.quantiles(high, move) + critic.quantiles(low, move) -
              (exploration->entropy_weight * log_density)) /
             2;
    };
    const Mlp first_net(*first, *rows, false);
    const Mlp second_net(*second, *rows, false);
    const Critic one(*first, first_net, batch);
    const Critic two(*second, second_net, batch);
    const auto by_one = soft_value(one);
    const auto by_two = soft_value(two);
    const auto one_is_lower = by_one.mean(1, true) < by_two.mean(1, true);
    store(torch::where(one_is_lower, by_one, by_two), quantiles);
    store(torch::where(one_is_lower, one.q(move.action, move), two.q(move.action, move)), taken);
  });
}

int sluice_critic_gradient(const sluice_mlp* critic, const sluice_rows* rows, const float* targets,
                           float* gradient, float* by_embedding, float* loss) {
  return on_one_thread([&] {
    const Mlp net(*critic, *rows, true);
    const auto batch = gather(*rows);
    const auto move = move_of(batch, *critic, rows->actions);
    const auto inputs = batch.detach().requires_grad_(by_embedding != nullptr);
    const auto quantiles = Critic(*critic, net, inputs).quantiles(move.action, move);
    const auto error = sluice::agent::quantile_loss(
        quantiles, upload(view(targets, quantiles.sizes()), batch.device()));
    error.backward();
    net.write_gradient(gradient);
    if (by_embedding != nullptr) {
      view(by_embedding, {rows->count, kEmbedding})
          .add_(sluice::download(inputs.grad().narrow(1, 0, kEmbedding), true));
    }
    store(error, loss);
  });
}

int sluice_actor_gradient(const sluice_mlp* actor, const sluice_exploration* exploration,
                          const sluice_mlp* first, const sluice_mlp* second,
                          const sluice_rows* rows, const float* noise, float* gradient,
                          float* loss_and_entropy) {
  return on_one_thread([&] {
    const Mlp net(*actor, *rows, true);
    const auto batch = gather(*rows);
    const auto move = move_of(batch, *first, rows->actions);
    const auto draws = upload(view(noise, {rows->count, rows->actions}), batch.device());
    const Gaussian policy(net(batch), *exploration);
    const auto action = policy.action(draws);
    const auto q =
        torch::minimum(Critic(*first, Mlp(*first, *rows, false), batch).q(action, move),
                       Critic(*second, Mlp(*second, *rows, false), batch).q(action, move));
    const auto log_density = policy.log_density(draws, action, move);
    const auto objective = ((exploration->entropy_weight * log_density) - q).mean();
    objective.backward();
    net.write_gradient(gradient);
    store(torch::stack({objective, -log_density.mean()}), loss_and_entropy);
  });
}
