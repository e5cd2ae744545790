#include "lite/format/frame.h"

namespace sluice::lite {
namespace {

constexpr int kMaxAge = 64;

Size cells_of(Size size) { return {size.width >> kCellLog, size.height >> kCellLog}; }

constexpr int kStepPeriod = 2 * kLambdaOctave;

constexpr auto kSteps = [] {
  constexpr uint64_t kRatio = 4281697461;  // 2^32 * 2^(-1/224)
  std::array<std::array<uint64_t, kStepPeriod>, kDesigns.size()> tables{};
  for (const Design& design : kDesigns) {
    auto& steps = tables[design.version - 1];
    steps[0] = static_cast<uint64_t>(design.step_at_one) << 20U;
    for (int i = 1; i < kStepPeriod; ++i) {
      steps[i] = steps[i - 1] * kRatio >> 32U;
    }
  }
  return tables;
}();

// In 256ths of a level.
int step_at(const Design& design, int index) {
  return static_cast<int>(kSteps[design.version - 1][index % kStepPeriod] >>
                          (12 + index / kStepPeriod));
}

Quantizer quantizer_of(const Frame& frame, int column, int row) {
  const int index = frame.current->ctu_lambda_index(column, row);
  const Design& design = frame.model.design();
  const int chroma_step = step_at(design, index + design.chroma_offset);
  int change_input = kMaxActivation;
  if (!frame.intra) {
    const int change = index - frame.references[0]->ctu_lambda_index(column, row);
    change_input = std::clamp(56 + (change >> 3), 0, 112);
  }
  return {{step_at(design, index), chroma_step, chroma_step},
          static_cast<uint8_t>(index / 16),
          static_cast<uint8_t>(change_input)};
}

}  // namespace

Reference::Reference(Size visible)
    : size(visible),
      picture(make_planes<Sample>(padded(visible), kBorder)),
      cells(cells_of(padded(visible))),
      activity(cells_of(padded(visible))),
      map(ctus_of(visible)) {}

Frame::Frame(const Model& weights, Size visible)
    : model(weights),
      kernels(weights.kernels()),
      size(padded(visible)),
      ctus(ctus_of(size)),
      quantizers(ctus),
      prediction(make_planes<Sample>(size)),
      alternative(size),
      prepared(ctus),
      unfiltered(make_planes<Sample>(size, 2)),
      strengths(ctus),
      chroma_filtered(ctus) {
  for (int plane = 0; plane < kPlanes; ++plane) {
    levels[plane].resize(ctus.width * ctus.height * kCtu * kCtu >> 2 * subsampling(plane));
  }
}

void Frame::begin(const FrameHeader& header, References sources,
                  std::shared_ptr<Reference> target) {
  intra = header.intra;
  references = std::move(sources);
  current = std::move(target);
  current->lambda_index = header.lambda_index;
  layer = header.layer;
  current->order = header.number;
  current->ages.fill(1);
  for (int i = 0; i < reference_count(); ++i) {
    const int64_t age =
        std::clamp<int64_t>(current->order - references[i]->order, -kMaxAge, kMaxAge);
    current->ages[i] = age == 0 ? 1 : static_cast<int>(age);
    pictures[i] = &references[i]->picture;
  }
  chroma_filtered.fill(0, 0, ctus, 1);
  current->tools = {};
  for (int row = 0; row < ctus.height; ++row) {
    for (int column = 0; column < ctus.width; ++column) {
      current->map(column, row) = intra ? 0 : references[0]->map(column, row);
      quantizers(column, row) = quantizer_of(*this, column, row);
    }
  }
}

void Frame::apply_fades() {
  for (int index = 0; index < std::min(reference_count(), 2); ++index) {
    const Fade fade = current->tools.fades[index];
    if (fade == Fade{}) {
      continue;
    }
    if (faded[index][0].size() != size) {
      faded[index] = make_planes<Sample>(size, kBorder);
    }
    for (int plane = 0; plane < kPlanes; ++plane) {
      Grid<Sample>& to = faded[index][plane];
      for (int y = 0; y < to.size().height; ++y) {
        const Sample* row = references[index]->picture[plane].at(0, y).data;
        std::transform(row, row + to.size().width, to.at(0, y).data, [=](int sample) {
          return static_cast<Sample>(fade.apply(sample, plane == 0, kExtraBits));
        });
      }
      to.extend(0, to.size().height);
    }
    pictures[index] = &faded[index];
  }
}

void Frame::set_offset(int column, int row, int offset) {
  current->map(column, row) = static_cast<int8_t>(std::clamp(offset, -kMaxOffset, kMaxOffset));
  quantizers(column, row) = quantizer_of(*this, column, row);
}

void Frame::prefetch_colocated(Area ctu) const {
  for (int y = ctu.y; !intra && y < std::min(ctu.y + kCtu, size.height); y += kCell) {
    for (int x = ctu.x; x < std::min(ctu.x + kCtu, size.width); x += 2 * kCell) {
      __builtin_prefetch(&references[0]->unit_at(x, y));
    }
  }
}

void Frame::place(const Unit& unit) {
  current->cells.fill(unit.area.x >> kCellLog, unit.area.y >> kCellLog, cells_of(unit.area.size()),
                      unit);
}

}  // namespace sluice::lite
