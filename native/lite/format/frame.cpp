#include "lite/format/frame.h"

namespace sluice::lite {
namespace {

constexpr int kMaxAge = 64;

Size cells_of(Size size) { return {size.width >> kCellLog, size.height >> kCellLog}; }

// Interleaves the bits of a 4x4 block's column and row within its tree.
int z_order(int x, int y) {
  static constexpr std::array<int, 16> kSpread = {0,  1,  4,  5,  16, 17, 20, 21,
                                                  64, 65, 68, 69, 80, 81, 84, 85};
  return kSpread[x >> 2 & 15] + 2 * kSpread[y >> 2 & 15];
}

}  // namespace

Reference::Reference(Size visible)
    : size(visible),
      picture(make_planes<uint8_t>(padded(visible), kBorder)),
      cells(cells_of(padded(visible))),
      activity(cells_of(padded(visible))) {}

int quantizer_step(int lambda_index, int plane) {
  constexpr uint64_t kRatio = 4281697461;  // 2^32 * 2^(-1/224)
  const int index = lambda_index + (plane == 0 ? 0 : 2 * kLambdaOctave);
  uint64_t step = uint64_t{kStepAtOne} << 20U;
  for (int i = 0; i < index % (2 * kLambdaOctave); ++i) {
    step = step * kRatio >> 32U;
  }
  return static_cast<int>(step >> (12 + index / (2 * kLambdaOctave)));
}

Frame::Frame(const Model& weights, Size visible)
    : model(weights),
      kernels(weights.kernels()),
      size(padded(visible)),
      trees{divide_up(size.width, kTreeLog), divide_up(size.height, kTreeLog)},
      prediction(make_planes<uint8_t>(size)),
      alternative(size),
      levels(make_planes<int16_t>(size)),
      unfiltered(make_planes<uint8_t>(size, 2)),
      side(plane_size(size, 1)),
      strengths(trees) {}

void Frame::begin(const FrameHeader& header, References sources,
                  std::shared_ptr<Reference> target) {
  intra = header.intra;
  references = std::move(sources);
  current = std::move(target);
  current->lambda_index = header.lambda_index;
  current->order = intra ? 0 : references[0]->order + 1;
  current->ages.fill(1);
  for (int i = 0; i < reference_count(); ++i) {
    current->ages[i] =
        static_cast<int>(std::min<int64_t>(current->order - references[i]->order, kMaxAge));
  }
  for (int plane = 0; plane < kPlanes; ++plane) {
    steps[plane] = quantizer_step(header.lambda_index, plane);
  }
}

bool Frame::precedes(Area area, int x, int y) const {
  if (x < 0 || y < 0 || x >= size.width || y >= size.height) {
    return false;
  }
  if (y >> kTreeLog != area.y >> kTreeLog) {
    return y < area.y;
  }
  if (x >> kTreeLog != area.x >> kTreeLog) {
    return x < area.x;
  }
  const bool beside = x < area.x + area.width() && y < area.y + area.height();
  return beside || z_order(x, y) < z_order(area.x, area.y);
}

const Unit* Frame::neighbour(Area area, int x, int y) const {
  return precedes(area, x, y) ? &current->unit_at(x, y) : nullptr;
}

const Unit* Frame::colocated(Area area) const {
  return intra ? nullptr
               : &references[0]->unit_at(area.x + area.width() / 2, area.y + area.height() / 2);
}

void Frame::place(const Unit& unit) {
  current->cells.fill(unit.area.x >> kCellLog, unit.area.y >> kCellLog, cells_of(unit.area.size()),
                      unit);
}

uint8_t Frame::lambda_input() const { return static_cast<uint8_t>(current->lambda_index / 16); }

uint8_t Frame::lambda_change_input() const {
  if (intra) {
    return kMaxActivation;
  }
  const int change = current->lambda_index - references[0]->lambda_index;
  return static_cast<uint8_t>(std::clamp(56 + (change >> 3), 0, 112));
}

}  // namespace sluice::lite
