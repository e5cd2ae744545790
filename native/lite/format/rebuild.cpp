#include "lite/format/rebuild.h"

#include "lite/format/inter.h"
#include "lite/format/intra.h"

namespace sluice::lite {
namespace {

// Whether this block's plane of an inter unit is still to be predicted: the syntax predicts only
// what its symbols need to see.
bool is_predicted_late(const Frame& frame, const Unit& unit, const Block& block) {
  return block.plane == 0 ? frame.light() && block.bit == 0 : frame.light() || unit.coded == 0;
}

}  // namespace

void write_intra_prediction(Frame& frame, const Unit& unit, const Block& block) {
  Surround(frame, block.plane, block.area)
      .predict(unit.direction, frame.prediction[block.plane].at(block.area.x, block.area.y));
}

void rebuild_block(Frame& frame, const Unit& unit, const Block& block) {
  const Area area = block.area;
  const Pixels prediction = frame.prediction[block.plane].at(area.x, area.y);
  const Canvas to = frame.unfiltered[block.plane].at(area.x, area.y);
  if (is_coded(unit, block)) {
    add_residual(frame.kernels, block, frame.levels_of(unit, block), frame.step(block), prediction,
                 to);
  } else {
    frame.kernels.copy(prediction, to, area.size());
  }
}

void rebuild_row(Frame& frame, int row) {
  for_each_unit_in_row(frame, row, [&](const Unit& unit) {
    for_each_block(unit, [&](const Block& block) {
      if (unit.intra()) {
        write_intra_prediction(frame, unit, block);
      } else if (is_predicted_late(frame, unit, block)) {
        write_inter_prediction(frame, unit, block.plane);
      }
      rebuild_block(frame, unit, block);
    });
  });
}

}  // namespace sluice::lite
