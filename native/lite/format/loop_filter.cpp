#include "lite/format/loop_filter.h"

#include <cstring>

namespace sluice::lite {
namespace {

constexpr int kLift = 16;
// Trees that are filtered together, so that they share the margin.
constexpr int kRunTrees = 4;
constexpr int kMaxBandCells = (kTree + kLift) / 2;
constexpr int kCorrectionRow = 6 * kMaxFilterRun;
static_assert(kRunTrees * kTree / 2 + 2 * kFilterReach <= kMaxFilterRun);

// The four inputs are: an edge at the left, an edge at the top, the mode, the coded block's size.
void write_side(Frame& frame, const Unit& unit, const Block& block) {
  const bool coded = is_coded(unit, block);
  const uint32_t edge = coded || unit.intra() ? 127 : 96;
  const uint32_t inter = unit.motion[1].used() ? 32 : 56;
  const uint32_t mode = unit.intra() ? 112 : inter + (unit.mode == Mode::kMerge ? 0 : 8);
  const uint32_t size = coded ? 120 - 8 * (block.area.log_area() - 4) : 32;
  const uint32_t plain = kFilterCentre;
  const uint32_t rest = mode << 16U | size << 24U;

  const Area cells = block.area.in_plane(1);
  for (int y = 0; y < cells.height(); ++y) {
    uint32_t* row = frame.side.at(cells.x, cells.y + y).data;
    const uint32_t shared = rest | (y == 0 ? edge : plain) << 8U;
    std::fill_n(row, cells.width(), shared | plain);
    row[0] = shared | edge;
  }
}

// The network's corrections for a run of trees in one band.
class Run {
 public:
  Run(Frame& frame, int row) : frame_(frame), band_(band_of(frame, row)) {}

  void compute(int first_column, int end_column) {
    left_ = first_column * kTree;
    const int width = (std::min(end_column * kTree, frame_.size.width) - left_) / 2;
    const int height = (band_.bottom - band_.top) / 2;
    const Network& network = frame_.model.filter();

    Size size{width + 2 * kFilterReach, height + 2 * kFilterReach};
    uint8_t* in = memory_->first.values.data();
    uint8_t* out = memory_->second.values.data();
    write_filter_inputs(frame_, left_ / 2 - kFilterReach, band_.top / 2 - kFilterReach, size, in);
    // Rows keep their first length, so each layer is one long run of positions. Those that wrap
    // around a row's end are never used.
    const int pitch = size.width;
    int positions = pitch * size.height;
    for (size_t index = 0; index + 1 < network.size(); ++index) {
      const LayerView layer = network[index].view();
      positions -= (layer.window - 1) * (pitch + 1);
      frame_.kernels.hidden_layer(layer, {in, std::ptrdiff_t{pitch} * layer.inputs}, positions,
                                  out);
      std::swap(in, out);
    }
    const LayerView head = network.back().view();
    Scratch<int16_t, kHeadOutputs, kMaxFilterRun> outputs;
    for (int y = 0; y < height; ++y) {
      frame_.kernels.head_layer(head, {in + y * pitch * head.inputs, 0}, width,
                                outputs.values.data());
      frame_.kernels.filter_corrections(outputs.values.data(), width, frame_.steps[0],
                                        frame_.steps[1], memory_->corrections.view().row(y));
    }
  }

  // Calls `visit(plane, x, y, count, corrections)` for each row of a tree's samples.
  template <typename Visit>
  void for_each_row(int column, Visit visit) const {
    for (int plane = 0; plane < kPlanes; ++plane) {
      const int shift = subsampling(plane);
      const int x = column * kTree >> shift;
      const int count = std::min(kTree, frame_.size.width - column * kTree) >> shift;
      for (int y = 0; y < (band_.bottom - band_.top) >> shift; ++y) {
        const int16_t* row =
            plane == 0 ? memory_->corrections.view().row(y / 2) + y % 2 * 2 * kMaxFilterRun
                       : memory_->corrections.view().row(y) + (3 + plane) * kMaxFilterRun;
        visit(plane, x, (band_.top >> shift) + y, count,
              row + std::clamp(x - (left_ >> shift), 0, kMaxFilterRun * 2));
      }
    }
  }

  void apply(int column, int strength) const {
    for_each_row(column, [&](int plane, int x, int y, int count, const int16_t* corrections) {
      const uint8_t* from = frame_.unfiltered[plane].at(x, y).data;
      uint8_t* to = frame_.current->picture[plane].at(x, y).data;
      if (strength == 0) {
        std::memcpy(to, from, count);
      } else {
        frame_.kernels.correct(from, corrections, strength, to, count);
      }
    });
  }

  std::array<float, kStrengths> errors(int column, const PictureView& source) const {
    std::array<std::array<int64_t, kPlanes>, kStrengths> sums{};
    for_each_row(column, [&](int plane, int x, int y, int count, const int16_t* corrections) {
      const uint8_t* from = frame_.unfiltered[plane].at(x, y).data;
      const uint8_t* original = source[plane].at(x, y).data;
      sums[0][plane] += frame_.kernels.row_sse(from, original, count);
      Scratch<uint8_t, kTree, 1> trial;
      for (int strength = 1; strength < kStrengths; ++strength) {
        frame_.kernels.correct(from, corrections, strength, trial.values.data(), count);
        sums[strength][plane] += frame_.kernels.row_sse(trial.values.data(), original, count);
      }
    });
    std::array<float, kStrengths> errors{};
    for (int plane = 0; plane < kPlanes; ++plane) {
      const float step = static_cast<float>(frame_.steps[plane]) / 256;
      for (int strength = 0; strength < kStrengths; ++strength) {
        errors[strength] += static_cast<float>(sums[strength][plane]) / (step * step);
      }
    }
    return errors;
  }

