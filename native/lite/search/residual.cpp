#include "lite/search/residual.h"

#include "lite/format/inter.h"
#include "lite/format/rebuild.h"
#include "lite/search/quantize.h"

namespace sluice::lite {
namespace {

// About what it takes to announce a block.
constexpr float kFlagBits = 1.5F;

// Whether an error is too small for any level to pay.
bool negligible(const Job& job, float error) {
  return error < job.effort.negligible * job.step_bits;
}

void set_coded(Unit& unit, const Block& block, bool coded) {
  unit.coded =
      static_cast<uint8_t>((unit.coded & ~(1U << block.bit)) | (coded ? 1U << block.bit : 0));
}

float quantize_in_frame(const Job& job, const Unit& unit, const Block& block) {
  const Area area = block.area;
  return quantize(job, unit, block, job.frame.prediction[block.plane].at(area.x, area.y),
                  job.frame.levels_of(unit, block));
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
  if (job.frame.current->tools.bases && unit.has_luma()) {
    bits += job.costs.choice(around.basis_context(unit.intra()), 3, unit.bases);
  }
  const int least = residual == Residual::kChromaOnly ? 1 : 0;
  return bits + job.costs.choice(chroma_context(unit.area, unit.intra(), residual), 4 - least,
                                 unit.chroma_bits() - least);
}

bool is_sparse(const Job& job, Area area, Pixels prediction) {
  const int sad = job.kernels.sad(job.original(0, area), prediction, area.size());
  return static_cast<float>(sad) <
         kSparseRatio * static_cast<float>(
                            job.kernels.satd(job.original(0, area), prediction, area.size(), 1));
}

bool InterTrial::is_sparse(const Job& job) const {
  return !negligible(job, errors_[0] / 4) && lite::is_sparse(job, best_.unit.area, prediction_[0]);
}

void InterTrial::start(const Job& job, MotionCache& cache, const Neighbourhood& around,
                       const Unit& unit, float header_bits) {
  base_cost_ = header_bits;
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Area area = unit.area.in_plane(plane);
    const Canvas spare = spare_[plane].view();
    if (plane == 0) {
      job.kernels.copy(cache.predict(job, area, unit.motion, spare_[1].view(), true), spare,
                       area.size());
    }
    prediction_[plane] =
        plane == 0 ? spare : predict_inter(job.frame, plane, area, unit.motion, spare);
    errors_[plane] = job.error(plane, area, prediction_[plane]);
    base_cost_ += errors_[plane];
  }
  best_ = {unit, base_cost_ + residual_flag_bits(job, around, unit)};
}

void InterTrial::try_luma(const Job& job, const Neighbourhood& around, bool split, Bases bases) {
  Unit unit = best_.unit;
  unit.bases = bases;
  unit.split = split;
  unit.coded = 0;
  float cost = base_cost_;
  for (int index = 0; !negligible(job, errors_[0]) && index < luma_blocks(unit); ++index) {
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
        negligible(job, errors_[plane]) ? 0 : quantize(job, unit, block, prediction_[plane], {});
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
  const float saving = negligible(job, error) ? 0 : quantize_in_frame(job, unit, block);
  const bool coded = saving > (block.plane == 0 ? 0 : kFlagBits);
  set_coded(unit, block, coded);
  rebuild_block(frame, unit, block);
  return error - (coded ? saving : 0);
}

void commit(const Job& job, MotionCache& cache, Unit unit) {
  Frame& frame = job.frame;
  if (unit.intra()) {
    for_each_block(unit, [&](const Block& block) { code_intra_block(job, unit, block); });
  } else {
    for (int plane = 0; plane < kPlanes; ++plane) {
      const Area area = unit.area.in_plane(plane);
      const Canvas to = frame.prediction[plane].at(area.x, area.y);
      const Pixels from = plane == 0 ? cache.predict(job, area, unit.motion, to, true)
                                     : predict_inter(frame, plane, area, unit.motion, to);
      if (from.data != to.data) {
        job.kernels.copy(from, to, area.size());
      }
    }
    // A quick search leaves it open which blocks have levels.
    const bool open = job.effort.quick;
    if (open) {
      unit.split = !unit.area.fits_transform();
      unit.coded = 0;
    }
    for_each_block(unit, [&](const Block& block) {
      const Area area = block.area;
      const bool tried =
          open ? !negligible(job, job.error(block.plane, area,
                                            frame.prediction[block.plane].at(area.x, area.y)))
               : is_coded(unit, block);
      set_coded(unit, block, tried && quantize_in_frame(job, unit, block) > (open ? kFlagBits : 0));
      rebuild_block(frame, unit, block);
    });
    unit.split = unit.split && unit.has_luma();
  }
  unit.bases = unit.has_luma() ? unit.bases : Bases::kUsual;
  frame.place(unit);
}

}  // namespace sluice::lite
