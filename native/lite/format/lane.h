// One block on its way through its levels: what the networks see of it before each symbol.
#pragma once

#include <cstring>

#include "lite/format/channel.h"
#include "lite/format/intra.h"

namespace sluice::lite::levels {

// A block's inputs are 16 that never change, then 32 that follow its progress.
constexpr int kFixedInputs = 16;
// Zeros around a block's maps, so that every neighbour can be read.
constexpr int kMargin = 2;
constexpr int kMaxHint = 255;
// From version 2, so many zeros in a row make one symbol cover the next so many levels.
constexpr int kZerosBeforeRun = 4;
constexpr int kRunSpan = 8;
inline constexpr std::array<uint8_t, 11> kNoHints = {0, 0, 0, 0, 0, 0, 0, 32, 32, 32, 32};

inline constexpr auto kLogs = [] {
  std::array<uint8_t, 2 * kMaxHint + 2> logs{};
  for (unsigned value = 0; value < logs.size(); ++value) {
    logs[value] = static_cast<uint8_t>(std::min(2 * log_scale(value), kMaxActivation));
  }
  return logs;
}();

inline uint8_t logarithm(int value) { return kLogs[std::min<int>(value, kLogs.size() - 1)]; }
inline uint8_t centred(int value) { return static_cast<uint8_t>(32 + std::clamp(value, -32, 32)); }
inline int sign(int value) { return std::clamp(value, -1, 1); }

// What a level's neighbours need to know of it, packed so that one addition sums several fields.
// From the lowest bit: its magnitude up to 15 in eight bits, up to 3 in four, and its value within
// +-2 in four.
constexpr int kMaxKnown = 15;
inline constexpr auto kKnown = [] {
  std::array<int16_t, 2 * kMaxKnown + 1> known{};
  for (int level = -kMaxKnown; level <= kMaxKnown; ++level) {
    const int size = std::max(level, -level);
    known[level + kMaxKnown] =
        static_cast<int16_t>(size + 256 * std::min(size, 3) + 4096 * std::clamp(level, -2, 2));
  }
  return known;
}();

inline unsigned sizes(unsigned known) { return known & 0xffU; }
inline int capped_sizes(unsigned known) { return static_cast<int>(known >> 8U & 0xfU); }
inline unsigned centred_level(unsigned known) { return 32 + (known >> 8U & 0xf0U); }

inline bool is_surveyed(const Frame& frame, const Unit& unit) {
  return !unit.intra() && !frame.light();
}

inline bool follows_u(const Unit& unit, const Block& block) {
  return block.plane == 2 && (unit.chroma_bits() & 1) != 0;
}

class Lane {
 public:
  // `maps` holds map_values(frame, unit, block) zeros.
  Lane(Frame& frame, const Unit& unit, const Block& block, int16_t* maps)
      : area_(block.area),
        first_context_(context::first_level(context::level_set(unit, block), block.area)),
        order_(scan_of(block.area).order.data()),
        levels_(frame.levels_of(unit, block)),
        known_(View<int16_t>{maps, area_.width() + kMargin}.at(kMargin, kMargin)),
        prediction_(known_.at(0, area_.height() + 1)),
        hint_(prediction_.at(0, area_.height() + 1)),
        set_(context::level_set(unit, block)),
        run_limit_(frame.model.design().has_tools() ? (1 << area_.log_area()) - kRunSpan : 0),
        hinted_(is_surveyed(frame, unit) || follows_u(unit, block)) {
    if (is_surveyed(frame, unit)) {
      survey_prediction(frame, block);
    }
    if (follows_u(unit, block)) {
      hint_left_ = frame.kernels.magnify_levels(frame.levels_of(unit, chroma_block(unit, 1)), hint_,
                                                area_.size());
    }
    describe_block(frame, unit, block);
  }

  static int map_values(const Frame& frame, const Unit& unit, const Block& block) {
    const int maps = is_surveyed(frame, unit) || follows_u(unit, block) ? 3 : 1;
    return (block.area.width() + kMargin) * (maps * block.area.height() + kMargin + 4);
  }

  void begin(const Kernels& kernels, bool reading) {
    if (reading) {
      kernels.clear_levels(levels_, area_.size());
    } else {
      last_ = kernels.last_rank(levels_, scan_of(area_).ranks.data(), area_.size());
    }
  }

