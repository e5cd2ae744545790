#pragma once

#include <c10/core/Device.h>

namespace sluice {

// Parses cpu, cuda or cuda:N, and throws, saying why, if that device cannot be used.
c10::Device parse_device(const char* name);

}  // namespace sluice
