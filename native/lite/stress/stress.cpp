// Drives lite without Java or LibTorch, so that it can run under sanitizers and emulators. It codes
// awkward videos with random weights, decodes damaged payloads, and compares the kernel paths.
#include <cstdio>
#include <random>

#include "lite/encoder/encoder.h"
#include "lite/stress/message.h"

namespace sluice::lite {
namespace {

constexpr int kFrames = 8;
// Intra, lambda, scale; number, layer, past, future, referenced.
constexpr std::array<FrameHeader, kFrames> kPyramid = {{{true, 0, 0, 0},
                                                        {false, 0, 0, 6},
                                                        {false, 0, 0, 3, 1, 0, 6},
                                                        {false, 0, 0, 1, 2, 0, 3},
                                                        {false, 0, 0, 2, 3, 1, 3, false},
                                                        {false, 0, 0, 4, 2, 3, 6},
                                                        {false, 0, 0, 5, 3, 4, 6, false},
                                                        {false, 0, 0, 7}}};

// Exactly as large as the samples, so that a sanitizer sees any access beyond them.
struct Packed {
  explicit Packed(Size size) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      const Size own = plane_size(size, plane);
      samples[plane].resize(static_cast<size_t>(own.width) * own.height);
      canvas[plane] = {samples[plane].data(), own.width};
    }
  }

  std::array<std::vector<Sample>, kPlanes> samples;
  PictureCanvas canvas{};
};

class Trial {
 public:
  Trial(const Kernels& kernels, const Design& design) : model_(make_model(kernels, design)) {}

  uint64_t digest() const { return digest_; }
  int refusals() const { return refusals_; }

  void run(Size size, int frames, bool reordered) {
    Session session(model_, pool_, size, 3);
    Session decoder(model_, pool_, size, 3);
    Session vandal(model_, pool_, size, 3);
    std::vector<Message> messages(session.substreams());
    Encoder encoder(session,
                    [&](int substream, auto decisions) { messages[substream].add(decisions); });
    Packed source(size);
    Packed expected(size);
    Packed shown(size);
    for (int turn = 0; turn < frames; ++turn) {
      FrameHeader header =
          reordered
              ? kPyramid.at(turn)
              : FrameHeader{
                    .intra = turn == 0, .lambda_index = 0, .scale_percent = 0, .number = turn};
      paint(source, static_cast<int>(header.number));
      header.lambda_index = turn % 3 == 1 ? turn % 2 * 2047 : 700 + below(700);
      header.scale_percent = turn < 4 ? 100 : 50 + below(51);
      for (const int age : {-1, 2}) {
        if (reordered && below(2) == 0) {
          paint(shown, (turn + 4 - age) % kFrames);
          encoder.temporal_filter().add_neighbour(
              age, {shown.canvas[0], shown.canvas[1], shown.canvas[2]});
        }
      }
      encoder.encode(header, invent_request(size, reordered),
                     {source.canvas[0], source.canvas[1], source.canvas[2]}, expected.canvas);
      const std::vector<uint8_t> payload = join(messages);
      decode(decoder, header, payload, shown.canvas);
      if (shown.samples != expected.samples) {
        throw std::logic_error("the decoder's picture differs from the encoder's");
      }
      absorb(shown);
      absorb(payload);
      for (int attempt = 0; attempt < 4; ++attempt) {
        vandal.memory() = decoder.memory();
        try {
          decode(
              vandal,
              {attempt == 0, below(2048), attempt % 2 == 0 ? 100 : 50 + below(51), below(kFrames),
               attempt == 3 ? 1 + below(kLayers - 1) : 0, below(kFrames), below(kFrames)},
              damaged(payload), shown.canvas);
          absorb(shown);
        } catch (const Damaged&) {
          ++refusals_;
        }
      }
    }
  }

 private:
  int below(int bound) { return static_cast<int>(random_() % bound); }

  std::vector<float> noise(size_t count) {
    std::vector<float> values(count);
    std::ranges::generate(values, [&] { return static_cast<float>(below(255) - 127) / 1024; });
    return values;
  }

  Model make_model(const Kernels& kernels, const Design& design) {
    std::array<std::vector<float>, SLUICE_LITE_TENSORS> values;
    Tensors tensors;
    for (int tensor = 0; tensor < SLUICE_LITE_TENSORS; ++tensor) {
      values[tensor] = noise(tensor_size(design, tensor));
      tensors[tensor] = values[tensor];
    }
    return {kernels, design, tensors};
  }