  void describe_next(Features& features, Symbol& symbol) const {
    const Frequency at = order_[rank_];
    const int16_t* here = known_.row(at.v) + at.u;
    const std::ptrdiff_t down = known_.stride;
    const unsigned left = here[-1];
    const unsigned above = here[-down];
    const unsigned corner = here[-1 - down];
    const unsigned far_left = here[-2];
    const unsigned far_above = here[-2 * down];
    const unsigned beside = here[1 - down] + here[down - 1];
    const unsigned far = corner + far_left + far_above;
    const unsigned farther =
        here[-2 - down] + here[-1 - 2 * down] + here[1 - 2 * down] + here[-2 - 2 * down];
    const int context = context::level(first_context_, at, capped_sizes(left + above),
                                       capped_sizes(far), count_ > 0);
    symbol = make_symbol(promised_ ? context::kPromised + set_ : context, kLevelForm,
                         levels_.row(at.v)[at.u], rank_ == last_);

    std::memcpy(features.data(), fixed_.data(), kFixedInputs);
    uint8_t* __restrict out = &features[kFixedInputs];
    const auto add = [&out](unsigned value) { *out++ = static_cast<uint8_t>(value); };
    add(at.u << 7 >> area_.log_width);
    add(at.v << 7 >> area_.log_height);
    add(kLogs[4 * at.u]);
    add(kLogs[4 * at.v]);
    add(kLogs[8 * sizes(left)]);
    add(kLogs[8 * sizes(above)]);
    add(kLogs[4 * sizes(corner)]);
    add(kLogs[4 * sizes(beside)]);
    add(kLogs[4 * sizes(far_left)]);
    add(kLogs[4 * sizes(far_above)]);
    add(kLogs[2 * sizes(far + farther)]);
    add(logarithm(2 * count_));
    add(logarithm(4 * (sum_ - count_)));
    add(promised_ ? kMaxActivation : logarithm(2 * run_));
    add(logarithm(recent_ >> 4));
    add(kLogs[4 * column_counts_[at.u]]);
    add(kLogs[4 * row_counts_[at.v]]);
    if (hinted_) {
      describe_hints(at, out);
    } else {
      std::memcpy(out, kNoHints.data(), kNoHints.size());
    }
    out += kNoHints.size();
    for (const unsigned known : {left, above, far_left, far_above}) {
      add(centred_level(known));
    }
  }

  // No branch depends on the level, which cannot be foreseen.
  void advance(const Symbol& symbol) {
    const Frequency at = order_[rank_++];
    const int value = symbol.value;
    const int16_t known = kKnown[std::clamp(value, -kMaxKnown, kMaxKnown) + kMaxKnown];
    const auto size = static_cast<int>(sizes(known));
    const int coded = static_cast<int>(value != 0);
    const int ends = coded & static_cast<int>(symbol.last != 0);
    levels_.row(at.v)[at.u] = static_cast<int16_t>(value);
    known_.row(at.v)[at.u] = known;
    promised_ = false;
    count_ += coded;
    sum_ += size;
    recent_ += 128 * size - (recent_ >> 3);
    run_ = (run_ + 1) & (coded - 1);
    column_counts_[at.u] += coded;
    row_counts_[at.v] += coded;
    if (hinted_) {
      const int prediction = prediction_.row(at.v)[at.u];
      const int hint = hint_.row(at.v)[at.u];
      prediction_left_ -= std::abs(prediction);
      hint_left_ -= std::abs(hint);
      prediction_agreement_ =
          std::clamp(prediction_agreement_ + sign(value) * sign(prediction / 8), -8, 8);
      hint_agreement_ = std::clamp(hint_agreement_ + sign(value) * sign(hint / 2), -8, 8);
    }
    if (rank_ - ends == 1 << area_.log_area()) {
      throw Damaged("a block's levels run past its end");
    }
    ended_ = ends != 0;
  }

  bool ended() const { return ended_; }

  bool wants_run() const { return run_ >= kZerosBeforeRun && rank_ < run_limit_ && !promised_; }

