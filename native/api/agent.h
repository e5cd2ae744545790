/* The agent's networks. Nothing here keeps state: every weight, gradient and replay row is the
 * caller's memory, viewed in place. The networks are small, so they always run on the CPU. */
#ifndef SLUICE_API_AGENT_H
#define SLUICE_API_AGENT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A perceptron with `depth` hidden layers. Each layer's matrix is followed by its biases. */
typedef struct sluice_mlp {
  float* parameters;
  int64_t count;
  int32_t inputs;
  int32_t hidden;
  int32_t depth;
  int32_t outputs;
} sluice_mlp;

/* Some rows of a table of floats. A row of replay starts with the state, which starts with the
 * extractor's embedding. What only critics see comes next, and then five values: the stake, by
 * which the action's worth is scaled; 1 or 0 for each of the two actions, as it is in play or not;
 * and the two actions. */
typedef struct sluice_rows {
  float* table;
  int64_t table_rows;
  int64_t* indices;
  int32_t count;
  int32_t width;
} sluice_rows;

/* How widely the actor may explore, and what entropy is worth. */
typedef struct sluice_exploration {
  float min_deviation;
  float max_deviation;
  float entropy_weight;
} sluice_exploration;

/* Runs a perceptron on the first values of each row. */
int sluice_mlp_forward(const sluice_mlp* net, const sluice_rows* rows, float* outputs);

/* The gradient of the Huber loss against the values that follow the inputs in each row. */
int sluice_mlp_gradient(const sluice_mlp* net, const sluice_rows* rows, float* gradient,
                        float* loss);

/* Embeds the rows' pictures, and writes each embedding at the start of its row. `pictures` has one
 * for each row of the table: 38 maps of 8 by 8 bytes, the last four being the codec's. */
int sluice_extractor_forward(const float* parameters, int64_t count, const uint8_t* pictures,
                             const sluice_rows* rows);

/* Carries a gradient by the rows' embeddings back to the extractor's parameters. */
int sluice_extractor_gradient(const float* parameters, int64_t count, const uint8_t* pictures,
                              const sluice_rows* rows, const float* by_embedding, float* gradient);

/* Gives two actions in (-1, 1) for each row, from two standard normal values. Zeros give the
 * greedy action. */
int sluice_actor_act(const sluice_mlp* actor, const sluice_exploration* exploration,
                     const sluice_rows* rows, const float* noise, float* actions);

/* Gives, by the lower of two critics, the quantiles of each row's soft value under the actor, and
 * the mean worth of the action that was taken. */
int sluice_critics_value(const sluice_mlp* actor, const sluice_exploration* exploration,
                         const sluice_mlp* first, const sluice_mlp* second, const sluice_rows* rows,
                         float* quantiles, float* taken);

/* The gradient of a critic's quantile loss against each row's target quantiles. Unless it is null,
 * the gradient by the rows' embeddings is added to `by_embedding`. */
int sluice_critic_gradient(const sluice_mlp* critic, const sluice_rows* rows, const float* targets,
                           float* gradient, float* by_embedding, float* loss);

/* The gradient of entropy_weight * log pi - min Q, at the actions that `noise` draws. */
int sluice_actor_gradient(const sluice_mlp* actor, const sluice_exploration* exploration,
                          const sluice_mlp* first, const sluice_mlp* second,
                          const sluice_rows* rows, const float* noise, float* gradient,
                          float* loss);

/* One step of AdamW, numbered from 1, with the gradient's norm clipped to `max_norm`. `moments`
 * holds 2 * count values. */
int sluice_adam_step(float* parameters, const float* gradient, float* moments, int64_t count,
                     int64_t step, float rate, float decay, float max_norm);

/* delayed = keep * delayed + (1 - keep) * current. */
int sluice_soft_update(float* delayed, const float* current, int64_t count, float keep);

#ifdef __cplusplus
}
#endif

#endif
