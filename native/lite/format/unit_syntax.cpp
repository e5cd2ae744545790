#include "lite/format/unit_syntax.h"

#include "lite/format/frame_syntax.h"
#include "lite/format/inter.h"
#include "lite/format/intra.h"
#include "lite/format/neighbourhood.h"

namespace sluice::lite {
namespace {

class UnitCoder {
 public:
  UnitCoder(Frame& frame, Channel& channel, Area area, const Features& shared)
      : frame_(frame),
        channel_(channel),
        around_(frame, area),
        features_(shared),
        unit_(channel.reading() ? Unit{.area = area} : frame.current->unit_at(area.x, area.y)) {}

  void code() {
    if (frame_.intra) {
      unit_.mode = Mode::kIntra;
    } else {
      code_mode_and_motion();
    }
    if (unit_.intra()) {
      code_direction();
    } else if (!frame_.light()) {
      if (channel_.reading()) {
        write_inter_prediction(frame_, unit_, 0);
      }
      write_alternative(frame_, unit_);
    }
    code_residual();
    if (channel_.reading()) {
      frame_.place(unit_);
    }
  }

 private:
  bool sees_prediction() const { return !unit_.intra() && !frame_.light(); }

  // Clears the inputs that belong to one symbol, and returns a writer for them.
  FeatureWriter own_inputs() {
    std::fill(features_.begin() + Neighbourhood::kSharedInputs, features_.end(), 0);
    return FeatureWriter(&features_[Neighbourhood::kSharedInputs]);
  }

  void code_mode_and_motion() {
    const Area area = unit_.area;
    const MergeList list(frame_, area);
    FeatureWriter out = own_inputs();
    out.add(16 * list.size());
    const Vector first = retarget(frame_, list[0][0], 0).vector;
    for (int index = 0; index < std::min(list.size(), 5); ++index) {
      out.add(32 * list[index][0].reference);
      out.add(32 * (list[index][1].reference + 1));
      out.add_log(
          retarget(frame_, list[index][0], 0).vector.distance(index == 0 ? Vector{} : first));
    }
    unit_.mode = channel_.choose(Kind::kMode, features_, around_.mode_context(), mode_choices(area),
                                 unit_.mode);
    if (unit_.mode == Mode::kMerge) {
      unit_.merge_index = channel_.choose(Kind::kMergeIndex, features_,
                                          context::kMergeIndex + context::size_class(area),
                                          list.size(), unit_.merge_index);
      unit_.motion = list[unit_.merge_index];
    } else if (!unit_.intra()) {
      for (int slot = 0; slot < (unit_.mode == Mode::kSingle ? 1 : 2); ++slot) {
        code_hypothesis(list, slot);
      }
    }
  }

  void code_hypothesis(const MergeList& list, int slot) {
    Hypothesis& hypothesis = unit_.motion[slot];
    FeatureWriter out = own_inputs();
    out.add_flag(unit_.mode == Mode::kDouble);
    out.add(slot == 0 ? 0 : 32 * (unit_.motion[0].reference + 1));
    out.add(32 * list[0][0].reference);
    out.add(32 * (list[0][1].reference + 1));
    for (const int reference : {1, 2}) {
      const Reference& older =
          *frame_.references[std::min(reference, frame_.reference_count() - 1)];
      out.add_signed((older.lambda_index - frame_.references[0]->lambda_index) >> 3);
    }
    hypothesis.reference =
        channel_.choose(Kind::kReference, features_, reference_context(unit_.mode, slot),
                        frame_.reference_count(), hypothesis.reference);

    const auto predictors = list.predictors(frame_, hypothesis.reference);
    out.add(32 + 2 * log_scale(std::abs(frame_.age(hypothesis.reference))));
    out.add_log(predictors[0].distance(predictors[1]));
    uint8_t& index = unit_.predictor_index[slot];
    index = channel_.choose(Kind::kReference, features_, context::kPredictor, 2, index);

    // The other predictor, and what the first hypothesis needed, hint at the difference's sign.
    const Vector base = predictors[index];
    const Vector other = predictors[1 - index];
    const Vector followed =
        slot == 0 ? base : retarget(frame_, unit_.motion[0], hypothesis.reference).vector;
    out.add_flag(index == 1);
    const auto code_difference = [&](int16_t Vector::*axis, int context, int before) {
      FeatureWriter hints = out;
      hints.add_flag(axis == &Vector::y);
      hints.add_log(std::abs(before));
      hints.add_signed(4 * (other.*axis - base.*axis));
      hints.add_signed(4 * (followed.*axis - base.*axis));
      hints.add_signed(2 * base.*axis);
      hints.add_log(std::abs(other.*axis - base.*axis));
      hints.add(32 * (base.*axis & 3));
      return channel_.code(Kind::kVector, features_, context, kSignedForm,
                           hypothesis.vector.*axis - base.*axis);
    };
    const int x = code_difference(&Vector::x, context::kVector, 0);
    const int y = code_difference(&Vector::y, vector_y_context(x), x);
    hypothesis.vector = Vector::clamped(base.x + x, base.y + y);
  }