  // A run's value is 0 if the next kRunSpan levels are all zero, and else the place of the first
  // that is not, counted from 1.
  void describe_run(Features& features, Symbol& symbol, bool reading) const {
    int value = 0;
    for (int place = kRunSpan; !reading && place > 0; --place) {
      const Frequency at = order_[rank_ + place - 1];
      value = levels_.row(at.v)[at.u] != 0 ? place : value;
    }
    symbol = make_symbol(context::kRun + 2 * set_ + (run_ > kRunSpan ? 1 : 0), kRunSpan + 1, value);

    std::memcpy(features.data(), fixed_.data(), kFixedInputs);
    uint8_t* __restrict out = &features[kFixedInputs];
    const std::ptrdiff_t down = known_.stride;
    for (int place = 0; place < kRunSpan; ++place) {
      const Frequency at = order_[rank_ + place];
      const int16_t* here = known_.row(at.v) + at.u;
      const unsigned near = here[-1] + here[-down];
      const unsigned far = here[-1 - down] + here[-2] + here[-2 * down];
      out[place] = kLogs[8 * sizes(near) + 3 * sizes(far)];
      out[kRunSpan + place] =
          kLogs[2 * (column_counts_[at.u] + row_counts_[at.v] + (at.u * at.v == 0 ? 2 : 0))];
      out[2 * kRunSpan + place] =
          hinted_
              ? kLogs[std::abs(prediction_.row(at.v)[at.u]) / 2 + std::abs(hint_.row(at.v)[at.u])]
              : 0;
    }
    const Frequency at = order_[rank_];
    FeatureWriter rest(out + 3 * kRunSpan);
    rest.add(at.u << 7 >> area_.log_width);
    rest.add(at.v << 7 >> area_.log_height);
    rest.add(logarithm(rank_ >> 2));
    rest.add(logarithm(2 * count_));
    rest.add(logarithm(4 * (sum_ - count_)));
    rest.add(logarithm(run_));
    rest.add(logarithm(recent_ >> 2));
    rest.add(32 * set_);
  }

  void advance_run(const Symbol& symbol, Channel& channel) {
    const int zeros = symbol.value == 0 ? kRunSpan : symbol.value - 1;
    promised_ = symbol.value != 0;
    for (int place = 0; !channel.reading() && place < zeros + (promised_ ? 1 : 0); ++place) {
      channel.imply(plain_symbol(rank_ + place));
    }
    for (int place = 0; hinted_ && place < zeros; ++place) {
      const Frequency at = order_[rank_ + place];
      prediction_left_ -= std::abs(prediction_.row(at.v)[at.u]);
      hint_left_ -= std::abs(hint_.row(at.v)[at.u]);
    }
    rank_ += zeros;
    run_ += zeros;
    recent_ -= recent_ * zeros / 12;
  }

  // Notes the density of a finished luma block's levels in the cells that it covers.
  void record_activity(Grid<uint8_t>& activity) const {
    const int density = logarithm((sum_ << 10 >> area_.log_area()) + 1);
    activity.fill(area_.x >> kCellLog, area_.y >> kCellLog,
                  {divide_up(area_.width(), kCellLog), divide_up(area_.height(), kCellLog)},
                  static_cast<uint8_t>(density));
  }

 private:
  // What a level within a run would have been coded as by itself.
  Symbol plain_symbol(int rank) const {
    const Frequency at = order_[rank];
    const int16_t* here = known_.row(at.v) + at.u;
    const std::ptrdiff_t down = known_.stride;
    const int near = capped_sizes(here[-1] + here[-down]);
    const int far = capped_sizes(here[-1 - down] + here[-2] + here[-2 * down]);
    return make_symbol(context::level(first_context_, at, near, far, count_ > 0), kLevelForm,
                       levels_.row(at.v)[at.u], rank == last_);
  }

  void describe_hints(Frequency at, uint8_t* __restrict out) const {
    const int16_t* prediction = prediction_.row(at.v) + at.u;
    const int16_t* hint = hint_.row(at.v) + at.u;
    const auto pair = [down = known_.stride](const int16_t* map, int way) {
      return std::abs(map[way]) + std::abs(map[way * down]);
    };
    const auto add = [&out](int value) { *out++ = static_cast<uint8_t>(value); };
    add(logarithm(std::abs(*prediction)));
    add(logarithm(pair(prediction, 1) >> 1));
    add(logarithm(pair(prediction, -1) >> 1));
    add(logarithm(prediction_left_ >> 4));
    add(logarithm(std::abs(*hint)));
    add(logarithm((pair(hint, 1) + pair(hint, -1)) >> 1));
    add(logarithm(hint_left_ >> 3));
    add(centred(*prediction));
    add(centred(2 * *hint));
    add(centred(std::clamp<int>(*prediction, -16, 16) * prediction_agreement_ >> 2));
    add(centred(std::clamp<int>(*hint, -16, 16) * hint_agreement_ >> 2));
  }

