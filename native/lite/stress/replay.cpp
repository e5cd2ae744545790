// replay PATH TRANSCRIPT... decodes what GoldenStreamsTest wrote down, with one kernel path, and
// compares the pictures. It uses the decoder's C functions alone.
#include <array>
#include <cstdio>
#include <fstream>
#include <span>
#include <stdexcept>
#include <vector>

#include "sluice.h"

namespace {

template <typename T = int32_t>
T number(std::istream& in) {
  int64_t value = 0;
  in.read(reinterpret_cast<char*>(&value), sizeof value);
  return static_cast<T>(value);
}

template <typename T>
std::vector<T> array(std::istream& in) {
  std::vector<T> values(number<size_t>(in) / sizeof(T));
  in.read(reinterpret_cast<char*>(values.data()),
          static_cast<std::streamsize>(values.size() * sizeof(T)));
  return values;
}

void check(int status) {
  if (status != 0) {
    throw std::runtime_error(sluice_last_error());
  }
}

int replay(const char* kernel_path, std::istream& in) {
  const auto [version, depth, width, height] =
      std::array{number(in), number(in), number(in), number(in)};
  std::array<std::vector<float>, SLUICE_LITE_TENSORS> weights;
  std::array<const float*, SLUICE_LITE_TENSORS> tensors{};
  std::array<int64_t, SLUICE_LITE_TENSORS> sizes{};
  for (size_t index = 0; index < weights.size(); ++index) {
    weights[index] = array<float>(in);
    tensors[index] = weights[index].data();
    sizes[index] = std::ssize(weights[index]);
  }
  sluice_lite_model* model = nullptr;
  sluice_lite_session* session = nullptr;
  check(sluice_lite_model_create(version, depth, tensors.data(), sizes.data(), kernel_path, 2,
                                 &model));
  check(sluice_lite_session_create(model, width, height, 2, &session));

  const int bytes = depth > 8 ? 2 : 1;
  const int chroma_stride = (width + 1) / 2 * bytes;
  int frames = 0;
  for (; in.peek() != EOF; ++frames) {
    const sluice_lite_frame frame{number<int64_t>(in), number<int64_t>(in), number<int64_t>(in),
                                  number(in),          number(in),          number(in),
                                  number(in),          number(in)};
    const auto payload = array<uint8_t>(in);
    const auto expected = array<uint8_t>(in);
    std::vector<uint8_t> picture(expected.size());
    uint8_t* u = picture.data() + ptrdiff_t{width} * height * bytes;
    check(sluice_lite_decode(session, &frame, payload.data(), std::ssize(payload), picture.data(),
                             width * bytes, u, u + ptrdiff_t{chroma_stride} * ((height + 1) / 2),
                             chroma_stride));
    if (picture != expected) {
      throw std::runtime_error("a picture differs");
    }
  }
  sluice_lite_session_free(session);
  sluice_lite_model_free(model);
  return frames;
}

}  // namespace

int main(int count, char** words) {
  if (count < 3) {
    std::fputs("usage: replay PATH TRANSCRIPT...\n", stderr);
    return 2;
  }
  for (const char* name : std::span(words + 2, count - 2)) {
    try {
      std::ifstream in(name, std::ios::binary);
      in.exceptions(std::ios::failbit);
      std::printf("%s: %d frames agree\n", name, replay(words[1], in));
    } catch (const std::exception& error) {
      std::fprintf(stderr, "%s: %s\n", name, error.what());
      return 1;
    }
  }
  return 0;
}
