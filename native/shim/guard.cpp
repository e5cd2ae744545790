#include "shim/guard.h"

#include <array>
#include <new>
#include <string_view>

#include "sluice.h"

namespace {

// A fixed buffer, because the failure being reported may be that memory has run out.
thread_local std::array<char, 1024> last_error{};

// LibTorch follows its message with a C++ stack trace, which tells a user nothing.
void record(std::string_view message) noexcept {
  const auto length = message.substr(0, message.find("\nException raised from"))
                          .copy(last_error.data(), last_error.size() - 1);
  last_error[length] = '\0';
}

}  // namespace

int sluice::record_current_exception() noexcept {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    record("out of native memory");
  } catch (const std::exception& error) {
    record(error.what());
  } catch (...) {
    record("native code threw something that is not an exception");
  }
  return 1;
}

const char* sluice_last_error() { return last_error.data(); }
