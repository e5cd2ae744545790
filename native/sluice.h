/* The shim's flat C surface. After any change here, run bindings/regenerate.
 *
 * A function that can fail returns a status: 0, or nonzero with the reason in sluice_last_error().
 * No C++ exception crosses this header. Memory that is passed in stays the caller's.
 *
 * libsluice has the runtime, lite's coding, analysis and the agent's acting, and needs no LibTorch.
 * libsluice_torch has the rest.
 */
#ifndef SLUICE_H
#define SLUICE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The runtime ---- */

/* Why this thread's last failed call failed. Valid until its next failure. */
const char* sluice_last_error(void);

/* The version of Sluice that this shim was built from. */
const char* sluice_version(void);

/* ---- lite: decoding ----
 *
 * The static library sluice_lite_decoder has these functions and sluice_last_error, and needs
 * nothing else. */

typedef struct sluice_lite_model sluice_lite_model;
typedef struct sluice_lite_session sluice_lite_session;

/* A model's tensors. */
#define SLUICE_LITE_ENTROPY 0
#define SLUICE_LITE_FILTER 1
#define SLUICE_LITE_PRIOR 2
#define SLUICE_LITE_LIGHT_FILTER 3
#define SLUICE_LITE_LIGHT_ENTROPY 4
#define SLUICE_LITE_TENSORS 5

/* The number of floats in a tensor of a model of this version: 0 if it has no such tensor. */
int64_t sluice_lite_tensor_size(int32_t version, int32_t tensor);

/* The name of the kernel path that `wanted` selects ("" is the fastest), or null if there is none.
 */
const char* sluice_lite_kernel_path(const char* wanted);

/* Copies and quantises the weights, for samples of 8 or 10 bits. A network of size 0 is left out.
 * Its sessions keep at most `cores` busy between them, or one each. */
int sluice_lite_model_create(int32_t version, int32_t depth, const float* const* tensors,
                             const int64_t* sizes, const char* kernel_path, int32_t cores,
                             sluice_lite_model** model);
/* The weights live on until the model's last session is freed. */
void sluice_lite_model_free(sluice_lite_model* model);

int sluice_lite_session_create(sluice_lite_model* model, int32_t width, int32_t height,
                               int32_t threads, sluice_lite_session** session);

void sluice_lite_session_free(sluice_lite_session* session);

/* How many substreams each of a session's payloads has. */
int32_t sluice_lite_substreams(const sluice_lite_session* session);

/* What the stream says about a frame. */
typedef struct sluice_lite_frame {
  /* Its place in the order of showing. Below 0, it follows the last frame. */
  int64_t number;
  /* For a B-frame: the nearest frames on either side that were coded. */
  int64_t past;
  int64_t future;
  int32_t intra;
  /* From 1 for a B-frame, else 0. */
  int32_t layer;
  int32_t referenced;
  int32_t lambda_index;
  int32_t scale_percent;
} sluice_lite_frame;

/* Writes the decoded picture, and changes nothing else if it fails. A sample of 10 bits takes two
 * bytes. Strides are in bytes. */
int sluice_lite_decode(sluice_lite_session* session, const sluice_lite_frame* frame,
                       const uint8_t* payload, int64_t bytes, void* y, int32_t y_stride, void* u,
                       void* v, int32_t chroma_stride);

/* A session keeps its snapshots, under numbers that the caller picks. */
int sluice_lite_save(sluice_lite_session* session, int64_t snapshot);
int sluice_lite_restore(sluice_lite_session* session, int64_t snapshot);
void sluice_lite_forget(sluice_lite_session* session, int64_t snapshot);

/* ---- lite: encoding ---- */

typedef struct sluice_lite_encoder sluice_lite_encoder;

/* Range-codes a row's part of one substream, and returns a status. A decision is twice its chance
 * of being true, in 65,536ths, plus its outcome. */
typedef int (*sluice_lite_sink)(int32_t substream, const int32_t* decisions, int32_t count);

/* An encoder adds frames to a session, which must be there whenever it is used. */
int sluice_lite_encoder_create(sluice_lite_session* session, sluice_lite_sink sink,
                               sluice_lite_encoder** encoder);

void sluice_lite_encoder_free(sluice_lite_encoder* encoder);