  void survey_prediction(const Frame& frame, const Block& block) {
    const Pixels prediction = frame.prediction[block.plane].at(area_.x, area_.y);
    // Without its mean, which a sine basis would spread over every frequency.
    std::array<Sample, kMaxTransform> flat{};
    const Pixels mean{flat.data(), 0};
    flat.fill(static_cast<Sample>(frame.kernels.sad(prediction, mean, area_.size()) << kExtraBits >>
                                  area_.log_area()));
    const int gain = (1 << 22) / frame.step(block);
    Coefficients coefficients;
    forward_transform(frame.kernels, block, prediction, mean, coefficients);
    prediction_left_ =
        frame.kernels.rescale(coefficients.values.data(), gain, prediction_, area_.size());
    if (block.plane == 0) {
      forward_transform(frame.kernels, block, frame.alternative.at(area_.x, area_.y), prediction,
                        coefficients);
      hint_left_ = frame.kernels.rescale(coefficients.values.data(), gain, hint_, area_.size());
    }
  }

  void describe_block(const Frame& frame, const Unit& unit, const Block& block) {
    const int shift = kCellLog - subsampling(block.plane);
    const int cell_x = (area_.x + area_.width() / 2) >> shift;
    const int cell_y = (area_.y + area_.height() / 2) >> shift;
    FeatureWriter out(fixed_.data());
    out.add(32 * (area_.log_width - 2));
    out.add(32 * (area_.log_height - 2));
    out.add(frame.quantizer(unit.area).lambda_input);
    out.add(frame.quantizer(unit.area).lambda_change_input);
    out.add(frame.intra ? 0 : frame.references[0]->activity(cell_x, cell_y));
    out.add(16 * count_bits(unit.coded & Unit::kLumaBits));
    out.add(32 * count_bits(unit.chroma_bits()));
    out.add_flag(block.plane == 0 ? unit.split : block.plane == 2);
    if (block.plane == 0) {
      out.add(32 * static_cast<int>(block.horizontal));
      out.add(32 * static_cast<int>(block.vertical));
    } else {
      out.add(frame.current->activity(cell_x, cell_y));
      out.add_flag(unit.intra());
    }
    const bool angular = unit.direction >= kFirstAngle;
    out.add_flag(unit.intra() ? angular : unit.mode == Mode::kMerge);
    out.add(unit.intra() ? 8 * std::abs(unit.direction - kHorizontal)
                         : 32 * unit.motion[0].reference);
    out.add(unit.intra() ? 8 * std::abs(unit.direction - kVertical)
                         : 32 * (unit.motion[1].reference + 1));
    for (const Unit* other : {frame.neighbour(unit.area, unit.area.x - 1, unit.area.y),
                              frame.neighbour(unit.area, unit.area.x, unit.area.y - 1)}) {
      out.add(other == nullptr || other->coded == 0
                  ? 0
                  : 16 * (13 - other->area.log_area()) + (other->split ? 16 : 0));
    }
    // The row of CTUs above is complete.
    const int row_top = cell_y >> (kCtuLog - kCellLog) << (kCtuLog - kCellLog);
    out.add(row_top == 0 ? 0 : frame.current->activity(cell_x, row_top - 1));
  }

  Area area_;
  int first_context_;
  const Frequency* order_;
  View<int16_t> levels_;
  // Three maps by frequency, one below the other.
  View<int16_t> known_;       // the levels coded so far, from kKnown
  View<int16_t> prediction_;  // the prediction's coefficients, in 16ths of a step
  View<int16_t> hint_;  // for luma the same of the second opinion's difference; for V, U's levels
  int set_;
  int run_limit_;  // no run starts at this rank, or later
  bool hinted_;    // whether those two are there
  std::array<uint8_t, kFixedInputs> fixed_{};
  std::array<uint8_t, kMaxTransform> column_counts_{};
  std::array<uint8_t, kMaxTransform> row_counts_{};
  bool ended_ = false;
  bool promised_ = false;  // a run has said that the next level is not zero
  int rank_ = 0;
  int last_ = 0;
  int count_ = 0;   // of levels other than zero
  int sum_ = 0;     // of their magnitudes
  int run_ = 0;     // zeros since the last of them
  int recent_ = 0;  // a running mean of magnitudes, in 1024ths
  int prediction_left_ = 0;
  int hint_left_ = 0;
  int prediction_agreement_ = 0;  // of signs so far
  int hint_agreement_ = 0;
};

}  // namespace sluice::lite::levels