  void code_direction() {
    LikelyDirections likely = likely_directions(frame_, unit_.area);
    FeatureWriter out = own_inputs();
    for (const int direction : {likely[1], likely[2]}) {
      out.add_flag(direction < kFirstAngle);
      out.add(3 * direction);
      out.add(12 * std::abs(direction - kHorizontal));
      out.add(12 * std::abs(direction - kVertical));
    }
    const int place = channel_.choose(
        Kind::kDirection, features_, context::kLikelyDirection + (frame_.intra ? 0 : 1),
        kLikelyDirections + 1,
        static_cast<int>(std::ranges::find(likely, unit_.direction) - likely.begin()));
    if (place < kLikelyDirections) {
      unit_.direction = static_cast<uint8_t>(likely[place]);
      return;
    }
    // The other 32 directions, in eight groups of four.
    int rank = unit_.direction - static_cast<int>(std::ranges::count_if(
                                     likely, [&](int other) { return other < unit_.direction; }));
    out.add_flag(true);
    const int group =
        channel_.choose(Kind::kDirection, features_, context::kDirectionGroup, 8, rank / 4);
    out.add_flag(true);
    out.add(16 * group);
    for (const int direction : {likely[1], likely[2]}) {
      out.add_signed(6 * (direction - 4 * group - 3));
    }
    rank = 4 * group +
           channel_.choose(Kind::kDirection, features_, context::kDirectionMember, 4, rank % 4);
    std::ranges::sort(likely);
    for (const int other : likely) {
      rank += rank >= other ? 1 : 0;
    }
    unit_.direction = static_cast<uint8_t>(rank);
  }

  // How detailed a part of an inter prediction is, and how much the second opinion differs.
  void describe_prediction(FeatureWriter& out, Area area) const {
    if (!sees_prediction()) {
      out.add_flag(unit_.intra() && unit_.direction < kFirstAngle);
      out.add(0);
      return;
    }
    const Pixels prediction = frame_.prediction[0].at(area.x, area.y);
    const Size size = area.size();
    out.add_log(area.width() < kCell
                    ? relative_to_step(frame_.quantizer(area),
                                       2 * frame_.kernels.sad(prediction, prediction.at(0, 1),
                                                              {size.width, size.height - 1}),
                                       size)
                    : texture(frame_, prediction, area));
    out.add_log(relative_to_step(
        frame_.quantizer(area),
        4 * frame_.kernels.sad(prediction, frame_.alternative.at(area.x, area.y), size), size));
  }

  void code_residual() {
    const Area area = unit_.area;
    FeatureWriter out = own_inputs();
    out.add_flag(unit_.intra());
    out.add_flag(unit_.mode == Mode::kMerge);
    out.add(16 * unit_.merge_index);
    out.add_flag(unit_.motion[1].used());
    out.add(32 * unit_.motion[0].reference);
    describe_prediction(out, area);
    const Residual residual =
        channel_.choose(Kind::kResidual, features_, around_.residual_context(unit_.mode),
                        residual_choices(area), unit_.residual());
    if (residual == Residual::kNone) {
      return;
    }
    for (int plane = 1; channel_.reading() && sees_prediction() && plane < kPlanes; ++plane) {
      write_inter_prediction(frame_, unit_, plane);
    }
    unit_.split = residual == Residual::kSplit;
    int coded = residual == Residual::kWhole ? 1 : 0;
    for (int index = 0; unit_.split && index < 4; ++index) {
      const Area quarter = area.quarter(index);
      FeatureWriter hints = out;
      hints.add_flag(true);
      hints.add_flag(index % 2 == 1);
      hints.add_flag(index / 2 == 1);
      hints.add_flag((coded & 1) != 0);
      hints.add_flag((coded & 2) != 0);
      hints.add_flag((coded & 4) != 0);
      describe_prediction(hints, quarter);
      coded |= channel_.choose(Kind::kCoded, features_, quarter_context(unit_, index), 2,
                               unit_.coded >> index & 1)
               << index;
      unit_.coded |= coded;
    }
    unit_.coded |= coded;
    if (frame_.current->tools.bases && unit_.has_luma()) {
      code_bases(out);
    }
    code_chroma_bits(out, residual);
  }