  // A deadline, if there is one, is always missed, so that the bytes do not depend on the clock.
  Request invent_request(Size size, bool reordered) {
    Request request{.preset = below(kPresets),
                    .reordered = reordered,
                    .for_the_eye = below(2) == 0,
                    .deadlines = {},
                    .offsets = {}};
    if (below(4) == 0) {
      request.deadlines = {std::chrono::nanoseconds(1), std::chrono::nanoseconds(below(2))};
    }
    const Size squares = squares_of(size);
    request.offsets.resize(below(2) == 0 ? 0 : squares.width * squares.height);
    std::ranges::generate(request.offsets, [&] { return static_cast<float>(below(41) - 20) / 5; });
    return request;
  }

  // Moving stripes with noise, once faded; then pure noise, a checkerboard, and ink that sets off a
  // scroll search.
  void paint(Packed& picture, int index) {
    for (int plane = 0; plane < kPlanes; ++plane) {
      const auto width = static_cast<int>(picture.canvas[plane].stride);
      for (int at = 0; Sample & sample : picture.samples[plane]) {
        const int x = at % width;
        const int y = at++ / width;
        const int stripes =
            std::abs((7 * x + 3 * y + 11 * index + x * y / 16) % 400 - 200) + below(9);
        const int ink = below(6) == 0 ? 0 : 240;
        const std::array<int, kFrames> scenes = {
            stripes, stripes, stripes / 2, below(256), stripes, (x + y) % 2 * 255, stripes, ink};
        sample = static_cast<Sample>(scenes.at(index) * kMaxSample / 255);
      }
    }
  }

  static std::vector<uint8_t> join(std::vector<Message>& messages) {
    std::vector<uint8_t> payload;
    for (Message& message : messages) {
      const std::vector<uint8_t> bytes = message.finish();
      for (size_t rest = bytes.size(), i = 0; &message != &messages.back() && i < 4;
           ++i, rest >>= 7U) {
        payload.push_back(static_cast<uint8_t>(i < 3 ? rest | 0x80U : rest));
      }
      payload.insert(payload.end(), bytes.begin(), bytes.end());
    }
    return payload;
  }

  // Runs of ones climb every ladder to its top.
  std::vector<uint8_t> damaged(std::vector<uint8_t> payload) {
    for (int harm = below(4); harm > 0; --harm) {
      const int at = below(static_cast<int>(payload.size()));
      std::fill_n(&payload[at], std::min<size_t>(1 + below(3), payload.size() - at),
                  below(2) == 0 ? 255 : below(256));
    }
    return payload;
  }

  void absorb(const Packed& picture) {
    for (const auto& plane : picture.samples) {
      absorb(plane);
    }
  }

  template <typename T>
  void absorb(const std::vector<T>& values) {
    for (const T value : values) {
      digest_ = digest_ * 31 + value;
    }
  }

  std::mt19937 random_{1};
  Model model_;
  Pool pool_{3};
  uint64_t digest_ = 0;
  int refusals_ = 0;
};

bool paths_agree(const Design& design) {
  if (kExtraBits > 0 && !design.has_pyramid()) {
    return true;
  }
  std::set<uint64_t> digests;
  for (const char* name : {"plain", "avx2", "avx512", "neon"}) {
    if (const Kernels* kernels = find_kernels(name)) {
      Trial trial(*kernels, design);
      for (const Size size :
           {Size{1, 1}, {2, 2}, {8, 8}, {3, 131}, {64, 64}, {100, 50}, {328, 136}}) {
        trial.run(size, kFrames, design.has_pyramid() && size.width % 3 != 0 && size.height != 8);
      }
      // The least picture that has substreams.
      trial.run({1024, 512}, design.has_pyramid() ? 3 : 0, design.has_pyramid());
      std::printf("lite-%d, %d bits, %-7s %016jx, %d damaged frames refused\n", design.version,
                  SLUICE_DEPTH, name, static_cast<uintmax_t>(trial.digest()), trial.refusals());
      digests.insert(trial.digest());
    }
  }
  return digests.size() == 1;
}

}  // namespace
}  // namespace sluice::lite

int main() {
  try {
    return std::ranges::all_of(sluice::lite::kDesigns, sluice::lite::paths_agree) ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
