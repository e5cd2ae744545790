// Chooses a kernel path at run time.
#include <string_view>
#include <vector>

#include "lite/kernels/kernels.h"

#if defined(__aarch64__) && defined(__linux__)
#include <asm/hwcap.h>
#include <sys/auxv.h>
#endif

namespace sluice::lite {

namespace plain {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}
namespace neon {
extern const Kernels kKernels;
}

namespace {

// Fastest first.
std::vector<const Kernels*> usable_paths() {
  std::vector<const Kernels*> paths;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) {
    paths.push_back(&avx512::kKernels);
  }
  if (__builtin_cpu_supports("avx2")) {
    paths.push_back(&avx2::kKernels);
  }
#elif defined(__aarch64__) && defined(__linux__)
  if ((getauxval(AT_HWCAP) & HWCAP_ASIMDDP) != 0) {
    paths.push_back(&neon::kKernels);
  }
#elif defined(__aarch64__) && defined(__APPLE__)
  paths.push_back(&neon::kKernels);
#endif
  paths.push_back(&plain::kKernels);
  return paths;
}

}  // namespace

const Kernels* find_kernels(const char* name) {
  const std::string_view wanted(name);
  for (const Kernels* path : usable_paths()) {
    if (wanted.empty() || wanted == path->name) {
      return path;
    }
  }
  return nullptr;
}

}  // namespace sluice::lite
