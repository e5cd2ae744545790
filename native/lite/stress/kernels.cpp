// Checks each kernel of each path against the plain one, on random and extreme inputs, and times
// it.
#include <chrono>
#include <cstdio>
#include <random>

#include "lite/format/network.h"
#include "lite/format/transform.h"

namespace sluice::lite {
namespace {

constexpr int kStride = 352;
constexpr int kPlaneValues = 17 * kFilterPlane;

// What the kernels read. One set in three has only the ends of each range.
struct Inputs {
  explicit Inputs(int seed) : random(seed), extreme(seed % 3 == 2) {}

  int draw(int low, int high) {
    const auto value = static_cast<int>(random() % (high - low + 1));
    return extreme ? (value % 2 == 0 ? low : high) : low + value;
  }

  template <typename T>
  std::vector<T> many(int count, int low, int high) {
    std::vector<T> values(count);
    std::ranges::generate(values, [&] { return static_cast<T>(draw(low, high)); });
    return values;
  }

  std::vector<int16_t> sparse_levels() {
    std::vector<int16_t> values = many<int16_t>(32 * 32, -16383, 16383);
    for (int16_t& value : values) {
      value = static_cast<int16_t>(random() % 8 == 0 ? value >> random() % 14 : 0);
    }
    return values;
  }

  Network network(const NetworkShape& shape) {
    std::vector<float> parameters(shape.parameters());
    std::ranges::generate(parameters, [&] { return static_cast<float>(draw(-127, 127)) / 256; });
    return make_network(shape, parameters);
  }

  // With room on every side, and at odd addresses.
  Pixels picture(int index) const {
    return {&samples[(8 + 80 * index) * kStride + 9 + index], kStride};
  }
  const uint16_t* planes() const {
    return reinterpret_cast<const uint16_t*>(activations.data()) + kMaxFilterRun;
  }

  std::mt19937 random;
  bool extreme;
  std::vector<Sample> samples = many<Sample>(260 * kStride, 0, kMaxSample);
  std::vector<uint8_t> octets = many<uint8_t>(20 * kStride, 0, 255);
  std::vector<uint8_t> activations = many<uint8_t>(2 * kPlaneValues, 0, kMaxActivation);
  std::vector<int16_t> levels = sparse_levels();
  std::vector<int16_t> shorts = many<int16_t>(64 * 64, -2047, 2047);
  std::vector<int16_t> ranks = many<int16_t>(32 * 32, 0, 1023);
  std::vector<int16_t> basis = many<int16_t>(32 * 32, -1024, 1024);
  std::vector<int16_t> gains = many<int16_t>(kMaxFilterRun, 31, 8192);
  std::vector<int32_t> wide_basis = many<int32_t>(32 * 32, -1024, 1024);
  std::vector<int32_t> coefficients = many<int32_t>(32 * 32, -65535, 65535);
  int step = draw(192, 98560);
  int knee = draw(1, 5000);
  std::vector<Network> wide = {network(kDesigns[0].entropy), network(kDesigns[0].filter),
                               network(kDesigns[1].light_entropy)};
  std::vector<Network> narrow = {network(kDesigns[1].filter), network(kDesigns[1].light_filter)};
};

// What they write. All of it is compared, so a write out of bounds is a difference too.
struct Outputs {
  bool operator==(const Outputs&) const = default;

  Canvas canvas() { return {&samples[kStride + 1], kStride}; }
  int16_t* signed_shorts() { return reinterpret_cast<int16_t*>(shorts.data()); }

