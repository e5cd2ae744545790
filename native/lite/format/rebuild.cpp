#include "lite/format/rebuild.h"

#include "lite/format/intra.h"

namespace sluice::lite {

void write_intra_prediction(Frame& frame, const Unit& unit, const Block& block) {
  Surround(frame, block.plane, block.area)
      .predict(unit.direction, frame.prediction[block.plane].at(block.area.x, block.area.y));
}

void rebuild_block(Frame& frame, const Unit& unit, const Block& block) {
  const Area area = block.area;
  const Pixels prediction = frame.prediction[block.plane].at(area.x, area.y);
  const Canvas to = frame.unfiltered[block.plane].at(area.x, area.y);
  if (is_coded(unit, block)) {
    add_residual(frame.kernels, block, frame.levels[block.plane].at(area.x, area.y),
                 frame.steps[block.plane], prediction, to);
  } else {
    frame.kernels.copy(prediction, to, area.size());
  }
}

void rebuild_row(Frame& frame, int row) {
  for_each_unit_in_row(frame, row, [&](const Unit& unit) {
    for_each_block(unit, [&](const Block& block) {
      if (unit.intra()) {
        write_intra_prediction(frame, unit, block);
      }
      rebuild_block(frame, unit, block);
    });
  });
}

}  // namespace sluice::lite
