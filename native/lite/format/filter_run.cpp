#include "lite/format/filter_run.h"

#include "lite/format/filter_inputs.h"

namespace sluice::lite {
namespace {

constexpr int kLift = 16;
constexpr int kMaxRows = (kCtu + kLift) / 2;
constexpr int kCorrectionRow = 6 * kMaxFilterRun;
static_assert(kRunCtus * kCtu / 2 + 2 * kFilterReach <= kMaxFilterRun);
static_assert((kRunCtus * kCtu / 2 + 2 * kFilterReach) * (kMaxRows + 2 * kFilterReach) + 64 <=
              kFilterPlane);

template <typename T>
T& thread_memory() {
  // One for each thread, so that it stays in that core's cache.
  thread_local const auto kMemory = std::make_unique<T>();
  return *kMemory;
}

}  // namespace

struct FilterRun::Memory {
  template <int Planes>
  using Pairs = std::array<uint16_t, size_t{Planes} * kFilterPlane>;

  alignas(64) Pairs<kFilterInputs / 2> inputs;
  alignas(64) std::array<Pairs<16>, 2> activations;
  alignas(64) std::array<int16_t, size_t{kCorrectionRow} * kMaxRows> corrections;
};

Band band_of(const Frame& frame, int row) {
  return {std::max(row * kCtu - kLift, 0),
          row + 1 == frame.ctus.height ? frame.size.height : (row + 1) * kCtu - kLift};
}

FilterRun::FilterRun(const Frame& frame, int row, int first_column, int end_column)
    : frame_(frame), row_(row), first_column_(first_column), memory_(thread_memory<Memory>()) {
  const Band band = band_of(frame, row);
  const int left = first_column * kCtu;
  size_ = {(std::min(end_column * kCtu, frame.size.width) - left) / 2,
           (band.bottom - band.top) / 2};
  pitch_ = size_.width + 2 * kFilterReach;
  write_filter_inputs(frame, row, left / 2 - kFilterReach, band.top / 2 - kFilterReach,
                      {pitch_, size_.height + 2 * kFilterReach}, memory_.inputs.data());
  // Rows keep their first length, so each layer is one long run of positions. Those that wrap
  // around a row's end are never used.
  if (frame.model.design().filter.narrow) {
    shift(frame.filter());
  } else {
    convolve(frame.filter());
  }
}

View<const int16_t> FilterRun::corrections(int plane, int column) const {
  const int x = (column - first_column_) * kCtu >> subsampling(plane);
  // Each row of positions has two rows of luma, then U and V.
  return plane == 0 ? View<const int16_t>{&memory_.corrections[x], kCorrectionRow / 2}
                    : View<const int16_t>{&memory_.corrections[(3 * plane - 1) * kMaxFilterRun + x],
                                          kCorrectionRow};
}

void FilterRun::convolve(const Network& network) {
  const Kernels& kernels = frame_.kernels;
  auto* in = reinterpret_cast<uint8_t*>(memory_.activations[0].data());
  auto* out = reinterpret_cast<uint8_t*>(memory_.activations[1].data());
  int positions = pitch_ * (size_.height + 2 * kFilterReach);
  kernels.interleave_inputs(memory_.inputs.data(), positions, in);
  for (size_t index = 0; index + 1 < network.size(); ++index) {
    const LayerView layer = network[index].view();
    positions -= (layer.window - 1) * (pitch_ + 1);
    kernels.hidden_layer(layer, {in, std::ptrdiff_t{pitch_} * layer.inputs}, positions, out);
    std::swap(in, out);
  }
  const LayerView head = network.back().view();
  const Quantizer& quantizer = frame_.quantizers(first_column_, row_);
  Scratch<int16_t, kHeadOutputs, kMaxFilterRun> outputs;
  for (int y = 0; y < size_.height; ++y) {
    kernels.head_layer(head, {in + y * pitch_ * head.inputs, 0}, size_.width,
                       outputs.values.data());
    kernels.filter_corrections(outputs.values.data(), size_.width, quantizer.steps[0],
                               quantizer.steps[1], &memory_.corrections[y * kCorrectionRow]);
  }
}

void FilterRun::shift(const Network& network) {
  const Kernels& kernels = frame_.kernels;
  const int positions = pitch_ * (size_.height + 2 * kFilterReach);
  const uint16_t* inputs = memory_.inputs.data();
  const uint16_t* in = inputs;
  int margin = kFilterReach + 2 - static_cast<int>(network.size());
  for (size_t index = 0; index < network.size(); ++index) {
    margin += network[index].shape().shifted ? 1 : 0;
    const int first = margin * pitch_;
    uint16_t* out = memory_.activations[index % 2].data();
    kernels.narrow_filter_layer(network[index].narrow_view(), in + first, inputs + first, pitch_,
                                positions - 2 * first, out + first);
    in = out;
  }
  for (int x = 0; x < size_.width; x += kCtu / 2) {
    const Quantizer& quantizer = frame_.quantizers(first_column_ + 2 * x / kCtu, row_);
    for (int y = 0; y < size_.height; ++y) {
      kernels.narrow_corrections(in + (y + kFilterReach) * pitch_ + kFilterReach + x,
                                 quantizer.steps[0], quantizer.steps[1],
                                 &memory_.corrections[y * kCorrectionRow], x);
    }
  }
}

}  // namespace sluice::lite
