/* The paper's four codecs. After any change here, run bindings/regenerate.
 *
 * A design is a codec's name, the number that divides its widths, and whether lambda modulates its
 * blocks. Its parameters are float32, one tensor after another in the order of its layout. */
#ifndef SLUICE_API_PAPER_H
#define SLUICE_API_PAPER_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The families of distribution. */
#define SLUICE_PAPER_FACTORIZED 0
#define SLUICE_PAPER_LAPLACE 1
#define SLUICE_PAPER_GAUSSIAN 2

/* A factorized distribution is given for the symbols from -REACH to REACH. */
#define SLUICE_PAPER_REACH 63

/* No symbol is further from zero. */
#define SLUICE_PAPER_MAX_SYMBOL 32767

typedef struct sluice_paper_model sluice_paper_model;
typedef struct sluice_paper_codec sluice_paper_codec;
typedef struct sluice_paper_state sluice_paper_state;
typedef struct sluice_paper_trainer sluice_paper_trainer;

/* How 8-bit YCbCr becomes what a network sees: as it is, or RGB by a matrix's two shares. */
typedef struct sluice_paper_colour {
  int32_t rgb;
  int32_t full_range;
  double red_share;
  double blue_share;
} sluice_paper_colour;

/* How to code one frame. */
typedef struct sluice_paper_plan {
  /* The size at which it is coded. */
  int32_t width;
  int32_t height;
  int32_t intra;
  int32_t threads;
  /* For DCVC-DC and DCVC-RT: the quality index, from 0 to 63. */
  double index;
  /* For DVC and DCVC. */
  float step;
  float log_lambda;
} sluice_paper_plan;

/* Writes, or reads, one pass of symbols, channel after channel, and returns 0 unless it cannot. A
 * factorized distribution is each channel's cumulative probability at the 2 * REACH + 2 edges of
 * its symbols. The others are a scale for each symbol. */
typedef int32_t (*sluice_paper_pass)(int32_t family, const float* distribution, int32_t* symbols,
                                     int64_t channels, int64_t count);

/* Gives a line for each of a design's tensors, sorted by name: the name, then its extents. The
 * text is valid until this thread's next call. */
int sluice_paper_layout(const char* codec, int32_t narrowing, int32_t modulated, const char** text);

/* Copies the parameters. The device may also be "meta", which computes shapes alone. */
int sluice_paper_model_create(const char* codec, int32_t narrowing, int32_t modulated,
                              const float* parameters, int64_t count, const char* device,
                              sluice_paper_model** model);
void sluice_paper_model_free(sluice_paper_model* model);

/* A codec keeps its model's network alive. */
int sluice_paper_codec_create(const sluice_paper_model* model, int32_t width, int32_t height,
                              const sluice_paper_colour* colour, sluice_paper_pass pass,
                              sluice_paper_codec** codec);
void sluice_paper_codec_free(sluice_paper_codec* codec);

/* Both give the decoded picture as packed planes, and leave the references alone if they fail.
 * `bits` is the estimate under the network's continuous distributions. */
int sluice_paper_encode(sluice_paper_codec* codec, const sluice_paper_plan* plan, const uint8_t* y,
                        int32_t y_stride, const uint8_t* u, int32_t u_stride, const uint8_t* v,
                        int32_t v_stride, uint8_t* picture, double* bits);
int sluice_paper_decode(sluice_paper_codec* codec, const sluice_paper_plan* plan, uint8_t* picture);

/* Takes packed planes, which another codec made, as an intra frame. */
int sluice_paper_adopt(sluice_paper_codec* codec, int32_t threads, const uint8_t* picture);

/* Writes four maps of the last frame: its latents, its motion, its likeness to the reference, and
 * its edges. */
int sluice_paper_features(const sluice_paper_codec* codec, int32_t columns, int32_t rows,
                          float* maps);

int sluice_paper_save(const sluice_paper_codec* codec, sluice_paper_state** state);
int sluice_paper_restore(sluice_paper_codec* codec, const sluice_paper_state* state);
void sluice_paper_state_free(sluice_paper_state* state);

/* Trains a modulated DVC or DCVC. `state` holds the `count` parameters and then Adam's two moments
 * of them. It stays in use, and is up to date after sluice_paper_trainer_fetch. */
int sluice_paper_trainer_create(const char* codec, int32_t narrowing, float* state, int64_t count,
                                const char* device, sluice_paper_trainer** trainer);
void sluice_paper_trainer_free(sluice_paper_trainer* trainer);
int sluice_paper_trainer_fetch(sluice_paper_trainer* trainer);

/* One gradient step. */
typedef struct sluice_paper_lesson {
  int32_t chains;
  /* In each chain: a decoded intra frame, and then the sources of its predicted frames. */
  int32_t frames;
  int32_t side;
  int32_t threads;
  /* The number of this step, from 1. */
  int64_t number;
  int64_t noise_seed;
  double learning_rate;
  /* The weight, beside the decoded picture's, of the error of each warped picture. */
  double draft_weight;
  sluice_paper_colour colour;
} sluice_paper_lesson;

/* `pictures` are packed planes, chain after chain, with a lambda and a quantisation step for each
 * chain. `result` takes the mean loss, bits per pixel and squared error. */
int sluice_paper_train(sluice_paper_trainer* trainer, const sluice_paper_lesson* lesson,
                       const uint8_t* pictures, const float* lambdas, const float* steps,
                       float* result);

#ifdef __cplusplus
}
#endif

#endif