/* How the next frames are searched. */
typedef struct sluice_lite_settings {
  /* With a soft limit above 0, a frame's effort follows the clock, up to the preset. To meet a hard
   * one, a large frame's quantisers get coarser too. */
  int64_t soft_nanos;
  int64_t hard_nanos;
  /* 0 is fast, 1 medium and 2 slow. */
  int32_t preset;
  /* Whether the video has B-frames. */
  int32_t reordered;
  /* Whether flat and dark areas get more than squared error gives them. */
  int32_t for_the_eye;
  /* The search weighs errors as if the natural logarithm of lambda were so much higher. */
  float emphasis;
} sluice_lite_settings;

int sluice_lite_configure(sluice_lite_encoder* encoder, const sluice_lite_settings* settings);

/* Copies the next frames' offsets in the natural logarithm of lambda: one for each 16x16 square of
 * the picture, in rows, or none. A model of version 1 ignores them. */
int sluice_lite_set_offsets(sluice_lite_encoder* encoder, const float* offsets, int32_t count);

/* Copies a source frame that is shown so many frames before the next one to be coded, or after it
 * if that is below 0. The encoder draws that frame toward it. Give the nearest first. */
int sluice_lite_add_neighbour(sluice_lite_encoder* encoder, int32_t age, const void* y,
                              int32_t y_stride, const void* u, int32_t u_stride, const void* v,
                              int32_t v_stride);

/* Writes the decoded picture as packed planes, and each plane's squared error in its own units. It
 * changes nothing else if it fails. */
int sluice_lite_encode(sluice_lite_encoder* encoder, const sluice_lite_frame* frame, const void* y,
                       int32_t y_stride, const void* u, int32_t u_stride, const void* v,
                       int32_t v_stride, void* picture, int64_t* squared_errors);
/* Writes four maps of the last frame that is no B-frame. */
int sluice_lite_features(sluice_lite_encoder* encoder, int32_t columns, int32_t rows, float* maps);

/* ---- Analysis of source frames ---- */

typedef struct sluice_analyzer sluice_analyzer;

/* Costs are given at lambda = 1, 2, 4 and so on, and survival at lambda = 32, 256, 2048, 16384. */
#define SLUICE_ANALYSIS_OCTAVES 21
#define SLUICE_ANALYSIS_STEPS 4
#define SLUICE_ANALYSIS_PROBE 10

/* It looks at one square of 16 by 16 samples, a probe, in each cell of a grid. */
int sluice_analyzer_create(int32_t width, int32_t height, int32_t columns, int32_t rows,
                           sluice_analyzer** analyzer);
void sluice_analyzer_free(sluice_analyzer* analyzer);

/* Takes the next frame. The results are its rough bits per pixel by itself, then given the frame
 * before, and then for each probe of that frame: how far it moved right and down, the share of
 * its error that would survive, and how many coefficients it is worth coding. A first frame is
 * taken to follow itself. */
int sluice_analyze(sluice_analyzer* analyzer, const uint8_t* luma, int32_t stride, float* results);

/* A frame's 8-bit luma, and its miniature. */
typedef struct sluice_source {
  const uint8_t* luma;
  const uint8_t* miniature;
  int32_t stride;
  /* For a reference: how many frames earlier it is shown. */
  int32_t age;
} sluice_source;

int64_t sluice_miniature_bytes(int32_t width, int32_t height);
void sluice_miniature(const uint8_t* luma, int32_t stride, int32_t width, int32_t height,
                      uint8_t* miniature);

/* A prediction is judged at lambda = 8, 16, 32 and so on. */
#define SLUICE_PREDICTION_STEPS 16
#define SLUICE_PREDICTION_PROBE 38

/* Predicts a probe in each cell of a grid from up to six references. A picture under 16
 * by 16 gives zeros. For each probe the results are: for each half of its prediction, which
 * reference gives it, and how far right and down in that; at each step, the share of their error
 * that survives; and at each step, the probe's rough bits. Four curves follow the last probe, each
 * a mean over all at each step: the bits without references, and with them; the squared error of a
 * sample, and the part of it that is made anew. */
int sluice_predict(const sluice_source* frame, const sluice_source* references, int32_t count,
                   int32_t width, int32_t height, int32_t columns, int32_t rows, float* results);

#define SLUICE_THUMBNAIL_BYTES 18432

/* Writes a picture's texture in small, and returns its contrast: the mean, in 8-bit steps, by which
 * a cell of the thumbnail differs from those around it. */