  void extend_borders() const {
    for (int plane = 0; plane < kPlanes; ++plane) {
      const int shift = subsampling(plane);
      frame_.current->picture[plane].extend(band_.top >> shift, band_.bottom >> shift);
    }
  }

 private:
  struct Memory {
    using Activations = Scratch<uint8_t, 32 * kMaxFilterRun, kMaxBandCells + 2 * kFilterReach>;
    Activations first;
    Activations second;
    Scratch<int16_t, kCorrectionRow, kMaxBandCells> corrections;
  };

  // One for each thread, so that it stays in that core's cache.
  static Memory* thread_memory() {
    thread_local const auto kMemory = std::make_unique_for_overwrite<Memory>();
    return kMemory.get();
  }

  Frame& frame_;
  Band band_;
  int left_ = 0;
  Memory* memory_ = thread_memory();
};

// Runs the network on the trees whose strength is not 0. `review` may then change that strength.
template <typename Review>
void filter_trees(Frame& frame, int row, Review review) {
  Run run(frame, row);
  for (int column = 0, computed = 0; column < frame.trees.width; ++column) {
    if (frame.strengths(column, row) != 0) {
      if (column >= computed) {
        const int end = std::min(column + kRunTrees, frame.trees.width);
        computed = column + 1;
        while (computed < end && frame.strengths(computed, row) != 0) {
          ++computed;
        }
        run.compute(column, computed);
      }
      review(run, column);
    }
    run.apply(column, frame.strengths(column, row));
  }
  run.extend_borders();
}

}  // namespace

Band band_of(const Frame& frame, int row) {
  return {std::max(row * kTree - kLift, 0),
          row + 1 == frame.trees.height ? frame.size.height : (row + 1) * kTree - kLift};
}

void prepare_filter(Frame& frame, int row) {
  for_each_unit_in_row(frame, row, [&](const Unit& unit) {
    for (int index = 0; index < luma_blocks(unit); ++index) {
      write_side(frame, unit, luma_block(unit, index));
    }
    if (unit.intra()) {
      const Area area = unit.area;
      frame.kernels.copy(frame.unfiltered[0].at(area.x, area.y),
                         frame.alternative.at(area.x, area.y), area.size());
    }
  });
  for (int plane = 0; plane < kPlanes; ++plane) {
    const int shift = subsampling(plane);
    frame.unfiltered[plane].extend(row * kTree >> shift,
                                   std::min((row + 1) * kTree, frame.size.height) >> shift);
  }
}

void write_filter_inputs(const Frame& frame, int x, int y, Size cells, uint8_t* inputs) {
  const Size picture = frame.side.size();
  const int left = std::max(x, 0);
  const int right = std::min(x + cells.width, picture.width);
  const int pitch = cells.width * kFilterInputs;
  for (int row = y; row < y + cells.height; ++row, inputs += pitch) {
    const bool inside = row >= 0 && row < picture.height;
    if (!inside || right - left < cells.width) {
      std::memset(inputs, kFilterCentre, pitch);
    }
    if (!inside) {
      continue;
    }
    // A step is 48 units of input for luma, and 64 for chroma, which is flatter.
    const FilterRow source{.luma = frame.unfiltered[0].at(2 * left, 2 * row),
                           .prediction = frame.prediction[0].at(2 * left, 2 * row),
                           .alternative = frame.alternative.at(2 * left, 2 * row),
                           .u = frame.unfiltered[1].at(left, row),
                           .v = frame.unfiltered[2].at(left, row),
                           .side = frame.side.at(left, row).data,
                           .above = row == 0 ? 0 : -1,
                           .below = row + 1 == picture.height ? 0 : 1,
                           .cells = right - left,
                           .luma_gain = (48 << 16) / frame.steps[0],
                           .chroma_gain = (64 << 16) / frame.steps[1],
                           .rate_inputs = frame.lambda_input() | frame.lambda_change_input() << 8};
    frame.kernels.filter_inputs(source, inputs + (left - x) * kFilterInputs);
  }
}

void filter_band(Frame& frame, int row) {
  filter_trees(frame, row, [](const Run& /*run*/, int /*column*/) {});
}

void filter_band(Frame& frame, int row, const PictureView& source, const StrengthChooser& choose) {
  filter_trees(frame, row, [&](const Run& run, int column) {
    frame.strengths(column, row) = static_cast<uint8_t>(choose(column, run.errors(column, source)));
  });
}

void code_strengths(Frame& frame, Channel& channel, int row) {
  for (int column = 0; !frame.model.filter().empty() && column < frame.trees.width; ++column) {
    // In 4096ths of a tree.
    std::array<int, 4> shares{};
    int units = 0;
    for_each_unit(frame, tree_at(column, row), [&](const Unit& unit) {
      const int area = 1 << unit.area.log_area();
      const Vector vector = unit.motion[0].vector;
      shares[0] += area;
      shares[1] += unit.coded != 0 ? area : 0;
      shares[2] += unit.motion[1].used() ? area : 0;
      shares[3] += ((vector.x | vector.y) & 3) != 0 ? area : 0;
      ++units;
    });
    Features features{};
    FeatureWriter out(features.data());
    out.add(frame.lambda_input());
    out.add(frame.lambda_change_input());
    out.add_log(units);
    for (const int share : shares) {
      out.add(log_scale(share));
    }
    for (const int back : {1, 2}) {
      out.add(column < back ? 0 : 32 + 32 * frame.strengths(column - back, row));
    }
    uint8_t& strength = frame.strengths(column, row);
    strength = channel.choose(Kind::kStrength, features, strength_context(frame, column, row),
                              kStrengths, strength);
  }
}

}  // namespace sluice::lite