  int64_t result = 0;
  std::array<int64_t, kStrengths> errors{};
  std::vector<Sample> samples = std::vector<Sample>(size_t{80} * kStride);
  std::vector<uint8_t> bytes = std::vector<uint8_t>(size_t{80} * kStride);
  std::vector<uint16_t> shorts = std::vector<uint16_t>(kPlaneValues);
  std::vector<int32_t> words = std::vector<int32_t>(size_t{32} * 32);
};

struct Call {
  const Kernels& k;
  const Inputs& in;
  Outputs& out;
  Size size;
  Pixels a = in.picture(0);
  Pixels b = in.picture(1);
  int area = size.width * size.height;
};

struct Case {
  const char* kernel;
  int least_side;
  int most_side;
  void (*run)(const Call& c);
};

constexpr std::array<int8_t, 8> kTaps = {-1, 4, -10, 58, 17, -5, 1, 0};
constexpr std::array<int8_t, 4> kShortTaps = {-6, 46, 28, -4};

template <auto Filter>
void interpolate(const Call& c, const int8_t* taps) {
  (c.k.*Filter)(c.a, 1, taps, c.out.canvas(), {c.size.width, c.size.height + 7});
  (c.k.*Filter)(c.a, kStride, taps, c.out.canvas().at(100, 0), c.size);
}

void slant(const Call& c) {
  std::array<int16_t, 128> taps{};
  for (int t = 0; t < 32; ++t) {
    std::ranges::copy(std::array{-t / 8, 64 - 2 * t, 2 * t + t / 4, t / 8 - t / 4}, &taps[4 * t]);
  }
  c.k.slant(c.a.data + 40, c.in.knee % 65 - 32, taps.data(), c.out.canvas(), c.size.width);
}

void dequantize(const Call& c) {
  Coefficients values;
  const Size used = c.k.dequantize({c.in.levels.data(), 32}, c.in.step, values.view(), c.size);
  for (int y = 0; y < used.height; ++y) {
    std::copy_n(values.view().row(y), used.width, &c.out.words[32 * y]);
  }
}

// The count of positions takes odd values too.
template <bool Heads>
void wide_layers(const Call& c) {
  const int count = c.size.width + c.size.height / 4 - 4;
  for (int at = 0; const Network& network : c.in.wide) {
    for (const Layer& layer : network) {
      const Octets in{c.in.activations.data(), std::ptrdiff_t{100} * layer.view().inputs};
      if (Heads && &layer == &network.back()) {
        c.k.head_layer(layer.view(), in, count, c.out.signed_shorts() + at);
      } else if (!Heads && &layer != &network.back()) {
        c.k.hidden_layer(layer.view(), in, count, &c.out.bytes[at]);
      }
      at += 2560;
    }
  }
}

void narrow_layers(const Call& c) {
  for (int at = 0; const Network& network : c.in.narrow) {
    for (const Layer& layer : network) {
      c.k.narrow_filter_layer(layer.narrow_view(), c.in.planes(), c.in.planes() + 3, 40,
                              8 * c.size.width, &c.out.shorts[at]);
      at += 512;
    }
  }
}

void filter_inputs(const Call& c) {
  FilterRates rates{};
  std::ranges::copy(c.in.gains, rates.luma_gains);
  std::ranges::reverse_copy(c.in.gains, rates.chroma_gains);
  std::ranges::copy(c.in.gains, rates.inputs);
  const int edge = c.in.knee % 2;
  c.k.filter_inputs(
      {c.a, c.b, c.in.picture(2), c.b.at(5, 9), c.a.at(7, 9), -edge, edge, 2 * c.size.width}, rates,
      c.out.shorts.data());
}

void blend_rows(const Call& c) {
  constexpr std::array<int16_t, 4> kWeights = {-1100, 9300, 9284, -1100};
  const std::array rows = {c.a.row(0), c.a.row(1), c.b.row(0), c.b.row(1)};
  c.k.blend_rows(rows.data(), kWeights.data(), 4, c.out.samples.data(), 5 * c.size.width + 1);
}

constexpr std::array kCases = std::to_array<Case>({
    {"sad", 4, 64, [](const Call& c) { c.out.result = c.k.sad(c.a, c.b, c.size); }},
    {"satd", 8, 64, [](const Call& c) { c.out.result = c.k.satd(c.a, c.b, c.size, c.in.knee); }},
    {"cell_satds", 8, 64, [](const Call& c) { c.k.cell_satds(c.a, c.b, c.size, c.in.knee, c.out.shorts.data()); }},
    {"cell_details", 8, 64, [](const Call& c) { c.k.cell_details(c.a, c.size, c.in.knee, c.out.shorts.data()); }},
    {"sse", 4, 64, [](const Call& c) { c.out.result = c.k.sse(c.a, c.b, c.size); }},
    {"row_sse", 4, 64, [](const Call& c) { c.out.result = c.k.row_sse(c.a.data, c.b.data, c.area + 3); }},
    {"shrink", 4, 64, [](const Call& c) { c.k.shrink(c.a, c.out.bytes.data(), c.size.width + c.size.height / 4); }},
    {"best_match", 32, 64, [](const Call& c) { c.out.result = c.k.best_match({&c.in.octets[1], kStride}, {&c.in.octets[9 * kStride + 3], kStride}, c.size.width, c.in.knee % 90 - 10); }},
    {"copy", 4, 64, [](const Call& c) { c.k.copy(c.a, c.out.canvas(), c.size); }},
    {"average", 4, 64, [](const Call& c) { c.k.average(c.a, c.b, c.out.canvas(), c.size); }},
    {"flow_sums", 8, 64, [](const Call& c) { c.k.flow_sums(c.a, c.b, c.size.width, reinterpret_cast<FlowSums*>(c.out.words.data())); }},
    {"filter8", 8, 64, [](const Call& c) { interpolate<&Kernels::filter8>(c, kTaps.data()); }},
    {"filter4", 4, 32, [](const Call& c) { interpolate<&Kernels::filter4>(c, kShortTaps.data()); }},
    {"slant", 4, 32, slant},
    {"smooth", 4, 32, [](const Call& c) { c.k.smooth(c.a.data + 64, c.size.height < c.size.width, c.out.canvas(), c.size.width); }},
    {"transpose", 4, 64, [](const Call& c) { c.k.transpose(c.a, c.out.canvas(), {c.size.width + c.in.knee % 2, c.size.height}); }},
    {"forward", 4, 32, [](const Call& c) { c.k.forward(c.a, c.b, c.in.basis.data(), c.in.basis.data(), c.out.words.data(), c.size); }},
    {"add", 4, 32, [](const Call& c) { c.k.add(c.a, (c.in.knee % 2 == 0 ? c.in.wide_basis : c.in.coefficients).data(), c.out.canvas(), c.size); }},
    {"multiply", 4, 32, [](const Call& c) { c.k.multiply({c.in.coefficients.data(), 32}, c.in.wide_basis.data(), c.size.height - 1, 12, c.out.words.data(), c.size); }},
    {"mark_above", 4, 32, [](const Call& c) { c.k.mark_above(c.in.coefficients.data(), c.area, c.in.step / 2, c.out.shorts.data()); }},
    {"rescale", 4, 32, [](const Call& c) { c.out.result = c.k.rescale(c.in.coefficients.data(), (1 << 22) / c.in.step, {c.out.signed_shorts(), 34}, c.size); }},
    {"clear_levels", 4, 32, [](const Call& c) { c.k.clear_levels({c.out.signed_shorts(), 34}, c.size); }},
    {"last_rank", 4, 32, [](const Call& c) { c.out.result = c.k.last_rank({c.in.levels.data(), 32}, c.in.ranks.data(), c.size); }},
    {"magnify_levels", 4, 32, [](const Call& c) { c.out.result = c.k.magnify_levels({c.in.levels.data(), 32}, {c.out.signed_shorts(), 34}, c.size); }},
    {"dequantize", 4, 32, dequantize},
    {"hidden_layer", 4, 32, wide_layers<false>},
    {"head_layer", 4, 32, wide_layers<true>},
    {"narrow_filter_layer", 8, 64, narrow_layers},
    {"filter_inputs", 16, 64, filter_inputs},
    {"interleave_inputs", 8, 32, [](const Call& c) { c.k.interleave_inputs(c.in.planes(), c.area, c.out.bytes.data()); }},
    {"filter_corrections", 4, 64, [](const Call& c) { c.k.filter_corrections(c.in.shorts.data(), 2 * c.size.width, c.in.step, c.in.step / 2, c.out.signed_shorts()); }},
    {"narrow_corrections", 32, 64, [](const Call& c) { c.k.narrow_corrections(c.in.planes(), c.in.step, c.in.step / 2, c.out.signed_shorts(), c.size.width); }},
    {"correct", 4, 64, [](const Call& c) { c.k.correct(c.a, {c.in.shorts.data(), 64}, c.in.knee % kStrengths, c.out.canvas(), c.size); }},
    {"corrected_errors", 4, 64, [](const Call& c) { c.k.corrected_errors(c.a, {c.in.shorts.data(), 64}, c.b, c.size, c.out.errors.data()); }},
    {"blend_rows", 4, 64, blend_rows},
});
static_assert(sizeof(Kernels) == (kCases.size() + 1) * sizeof(void*), "a kernel has no case");

Outputs dirty() {
  Outputs out;
  std::ranges::fill(out.samples, 0x5a);
  std::ranges::fill(out.bytes, 0x5a);
  std::ranges::fill(out.shorts, 0x5a5a);
  return out;
}

bool agrees(const Case& test, const Kernels& path, std::span<const Inputs> sets) {
  for (const Inputs& in : sets) {
    for (int width = test.least_side; width <= test.most_side; width *= 2) {
      for (int height = std::max(width / 2, test.least_side);
           height <= std::min(2 * width, test.most_side); height *= 2) {
        Outputs expected = dirty();
        Outputs found = dirty();
        test.run({*find_kernels("plain"), in, expected, {width, height}});
        test.run({path, in, found, {width, height}});
        if (found != expected) {
          std::fprintf(stderr, "%s of %s differs at %dx%d\n", test.kernel, path.name, width,
                       height);
          return false;
        }
      }
    }
  }
  return true;
}

// The best of many short runs, which other processes are least likely to have disturbed.
double nanoseconds(const Case& test, const Kernels& path, const Inputs& in) {
  constexpr int kCalls = 8;
  Outputs out;
  std::chrono::duration<double, std::nano> least = std::chrono::hours(1);
  for (int run = 0; run < 100; ++run) {
    const auto start = std::chrono::steady_clock::now();
    for (int call = 0; call < kCalls; ++call) {
      test.run({path, in, out, {32, 32}});
    }
    least = std::min<decltype(least)>(least, std::chrono::steady_clock::now() - start);
  }
  return least.count() / kCalls;
}

int check_all() {
  std::vector<Inputs> sets;
  sets.reserve(12);
  for (int seed = 0; seed < 12; ++seed) {
    sets.emplace_back(seed);
  }
  bool all_agree = true;
  for (const Case& test : kCases) {
    const double plain = nanoseconds(test, *find_kernels("plain"), sets[0]);
    std::printf("%-20s plain %7.0f ns", test.kernel, plain);
    for (const char* name : {"avx2", "avx512", "neon"}) {
      if (const Kernels* path = find_kernels(name)) {
        all_agree = agrees(test, *path, sets) && all_agree;
        std::printf("   %s %5.1fx", name, plain / nanoseconds(test, *path, sets[0]));
      }
    }
    std::printf("\n");
  }
  return all_agree ? 0 : 1;
}

}  // namespace
}  // namespace sluice::lite

int main() { return sluice::lite::check_all(); }
