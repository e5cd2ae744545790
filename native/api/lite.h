/* The built-in codec, lite. */
#ifndef SLUICE_API_LITE_H
#define SLUICE_API_LITE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- lite: coding ---- */

typedef struct sluice_lite_model sluice_lite_model;
typedef struct sluice_lite_session sluice_lite_session;

/* The most symbols in a pass, the logits of each, and the number of contexts. */
#define SLUICE_LITE_PASS 256
#define SLUICE_LITE_LOGITS 16
#define SLUICE_LITE_CONTEXTS 540

/* The forms of symbol that are not a choice. */
#define SLUICE_LITE_SIGNED 0
#define SLUICE_LITE_LEVEL 1

/* A model's three tensors. */
#define SLUICE_LITE_ENTROPY 0
#define SLUICE_LITE_FILTER 1
#define SLUICE_LITE_PRIOR 2

typedef struct {
  int32_t value;
  uint16_t context;
  /* From 2 to 16 for one of that many choices, else one of the forms above. */
  uint8_t form;
  /* For a level other than 0: whether its block ends here. */
  uint8_t last;
} sluice_lite_symbol;

/* Entropy-codes the first `count` symbols of a session's pass, and returns a status. When decoding
 * it fills in their values. It is called on the thread that called the session. */
typedef int (*sluice_lite_exchange)(int32_t count);

/* The number of floats in one of a model's tensors. */
int64_t sluice_lite_tensor_size(int32_t tensor);

/* The name of the kernel path that `wanted` selects ("" is the fastest), or null if there is none.
 */
const char* sluice_lite_kernel_path(const char* wanted);

/* Copies and quantises the weights. A network of size 0 is left out. Its sessions keep at most
 * `cores` busy between them, or one each. */
int sluice_lite_model_create(const float* entropy, int64_t entropy_size, const float* filter,
                             int64_t filter_size, const float* prior, int64_t prior_size,
                             const char* kernel_path, int32_t cores, sluice_lite_model** model);
/* The weights live on until the model's last session is freed. */
void sluice_lite_model_free(sluice_lite_model* model);

/* `symbols` and `logits` hold one pass, and must outlive the session. */
int sluice_lite_session_create(sluice_lite_model* model, int32_t width, int32_t height,
                               int32_t threads, sluice_lite_symbol* symbols, int16_t* logits,
                               sluice_lite_exchange exchange, sluice_lite_session** session);
void sluice_lite_session_free(sluice_lite_session* session);

/* Both write the decoded picture, as packed I420, and change nothing else if they fail. */
int sluice_lite_encode(sluice_lite_session* session, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, const uint8_t* y, int32_t y_stride, const uint8_t* u,
                       int32_t u_stride, const uint8_t* v, int32_t v_stride, uint8_t* picture,
                       int64_t* squared_errors);
int sluice_lite_decode(sluice_lite_session* session, int32_t intra, int32_t lambda_index,
                       int32_t scale_percent, uint8_t* picture);

/* Writes four maps of the last frame. */
int sluice_lite_features(sluice_lite_session* session, int32_t columns, int32_t rows, float* maps);

/* A session keeps its snapshots, under numbers that the caller picks. */
int sluice_lite_save(sluice_lite_session* session, int64_t snapshot);
int sluice_lite_restore(sluice_lite_session* session, int64_t snapshot);
void sluice_lite_forget(sluice_lite_session* session, int64_t snapshot);

/* ---- lite: training ---- */

/* Symbols and picture patches, drawn from what encoders did. */
typedef struct sluice_lite_samples sluice_lite_samples;

int sluice_lite_samples_create(int64_t seed, sluice_lite_samples** samples);
void sluice_lite_samples_free(sluice_lite_samples* samples);

/* Makes a session of one thread add to `samples`, which must outlive it. It keeps that share of its
 * symbols. */
int sluice_lite_collect(sluice_lite_session* session, sluice_lite_samples* samples, float share);

/* Moves the prior tensor toward the samples' counts. */
int sluice_lite_fit_prior(const sluice_lite_samples* samples, float* prior);

/* Fills a network's tensor with its starting values. */
int sluice_lite_initialize(int32_t tensor, int64_t seed, float* parameters);

/* Takes gradient step number `step`, from 1, in place. `moments` is twice the tensor's size. With
 * `rounded`, the network computes as its integer form does. The loss is a share of the loss
 * without the network. */
int sluice_lite_step(sluice_lite_samples* samples, int32_t tensor, float* parameters,
                     float* moments, int64_t step, float learning_rate, int32_t rounded,
                     float* loss);

#ifdef __cplusplus
}
#endif

#endif
