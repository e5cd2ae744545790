// The frame that is being coded, and the references that it is predicted from.
#pragma once

#include <memory>

#include "lite/format/grid.h"
#include "lite/format/model.h"
#include "lite/format/odds.h"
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

constexpr Size ctus_of(Size size) {
  return {divide_up(size.width, kCtuLog), divide_up(size.height, kCtuLog)};
}

// Three substreams cost a frame about five bytes, and let as many threads read it.
inline int substreams_of(const Design& design, Size picture) {
  return design.has_tools() && picture.width * picture.height >= 1 << 19 ? 3 : 1;
}

// A mini-GOP of 32 frames has so many layers, with its predicted frame's.
constexpr int kLayers = 6;

// What the container says about a frame.
struct FrameHeader {
  bool intra;
  int lambda_index;
  int scale_percent;
  // Its place in the order of showing. Below 0, it follows the last frame.
  int64_t number = -1;
  // For a B-frame: its depth in the pyramid, from 1, and the frames on either side of it.
  int layer = 0;
  int64_t past = 0;
  int64_t future = 0;
  bool referenced = true;
};

// How a reference's luma is changed before it predicts: sample * (1 + gain / 128) + offset / 2.
// Chroma takes the gain, about its middle.
struct Fade {
  int gain = 0;
  int offset = 0;

  bool operator==(const Fade&) const = default;

  // Takes a sample of so many bits beyond 8.
  int apply(int sample, bool luma = true, int extra_bits = 0) const {
    const int factor = 128 + std::clamp(gain, -128, 384);
    const int base = luma ? 64 * std::clamp(offset, -1024, 1024) : 128 * (128 - factor);
    return std::clamp((sample * factor + base * (1 << extra_bits) + 64) >> 7, 0,
                      (256 << extra_bits) - 1);
  }
};

// What a frame may use, from version 2.
struct Tools {
  bool light = false;    // the light networks, whose inputs need no samples
  bool bases = false;    // a choice of Bases for each unit
  bool offsets = false;  // a map of quantiser offsets
  // From version 3.
  int drop = 0;                 // the reference that it takes the place of, if the list is full
  std::array<Fade, 2> fades{};  // of its first references
};

// A CTU's offset counts in quarters of an octave of lambda.
constexpr int kOffsetUnit = kLambdaOctave / 4;
constexpr int kMaxOffset = 16;

// A decoded frame, with what later frames learn from it. It is not changed once it is complete.
struct Reference {
  explicit Reference(Size visible);

  Size size;
  Picture picture;
  Grid<Unit> cells;
  Grid<uint8_t> activity;  // the density of luma levels in each cell, on a log scale
  Grid<int8_t> map;        // the CTUs' offsets in the last frame that had any
  Tools tools;
  int lambda_index = 0;
  int64_t order = 0;
  std::array<int, kReferences> ages{};  // of its own references, in frames; below 0 for later ones
  std::vector<Biases> biases;           // for each substream
  std::vector<uint8_t> miniature;       // an encoder's, of the source

  const Unit& unit_at(int x, int y) const { return cells(x >> kCellLog, y >> kCellLog); }
  int ctu_lambda_index(int column, int row) const {
    const int offset = tools.offsets ? kOffsetUnit * map(column, row) : 0;
    return std::clamp(lambda_index + offset, kMinLambdaIndex, kMaxLambdaIndex);
  }
};

using References = std::vector<std::shared_ptr<const Reference>>;

// What one CTU is coded with.
struct Quantizer {
  std::array<int, kPlanes> steps;  // in 256ths of a level
  // Two network inputs: lambda, and how it differs from the last frame's.
  uint8_t lambda_input;
  uint8_t lambda_change_input;
};

struct Frame {
  Frame(const Model& weights, Size visible);

  // Readies the frame to be coded into `target`.
  void begin(const FrameHeader& header, References sources, std::shared_ptr<Reference> target);

  // The unit that covers a luma sample, if it is inside the picture and is coded before `area`.
  // The sample lies outside `area`, or in the first half when `area` is a second half.
  const Unit* neighbour(Area area, int x, int y) const;
  bool precedes(Area area, int x, int y) const;
  // The first reference's unit under the centre of `area`.
  const Unit* colocated(Area area) const;
  void place(const Unit& unit);