  void code_bases(FeatureWriter out) {
    const Area area = unit_.area;
    const Features before = features_;
    out.add(kMaxActivation);
    out.add_flag(unit_.split);
    for (const Unit* unit : {frame_.neighbour(area, area.x - 1, area.y),
                             frame_.neighbour(area, area.x, area.y - 1), frame_.colocated(area)}) {
      out.add_flag(unit != nullptr && unit->bases == Bases::kOther);
      out.add_flag(unit != nullptr && unit->bases == Bases::kNone);
    }
    out.add(3 * unit_.direction);
    unit_.bases = channel_.choose(Kind::kCoded, features_, around_.basis_context(unit_.intra()), 3,
                                  unit_.bases);
    features_ = before;
  }

  void code_chroma_bits(FeatureWriter out, Residual residual) {
    const Area area = unit_.area;
    out.add_flag(false);
    out.add_flag(residual == Residual::kChromaOnly);
    out.add(unit_.split ? 32 + 16 * count_bits(unit_.coded & Unit::kLumaBits) : 0);
    for (const Unit* unit :
         {frame_.neighbour(area, area.x - 1, area.y), frame_.neighbour(area, area.x, area.y - 1)}) {
      const int bits = unit == nullptr ? 0 : unit->chroma_bits();
      out.add_flag((bits & 1) != 0);
      out.add_flag((bits & 2) != 0);
    }
    for (const int plane : {1, 2}) {
      const Area block = area.in_plane(plane);
      const Pixels samples = frame_.prediction[plane].at(block.x, block.y);
      const Size size{block.width(), block.height() - 1};
      out.add_log(!sees_prediction()
                      ? 0
                      : relative_to_step(frame_.quantizer(area),
                                         8 * frame_.kernels.sad(samples, samples.at(0, 1), size),
                                         size));
    }
    // With no luma, some chroma must be coded.
    const int least = residual == Residual::kChromaOnly ? 1 : 0;
    const int bits = least + channel_.choose(Kind::kCoded, features_,
                                             chroma_context(unit_.area, unit_.intra(), residual),
                                             4 - least, unit_.chroma_bits() - least);
    unit_.coded |= bits << Unit::kFirstChromaBit;
  }

  Frame& frame_;
  Channel& channel_;
  Neighbourhood around_;
  Features features_;
  Unit unit_;
};

Partition partition_of(const Frame& frame, Area node) {
  const Area first = frame.current->unit_at(node.x, node.y).area;
  if (first.log_width == node.log_width) {
    return first.log_height == node.log_height ? Partition::kNone : Partition::kRows;
  }
  return first.log_height == node.log_height ? Partition::kColumns : Partition::kQuarters;
}

// How the last frame was divided here, and how much each quarter changed in it.
void describe_last_partition(const Frame& frame, Area node, Features& features) {
  FeatureWriter out(&features[Neighbourhood::kSharedInputs]);
  for (int index = 0; !frame.intra && index < 4; ++index) {
    const Area quarter = node.quarter(index);
    const Unit& unit = *frame.colocated(quarter);
    out.add(16 * (13 - unit.area.log_area()));
    if (frame.light()) {
      out.add(frame.references[0]->activity(quarter.x >> kCellLog, quarter.y >> kCellLog));
      continue;
    }
    const Pixels last = frame.references[0]->picture[0].at(quarter.x, quarter.y);
    const Pixels older = frame.references[std::min(1, frame.reference_count() - 1)]->picture[0].at(
        quarter.x, quarter.y);
    out.add_log(relative_to_step(frame.quantizer(node),
                                 frame.kernels.sad(last, older, quarter.size()), quarter.size()));
  }
}

void code_quadtree(Frame& frame, Channel& channel, Area node) {
  if (node.x >= frame.size.width || node.y >= frame.size.height) {
    return;
  }
  Partition partition = Partition::kQuarters;
  if (!must_split(frame, node)) {
    const Neighbourhood around(frame, node);
    Features features = around.features();
    partition = Partition::kNone;
    if (node.log_width > kCellLog) {
      describe_last_partition(frame, node, features);
      partition = channel.choose(Kind::kPartition, features, around.partition_context(),
                                 partition_choices(frame),
                                 channel.reading() ? partition : partition_of(frame, node));
    }
    if (partition == Partition::kNone) {
      UnitCoder(frame, channel, node, features).code();
      return;
    }
  }
  for (int index = 0; index < (partition == Partition::kQuarters ? 4 : 2); ++index) {
    if (partition == Partition::kQuarters) {
      code_quadtree(frame, channel, node.quarter(index));
    } else {
      const Area half = node.half(partition, index);
      UnitCoder(frame, channel, half, Neighbourhood(frame, half).features()).code();
    }
  }
}

}  // namespace

void code_units(Frame& frame, Channel& channel, int row) {
  if (row == 0) {
    code_tools(frame, channel);
  }
  for (int column = 0; column < frame.ctus.width; ++column) {
    frame.prefetch_colocated(ctu_at(column + 1, row));
    code_offset(frame, channel, column, row);
    code_quadtree(frame, channel, ctu_at(column, row));
  }
}

}  // namespace sluice::lite
