#include "lite/search/residual.h"

#include "lite/format/inter.h"
#include "lite/format/rebuild.h"
#include "lite/search/quantize.h"

namespace sluice::lite {
namespace {

// About what it takes to announce a block.
constexpr float kFlagBits = 1.5F;

// Whether an error is too small for any level to pay.
bool negligible(float error) { return error < 2 * kBitsPerSquaredStep; }

void set_coded(Unit& unit, const Block& block, bool coded) {
  unit.coded =
      static_cast<uint8_t>((unit.coded & ~(1U << block.bit)) | (coded ? 1U << block.bit : 0));
}

float quantize_in_frame(const Job& job, const Unit& unit, const Block& block) {
  const Area area = block.area;
  return quantize(job, unit, block, job.frame.prediction[block.plane].at(area.x, area.y),
                  job.frame.levels[block.plane].at(area.x, area.y));
}

}  // namespace

float residual_flag_bits(const Job& job, const Neighbourhood& around, const Unit& unit) {
  const Residual residual = unit.residual();
  float bits =
      job.costs.choice(around.residual_context(unit.mode), residual_choices(unit.area), residual);
  if (residual == Residual::kNone) {
    return bits;
  }
  for (int index = 0; unit.split && index < 4; ++index) {
    bits += job.costs.choice(quarter_context(unit, index), 2, unit.coded >> index & 1);
  }
  const int least = residual == Residual::kChromaOnly ? 1 : 0;
  return bits + job.costs.choice(chroma_context(unit.area, unit.intra(), residual), 4 - least,
                                 unit.chroma_bits() - least);
}

void InterTrial::start(const Job& job, MotionCache& cache, const Neighbourhood& around,
                       const Unit& unit, float header_bits) {
  base_cost_ = header_bits;
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Area area = unit.area.in_plane(plane);
    const Canvas spare = spare_[plane].view();
    if (plane == 0) {
      job.kernels.copy(cache.predict(job, area, unit.motion, spare_[1].view()), spare, area.size());
    }
    prediction_[plane] =
        plane == 0 ? spare : predict_inter(job.frame, plane, area, unit.motion, spare);
    errors_[plane] = job.error(plane, area, prediction_[plane]);
    base_cost_ += errors_[plane];
  }
  best_ = {unit, base_cost_ + residual_flag_bits(job, around, unit)};
}

void InterTrial::try_luma(const Job& job, const Neighbourhood& around, bool split) {
  Unit unit = best_.unit;
  unit.split = split;
  unit.coded = 0;
  float cost = base_cost_;
  for (int index = 0; !negligible(errors_[0]) && index < luma_blocks(unit); ++index) {
    const Block block = luma_block(unit, index);
    const Pixels prediction =
        prediction_[0].at(block.area.x - unit.area.x, block.area.y - unit.area.y);
    const float saving = quantize(job, unit, block, prediction, {});
    if (saving > (split ? kFlagBits / 2 : 0)) {
      set_coded(unit, block, true);
      cost -= saving;
    }
  }
  if (unit.coded != 0) {
    best_.keep_cheaper({unit, cost + residual_flag_bits(job, around, unit)});
  }
}

void InterTrial::try_chroma(const Job& job, const Neighbourhood& around) {
  Unit unit = best_.unit;
  float cost = best_.cost - residual_flag_bits(job, around, unit);
  for (const int plane : {1, 2}) {
    const Block block = chroma_block(unit, plane);
    const float saving =
        negligible(errors_[plane]) ? 0 : quantize(job, unit, block, prediction_[plane], {});
    if (saving > kFlagBits) {
      set_coded(unit, block, true);
      cost -= saving;
      best_.keep_cheaper({unit, cost + residual_flag_bits(job, around, unit)});
    }
  }
}

float code_intra_block(const Job& job, Unit& unit, const Block& block) {
  Frame& frame = job.frame;
  const Area area = block.area;
  write_intra_prediction(frame, unit, block);
  const float error =
      job.error(block.plane, area, frame.prediction[block.plane].at(area.x, area.y));
  const float saving = negligible(error) ? 0 : quantize_in_frame(job, unit, block);
  const bool coded = saving > (block.plane == 0 ? 0 : kFlagBits);
  set_coded(unit, block, coded);
  rebuild_block(frame, unit, block);
  return error - (coded ? saving : 0);
}

void commit(const Job& job, Unit unit) {
  if (unit.intra()) {
    for_each_block(unit, [&](const Block& block) { code_intra_block(job, unit, block); });
  } else {
    write_inter_prediction(job.frame, unit);
    for_each_block(unit, [&](const Block& block) {
      set_coded(unit, block, is_coded(unit, block) && quantize_in_frame(job, unit, block) > 0);
      rebuild_block(job.frame, unit, block);
    });
  }
  job.frame.place(unit);
}

}  // namespace sluice::lite
