/* The shim's flat C surface. After any change here, run bindings/regenerate.
 *
 * A function that can fail returns a status: 0, or nonzero with the reason in sluice_last_error().
 * No C++ exception crosses this header. Memory that is passed in stays the caller's. */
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

/* Prepares LibTorch. Call it once, before anything below. */
int sluice_initialize(void);

/* Sets the number of threads inside one LibTorch operation. */
int sluice_set_threads(int32_t count);

/* Fails, saying why, unless `device` (cpu, cuda or cuda:N) can be used. */
int sluice_check_device(const char* device);

/* Gives the instruction set that LibTorch chose for this processor, such as AVX2. */
int sluice_torch_capability(const char** name);

/* Sums `count` floats as a tensor over the caller's memory: the least that a zero-copy call does.
 */
int sluice_sum(const float* values, int64_t count, float* sum);

#ifdef __cplusplus
}
#endif

#endif