  bool bidirectional() const { return layer > 0; }
  bool light() const { return current->tools.light; }
  int reference_count() const { return static_cast<int>(references.size()); }
  int age(int reference) const { return current->ages[reference]; }
  const Network& filter() const { return model.filter(light()); }

  // The area is in the plane's coordinates.
  const Quantizer& quantizer(Area area, int plane = 0) const {
    const int shift = kCtuLog - subsampling(plane);
    return quantizers(area.x >> shift, area.y >> shift);
  }
  int step(const Block& block) const {
    return quantizer(block.area, block.plane).steps[block.plane];
  }
  View<int16_t> levels_of(const Unit& unit, const Block& block);
  // Brings into the cache the last frame's units under a CTU.
  void prefetch_colocated(Area ctu) const;
  // Makes the pictures that the tools' fades ask for.
  void apply_fades();
  // For a frame whose tools include offsets.
  void set_offset(int column, int row, int offset);

  const Model& model;
  const Kernels& kernels;
  Size size;  // as coded
  Size ctus;  // columns and rows of 64x64 CTUs

  bool intra = true;
  int layer = 0;
  Grid<Quantizer> quantizers;  // for each CTU
  // A B-frame's start with the last that was coded of its two neighbours, and then the other.
  References references;
  // What each of those predicts with: its own picture, or a faded copy.
  std::array<const Picture*, kReferences> pictures{};
  std::array<Picture, 2> faded;
  std::shared_ptr<Reference> current;

  Picture prediction;
  Grid<Sample> alternative;  // a second opinion on luma, which shows the networks what is in doubt
  Grid<uint8_t> prepared;    // for each CTU: whether its alternative is complete
  std::array<std::vector<int16_t>, kPlanes> levels;  // see levels_of
  Picture unfiltered;
  Grid<uint8_t> strengths;        // of the loop filter, for each CTU
  Grid<uint8_t> chroma_filtered;  // for each CTU: whether chroma takes that strength too
};

// Interleaves the bits of a 4x4 block's column and row within its CTU.
inline int z_order(int x, int y) {
  static constexpr std::array<int, 16> kSpread = {0,  1,  4,  5,  16, 17, 20, 21,
                                                  64, 65, 68, 69, 80, 81, 84, 85};
  return kSpread[x >> 2 & 15] + 2 * kSpread[y >> 2 & 15];
}

// Blocks are packed in coding order, so that one takes as few cache lines as it can.
inline View<int16_t> Frame::levels_of(const Unit& unit, const Block& block) {
  const Area area = unit.area;
  const int ctu = (area.y >> kCtuLog) * ctus.width + (area.x >> kCtuLog);
  const bool right_half = area.log_width < area.log_height && (area.x & area.width()) != 0;
  const int first = ctu * kCtu * kCtu + 16 * z_order(area.x, area.y) +
                    (right_half ? area.width() * area.width() : 0);
  const int own = block.plane == 0 ? first + (block.bit << block.area.log_area()) : first / 4;
  return {&levels[block.plane][own], block.area.width()};
}

inline bool Frame::precedes(Area area, int x, int y) const {
  if (x < 0 || y < 0 || x >= size.width || y >= size.height) {
    return false;
  }
  if (y >> kCtuLog != area.y >> kCtuLog) {
    return y < area.y;
  }
  if (x >> kCtuLog != area.x >> kCtuLog) {
    return x < area.x;
  }
  const bool beside = x < area.x + area.width() && y < area.y + area.height();
  return beside || z_order(x, y) < z_order(area.x, area.y);
}

inline const Unit* Frame::neighbour(Area area, int x, int y) const {
  return precedes(area, x, y) ? &current->unit_at(x, y) : nullptr;
}

inline const Unit* Frame::colocated(Area area) const {
  return intra ? nullptr
               : &references[0]->unit_at(area.x + area.width() / 2, area.y + area.height() / 2);
}

// Calls `visit` for each unit of a CTU, or of a part of one, in coding order.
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

inline Area ctu_at(int column, int row) {
  return Area::of(column * kCtu, row * kCtu, kCtuLog, kCtuLog);
}

template <typename Visit>
void for_each_unit_in_row(const Frame& frame, int row, const Visit& visit) {
  for (int column = 0; column < frame.ctus.width; ++column) {
    for_each_unit(frame, ctu_at(column, row), visit);
  }
}

}  // namespace sluice::lite