float sluice_thumbnail(const uint8_t* luma, int32_t stride, int32_t width, int32_t height,
                       int32_t depth, uint8_t* thumbnail);
/* Returns the share of a thumbnail's texture, from 0 to 1, that is nowhere near in another. */
float sluice_thumbnail_novelty(const uint8_t* thumbnail, const uint8_t* other);

/* ---- The agent: acting ----
 *
 * Nothing here keeps state: every weight, gradient and replay row is the caller's memory, which
 * the CPU views in place and a GPU copies for the call. */

/* A perceptron with `depth` hidden layers. Each layer's matrix is followed by its biases. */
typedef struct sluice_mlp {
  float* parameters;
  int64_t count;
  int32_t inputs;
  int32_t hidden;
  int32_t depth;
  int32_t outputs;
  /* For a critic: whether its first layer takes the actions too, after the `inputs`. If not, its
   * first outputs are the actions' slopes, and then their curvatures. */
  int32_t takes_action;
} sluice_mlp;

/* Some rows of a table of floats. A row of replay starts with the state, which starts with the
 * extractor's embedding. What only critics see comes next, and then the stake, by which the
 * actions' worth is scaled; 1 or 0 for each action, as it is in play or not; and the
 * actions. Networks learn on the rows' device. */
typedef struct sluice_rows {
  float* table;
  int64_t table_rows;
  int64_t* indices;
  const char* device;
  int32_t count;
  int32_t width;
  int32_t actions;
} sluice_rows;

/* Runs a perceptron on the first values of each row. */
int sluice_mlp_forward(const sluice_mlp* net, const sluice_rows* rows, float* outputs);

/* Embeds the rows' pictures, and writes each embedding at the start of its row. `pictures` has one
 * for each row of the table: 38 maps of 8 by 8 bytes, the last four being the codec's. */
int sluice_extractor_forward(const float* parameters, int64_t count, const uint8_t* pictures,
                             const sluice_rows* rows);

/* ---- LibTorch ---- */

/* Prepares LibTorch. Call it once, before anything below. */
int sluice_initialize(void);

/* Sets the number of threads inside one LibTorch operation. */
int sluice_set_threads(int32_t count);

/* Fails, saying why, unless `device` (cpu, cuda or cuda:N) can be used. */
int sluice_check_device(const char* device);

/* Gives the instruction set that LibTorch chose for this processor, such as AVX2. */
int sluice_torch_capability(const char** name);

/* Gives the most bytes that tensors have held on a GPU so far, or 0 for the CPU. */
int sluice_peak_device_bytes(const char* device, int64_t* bytes);

/* Sums `count` floats as a tensor over the caller's memory: the least that a zero-copy call does.
 */
int sluice_sum(const float* values, int64_t count, float* sum);

/* ---- lite: training ---- */

/* Symbols and picture patches, drawn from what encoders did. */
typedef struct sluice_lite_samples sluice_lite_samples;

int sluice_lite_samples_create(int64_t seed, sluice_lite_samples** samples);
void sluice_lite_samples_free(sluice_lite_samples* samples);

/* Makes an encoder of one thread add to `samples`, which must outlive it. It keeps that share of
 * its symbols. */
int sluice_lite_collect(sluice_lite_encoder* encoder, sluice_lite_samples* samples, float share);

/* Moves the prior tensor toward the samples' counts. */
int sluice_lite_fit_prior(const sluice_lite_samples* samples, float* prior, int64_t size);

/* Fills a network's tensor with its starting values. */
int sluice_lite_initialize(int32_t version, int32_t tensor, int64_t seed, float* parameters);

/* Takes gradient step number `step`, from 1, in place. `moments` is twice the tensor's size. With
 * `rounded`, the network computes as its integer form does. The loss is a share of the loss
 * without the network. Different networks may take steps at once. */
int sluice_lite_step(const sluice_lite_samples* samples, int32_t version, int32_t tensor,
                     float* parameters, float* moments, int64_t step, float learning_rate,
                     int32_t rounded, float* loss);

/* ---- The agent: learning ---- */

/* How widely the actor may explore, and what entropy is worth. */
typedef struct sluice_exploration {
  float min_deviation;
  float max_deviation;
  float entropy_weight;
} sluice_exploration;

