// A libFuzzer target for the decoder. It sees only the C header and links only the decoder's
// library. An input is a version and a size, and then frames, each after a short header.
#include <algorithm>
#include <array>
#include <cstdlib>
#include <random>
#include <span>
#include <vector>

#include "sluice.h"

namespace {

struct Size {
  int width;
  int height;
};

// The last has substreams.
constexpr std::array<Size, 8> kSizes = {
    {{1, 1}, {8, 8}, {3, 131}, {64, 64}, {100, 50}, {136, 72}, {200, 136}, {1024, 512}}};

void require(bool condition) {
  if (!condition) {
    std::abort();
  }
}

// Weights near zero give even odds, so that arbitrary bytes reach every symbol.
sluice_lite_model* make_model(int version, int depth) {
  std::mt19937 random(version);
  std::array<std::vector<float>, SLUICE_LITE_TENSORS> values;
  std::array<const float*, SLUICE_LITE_TENSORS> tensors{};
  std::array<int64_t, SLUICE_LITE_TENSORS> sizes{};
  for (int tensor = 0; tensor < SLUICE_LITE_TENSORS; ++tensor) {
    sizes[tensor] = sluice_lite_tensor_size(version, tensor);
    values[tensor].resize(sizes[tensor]);
    for (float& value : values[tensor]) {
      value = (static_cast<float>(random() % 255) - 127) / 1024;
    }
    tensors[tensor] = values[tensor].data();
  }
  sluice_lite_model* model = nullptr;
  require(sluice_lite_model_create(version, depth, tensors.data(), sizes.data(), "", 2, &model) ==
          0);
  return model;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  static const std::array kModels = {make_model(1, 8), make_model(2, 8), make_model(3, 8),
                                     make_model(3, 10)};
  std::span<const uint8_t> rest(data, length);
  const auto next = [&]() -> int {
    const int value = rest.empty() ? 0 : rest[0];
    rest = rest.subspan(rest.empty() ? 0 : 1);
    return value;
  };
  sluice_lite_model* model = kModels[next() % kModels.size()];
  const int bytes = model == kModels.back() ? 2 : 1;
  const int choice = next();
  const Size size = choice == 255 ? kSizes.back() : kSizes[choice % (kSizes.size() - 1)];
  sluice_lite_session* session = nullptr;
  require(sluice_lite_session_create(model, size.width, size.height, 1, &session) == 0);
  const std::ptrdiff_t chroma =
      bytes * std::ptrdiff_t{(size.width + 1) / 2} * ((size.height + 1) / 2);
  std::vector<uint8_t> picture(bytes * std::ptrdiff_t{size.width} * size.height + 2 * chroma);
  uint8_t* const u = picture.data() + picture.size() - 2 * chroma;
  for (int frame = 0; frame < 6 && !rest.empty(); ++frame) {
    const int flags = next();
    const int lambda_index = 8 * next();
    const int place = next();
    const size_t wanted = size_t{4} * next();
    // A copy of the exact length, so that the sanitizer sees a read past its end.
    const std::vector<uint8_t> payload(rest.begin(), rest.begin() + std::min(wanted, rest.size()));
    rest = rest.subspan(payload.size());
    const int number = place % 32;
    const sluice_lite_frame header{.number = number,
                                   .past = number - 1 - flags / 2 % 4,
                                   .future = number + 1 + flags / 8 % 4,
                                   .intra = flags & 1,
                                   .layer = std::max(place / 32 - 2, 0),
                                   .referenced = place % 3,
                                   .lambda_index = lambda_index,
                                   .scale_percent = std::min(50 + flags / 2, 100)};
    sluice_lite_decode(session, &header, payload.data(), static_cast<int64_t>(payload.size()),
                       picture.data(), bytes * size.width, u, u + chroma,
                       bytes * ((size.width + 1) / 2));
  }
  sluice_lite_session_free(session);
  return 0;
}
