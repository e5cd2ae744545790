// The one place where C++ exceptions become statuses. It needs no LibTorch header.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace sluice {

// Keeps the message of the exception being handled for sluice_last_error(), and returns a status.
int record_current_exception() noexcept;

// Runs `body`, and returns 0, or nonzero if it threw anything at all.
template <typename Body>
int guard(Body&& body) noexcept {
  try {
    std::forward<Body>(body)();
    return 0;
  } catch (...) {
    return record_current_exception();
  }
}

// Throws unless `condition` holds. The message reaches the user as it is.
inline void require(bool condition, const char* message) {
  if (!condition) {
    throw std::invalid_argument(message);
  }
}

inline void require(bool condition, const std::string& message) {
  require(condition, message.c_str());
}

}  // namespace sluice