/* The gradient of the Huber loss against the values that follow the inputs in each row. */
int sluice_mlp_gradient(const sluice_mlp* net, const sluice_rows* rows, float* gradient,
                        float* loss);

/* Carries a gradient by the rows' embeddings back to the extractor's parameters. */
int sluice_extractor_gradient(const float* parameters, int64_t count, const uint8_t* pictures,
                              const sluice_rows* rows, const float* by_embedding, float* gradient);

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
                          float* loss_and_entropy);

/* One step of AdamW, numbered from 1, with the gradient's norm clipped to `max_norm`. `moments`
 * holds 2 * count values. */
int sluice_adam_step(float* parameters, const float* gradient, float* moments, int64_t count,
                     int64_t step, float rate, float decay, float max_norm);

/* delayed = keep * delayed + (1 - keep) * current. */
int sluice_soft_update(float* delayed, const float* current, int64_t count, float keep);

/* ---- The paper's codecs ----
 *
 * A design is a codec's name, the number that divides its widths, and whether lambda modulates its
 * blocks. Its parameters are float32, one tensor after another in the order of its layout. */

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

/* How chroma is enlarged for RGB. Bilinear keeps the first and last samples at the picture's edges.
 */
#define SLUICE_PAPER_BICUBIC 0
#define SLUICE_PAPER_REPEATED 1
#define SLUICE_PAPER_BILINEAR 2

/* How 8-bit YCbCr becomes what a network sees: as it is, or RGB by a matrix's two shares. */
typedef struct sluice_paper_colour {
  int32_t rgb;
  int32_t full_range;
  int32_t chroma_filter;
  /* Whether RGB is rounded to 8 bits, as in a PNG file. */
  int32_t rounded;
  /* The chroma of grey. */
  double neutral;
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
  /* For DCVC-DC and DCVC-RT: the frame's number, modulo 32, and the quality index, from 0 to 63. */
  int32_t phase;
  double index;
  /* For DCVC-DC: whether gains pass through all four trained rates, and not only the outer two. */
  int32_t trained_rates;
  /* For DVC and DCVC. */
  float step;
  float log_lambda;
  /* The same from one intra frame to the next. */
  sluice_paper_colour colour;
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
                              sluice_paper_pass pass, sluice_paper_codec** codec);
void sluice_paper_codec_free(sluice_paper_codec* codec);

/* Both give the decoded picture as packed planes, and leave the references alone if they fail.
 * `bits` is the estimate under the network's continuous distributions. */
int sluice_paper_encode(sluice_paper_codec* codec, const sluice_paper_plan* plan, const uint8_t* y,
                        int32_t y_stride, const uint8_t* u, int32_t u_stride, const uint8_t* v,
                        int32_t v_stride, uint8_t* picture, double* bits);
int sluice_paper_decode(sluice_paper_codec* codec, const sluice_paper_plan* plan, uint8_t* picture);

/* Takes packed planes, which another codec made, as an intra frame. */
int sluice_paper_adopt(sluice_paper_codec* codec, const sluice_paper_plan* plan,
                       const uint8_t* picture);

/* Gives the mean squared error of the last picture against packed planes, both as the network sees
 * them, from 0 to 1. */
int sluice_paper_error(const sluice_paper_codec* codec, const uint8_t* source, double* error);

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
  /* In each chain: a decoded frame, and then the sources of its predicted frames. */
  int32_t frames;
  int32_t side;
  int32_t threads;
  /* The trainer keeps where the chains of each batch stopped, so that they can go on. */
  int32_t batch;
  /* The number of this step, from 1. */
  int64_t number;
  int64_t noise_seed;
  double learning_rate;
  /* The weight, beside the decoded picture's, of the error of each warped picture. */
  double draft_weight;
  /* A chain's loss is divided by its own size to this power, so that high rates do not rule. */
  double levelling;
  sluice_paper_colour colour;
} sluice_paper_lesson;

/* `pictures` are packed planes, chain after chain. A chain with 1 in `going_on` starts where it
 * stopped, and not from its first picture. Lambdas and quantisation steps are [predicted frame]
 * [chain]. `result` takes the mean loss, bits per pixel and distortion. */
int sluice_paper_train(sluice_paper_trainer* trainer, const sluice_paper_lesson* lesson,
                       const uint8_t* pictures, const uint8_t* going_on, const float* lambdas,
                       const float* steps, float* result);

#ifdef __cplusplus
}
#endif

#endif
