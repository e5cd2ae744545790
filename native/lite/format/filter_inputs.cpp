#include "lite/format/filter_inputs.h"

#include <cstring>

namespace sluice::lite {
namespace {

constexpr int kCellSide = kCell / 2;  // in positions
constexpr int kEdgePlane = 8;
constexpr uint16_t kOutside = kFilterCentre * 0x101;

// The last four inputs are: an edge at the left, an edge at the top, the mode, the coded block's
// size. A row of a cell's positions is one word.
void write_cell(const Unit& unit, int x, int y, View<uint16_t> edges) {
  constexpr uint64_t kEach = 0x0001000100010001;
  const Area area = unit.area;
  const int width = area.width() >> (unit.split ? 1 : 0);
  const int height = area.height() >> (unit.split ? 1 : 0);
  const uint64_t inter = unit.motion[1].used() ? 32 : 56;
  const uint64_t mode = unit.intra() ? 112 : inter + (unit.mode == Mode::kMerge ? 0 : 8);
  const uint64_t size = 152 - 8 * (area.log_area() - (unit.split ? 2 : 0));
  for (int down = 0; down < kCell; down += 4) {
    uint64_t lefts = kFilterCentre * kEach;
    uint64_t tops = 0;
    uint64_t kinds = 0;
    for (int across = 0; across < kCell; across += 4) {
      const int u = x + across - area.x;
      const int v = y + down - area.y;
      const bool coded = (unit.coded >> ((u >= width ? 1 : 0) + (v >= height ? 2 : 0)) & 1) != 0;
      const uint64_t edge = coded || unit.intra() ? 127 : 96;
      const uint64_t both = uint64_t{0x10001} << 8 * across;
      lefts += (u & (width - 1)) == 0 ? (edge - kFilterCentre) << 8 * across : 0;
      tops += ((v & (height - 1)) == 0 ? edge : kFilterCentre) * both;
      kinds += (mode | (coded ? size : 32) << 8U) * both;
    }
    const std::array<uint64_t, 2> rows = {lefts | tops << 8U, lefts | kFilterCentre * kEach << 8U};
    for (int i = 0; i < 2; ++i) {
      std::memcpy(edges.row(down / 2 + i), &rows[i], sizeof kinds);
      std::memcpy(edges.row(down / 2 + i) + kFilterPlane, &kinds, sizeof kinds);
    }
  }
}

}  // namespace

void write_filter_inputs(const Frame& frame, int row, int x, int y, Size size, uint16_t* planes) {
  const Size picture = plane_size(frame.size, 1);
  const int left = std::max(x, 0);
  const int right = std::min(x + size.width, picture.width);
  const int top = std::max(y, 0);
  const int bottom = std::min(y + size.height, picture.height);
  const View<uint16_t> origin = View<uint16_t>{planes, size.width}.at(left - x, top - y);

  FilterRates rates{};
  for (int at = left; at < right;) {
    const Quantizer& quantizer = frame.quantizers(2 * at >> kCtuLog, row);
    const int count = std::min(kCtu / 2 - at % (kCtu / 2), right - at);
    // A step is 48 units of input for luma, and 64 for chroma, which is flatter.
    std::fill_n(&rates.luma_gains[at - left], count, (48 << 16) / quantizer.steps[0]);
    std::fill_n(&rates.chroma_gains[at - left], count, (64 << 16) / quantizer.steps[1]);
    std::fill_n(&rates.inputs[at - left], count,
                quantizer.lambda_input | quantizer.lambda_change_input << 8);
    at += count;
  }
  for (int at = top; at < bottom; ++at) {
    frame.kernels.filter_inputs({.luma = frame.unfiltered[0].at(2 * left, 2 * at),
                                 .prediction = frame.prediction[0].at(2 * left, 2 * at),
                                 .alternative = frame.alternative.at(2 * left, 2 * at),
                                 .u = frame.unfiltered[1].at(left, at),
                                 .v = frame.unfiltered[2].at(left, at),
                                 .above = at == 0 ? 0 : -1,
                                 .below = at + 1 == picture.height ? 0 : 1,
                                 .cells = right - left},
                                rates, origin.row(at - top));
  }
  for (int v = top; v < bottom; v += kCellSide) {
    for (int u = left; u < right; u += kCellSide) {
      write_cell(frame.current->unit_at(2 * u, 2 * v), 2 * u, 2 * v,
                 origin.at(kEdgePlane * kFilterPlane + u - left, v - top));
    }
  }
  if (Size{right - left, bottom - top} == size) {
    return;
  }
  for (int plane = 0; plane < kFilterInputs / 2; ++plane) {
    for (int at = y; at < y + size.height; ++at) {
      uint16_t* line = planes + plane * kFilterPlane + (at - y) * size.width;
      const bool inside = at >= top && at < bottom;
      std::fill_n(line, inside ? left - x : size.width, kOutside);
      std::fill(line + right - x, line + size.width, kOutside);
    }
  }
}

}  // namespace sluice::lite
