#include "lite/format/neighbourhood.h"

#include "lite/format/inter.h"

namespace sluice::lite {
namespace {

void describe(FeatureWriter& out, const Unit* unit) {
  const Unit none;
  const Unit& known = unit == nullptr ? none : *unit;
  out.add(unit == nullptr ? 0 : 16 * (13 - known.area.log_area()));
  out.add_flag(known.intra());
  out.add_flag(known.mode == Mode::kSingle || known.mode == Mode::kDouble);
  out.add(known.coded == 0 ? 0 : 32 + 16 * known.coded_blocks());
}

// How far apart two units move in one frame.
int disagreement(const Frame& frame, const Unit* a, const Unit* b) {
  if (a == nullptr || b == nullptr || a->intra() || b->intra()) {
    return 0;
  }
  return retarget(frame, a->motion[0], 0).vector.distance(retarget(frame, b->motion[0], 0).vector);
}

}  // namespace

int texture(const Frame& frame, Pixels samples, Area area) {
  const Size size = area.size();
  // Each half is compared with the samples one step toward the other, to stay inside the block.
  const Size half{size.width / 2, size.height};
  const int across =
      frame.kernels.sad(samples, samples.at(1, 0), half) +
      frame.kernels.sad(samples.at(half.width, 0), samples.at(half.width - 1, 0), half);
  const int down = frame.kernels.sad(samples, samples.at(0, 1), {size.width, size.height - 1});
  return relative_to_step(frame.quantizer(area), across + down, size);
}

Features Neighbourhood::features() const {
  const int right = area_.x + area_.width();
  const int bottom = area_.y + area_.height();
  const Unit* lower_left = frame_.neighbour(area_, area_.x - 1, bottom - 1);
  const Unit* upper_right = frame_.neighbour(area_, right - 1, area_.y - 1);

  Features features{};
  FeatureWriter out(features.data());
  out.add(32 * (area_.log_width - kCellLog));
  out.add(32 * (area_.log_height - kCellLog));
  out.add(frame_.quantizer(area_).lambda_input);
  out.add(frame_.quantizer(area_).lambda_change_input);
  // Which sibling this is: the last ones are seldom like all the others.
  out.add_flag((area_.x & area_.width()) != 0);
  out.add_flag((area_.y & area_.height()) != 0);
  for (const Unit* unit : {left_, above_, lower_left, upper_right, frame_.colocated(area_)}) {
    describe(out, unit);
  }
  if (frame_.intra) {
    return features;
  }
  const Reference& last = *frame_.references[0];
  int activity = 0;
  for (int index = 0; index < 4; ++index) {
    const Area quarter = area_.quarter(index);
    activity += last.activity((quarter.x + quarter.width() / 2) >> kCellLog,
                              (quarter.y + quarter.height() / 2) >> kCellLog);
  }
  out.add(activity / 4);
  out.add_log(frame_.light() ? 0 : texture(frame_, last.picture[0].at(area_.x, area_.y), area_));
  out.add_log(disagreement(frame_, lower_left, upper_right));
  out.add_log(disagreement(frame_, left_, lower_left) + disagreement(frame_, above_, upper_right));
  const Unit* moving = left_ != nullptr ? left_ : above_;
  out.add_log(moving == nullptr ? 0 : moving->motion[0].vector.distance({}));
  out.add(frame_.model.design().has_pyramid()
              ? pace_input(frame_)
              : 2 * log_scale(frame_.age(frame_.reference_count() - 1)));
  return features;
}

}  // namespace sluice::lite
