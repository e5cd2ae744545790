// The frame that is being coded, and the references that it is predicted from.
#pragma once

#include <memory>

#include "lite/format/grid.h"
#include "lite/format/model.h"
#include "lite/format/unit.h"

namespace sluice::lite {

constexpr int kLambdaOctave = 112;
constexpr int kMinLambdaIndex = 2 * kLambdaOctave;
constexpr int kMaxLambdaIndex = 18 * kLambdaOctave;

// A reference's border holds the largest unit, its filter taps, and one vector load.
constexpr int kBorder = 96;

constexpr int divide_up(int value, int log_divisor) {
  return (value + (1 << log_divisor) - 1) >> log_divisor;
}

// The size that is coded: whole cells.
constexpr Size padded(Size size) {
  return {divide_up(size.width, kCellLog) * kCell, divide_up(size.height, kCellLog) * kCell};
}

// What the container says about a frame.
struct FrameHeader {
  bool intra;
  int lambda_index;
  int scale_percent;
};

// A decoded frame, with what later frames learn from it. It is not changed once it is complete.
struct Reference {
  explicit Reference(Size visible);

  Size size;
  Picture picture;
  Grid<Unit> cells;
  Grid<uint8_t> activity;  // the density of luma levels in each cell, on a log scale
  int lambda_index = 0;
  int64_t order = 0;
  std::array<int, kReferences> ages{};  // of its own references, in frames

  const Unit& unit_at(int x, int y) const { return cells(x >> kCellLog, y >> kCellLog); }
};

using References = std::vector<std::shared_ptr<const Reference>>;

// Luma's step at a lambda of 1, in levels. It falls with lambda's square root. Chroma's is half of
// it, because the loss adds the three planes' mean squared errors, and so weighs a chroma sample
// fourfold.
constexpr int kStepAtOne = 690;

// The quantiser's step in 256ths of a level.
int quantizer_step(int lambda_index, int plane);

struct Frame {
  Frame(const Model& weights, Size visible);

  // Readies the frame to be coded into `target`.
  void begin(const FrameHeader& header, References sources, std::shared_ptr<Reference> target);

  // The unit that covers a luma sample, if it is inside the picture and is coded before `area`.
  // The sample lies outside `area`, or in the first half when `area` is a second half.
  const Unit* neighbour(Area area, int x, int y) const;
  bool precedes(Area area, int x, int y) const;
  // The last frame's unit under the centre of `area`.
  const Unit* colocated(Area area) const;
  void place(const Unit& unit);

  int reference_count() const { return static_cast<int>(references.size()); }
  int age(int reference) const { return current->ages[reference]; }
  // Two network inputs: lambda, and how it differs from the last frame's.
  uint8_t lambda_input() const;
  uint8_t lambda_change_input() const;

  const Model& model;
  const Kernels& kernels;
  Size size;   // as coded
  Size trees;  // columns and rows of 64x64 trees

  bool intra = true;
  std::array<int, kPlanes> steps{};
  References references;
  std::shared_ptr<Reference> current;

  Picture prediction;
  Grid<uint8_t> alternative;  // a second opinion on luma, which shows the networks what is in doubt
  Planes<int16_t> levels;     // each block's, where its samples are
  Picture unfiltered;
  Grid<uint32_t> side;      // four of the loop filter's inputs for each 2x2 samples
  Grid<uint8_t> strengths;  // of the loop filter, for each tree
};

// Calls `visit` for each unit of a tree, or of a part of one, in coding order.
template <typename Visit>
void for_each_unit(const Frame& frame, Area node, const Visit& visit) {
  if (node.x >= frame.size.width || node.y >= frame.size.height) {
    return;
  }
  const Unit& first = frame.current->unit_at(node.x, node.y);
  const bool wide = first.area.log_width == node.log_width;
  const bool tall = first.area.log_height == node.log_height;
  if (!wide && !tall) {
    for (int index = 0; index < 4; ++index) {
      for_each_unit(frame, node.quarter(index), visit);
    }
    return;
  }
  visit(first);
  if (wide != tall) {
    const Area second = node.half(wide ? Partition::kRows : Partition::kColumns, 1);
    visit(frame.current->unit_at(second.x, second.y));
  }
}

inline Area tree_at(int column, int row) {
  return Area::of(column * kTree, row * kTree, kTreeLog, kTreeLog);
}

template <typename Visit>
void for_each_unit_in_row(const Frame& frame, int row, const Visit& visit) {
  for (int column = 0; column < frame.trees.width; ++column) {
    for_each_unit(frame, tree_at(column, row), visit);
  }
}

}  // namespace sluice::lite
