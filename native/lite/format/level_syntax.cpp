#include "lite/format/level_syntax.h"

#include <cstring>

#include "lite/format/intra.h"
#include "lite/format/rebuild.h"

namespace sluice::lite {
namespace {

// A block's inputs are 16 that never change, then 32 that follow its progress.
constexpr int kFixedInputs = 16;
// Zeros around a block's maps, so that every neighbour can be read.
constexpr int kMargin = 2;
constexpr int kMaxHint = 255;

constexpr auto kLogs = [] {
  std::array<uint8_t, 2 * kMaxHint + 2> logs{};
  for (unsigned value = 0; value < logs.size(); ++value) {
    logs[value] = static_cast<uint8_t>(std::min(2 * log_scale(value), kMaxActivation));
  }
  return logs;
}();

uint8_t logarithm(int value) { return kLogs[std::min<int>(value, kLogs.size() - 1)]; }
uint8_t centred(int value) { return static_cast<uint8_t>(32 + std::clamp(value, -32, 32)); }
int sign(int value) { return std::clamp(value, -1, 1); }

// One block on its way through its levels.
class Lane {
 public:
  // `maps` holds map_values(block.area) zeros.
  Lane(Frame& frame, const Unit& unit, const Block& block, int16_t* maps)
      : area_(block.area),
        first_context_(context::first_level(level_kind(unit, block), block.area)),
        order_(scan_of(block.area).order.data()),
        levels_(frame.levels[block.plane].at(area_.x, area_.y)),
        known_(View<int16_t>{maps, area_.width() + kMargin}.at(kMargin, kMargin)),
        prediction_(known_.at(0, area_.height() + 1)),
        hint_(prediction_.at(0, area_.height() + 1)) {
    if (!unit.intra()) {
      survey_prediction(frame, block);
    }
    if (block.plane == 2 && (unit.chroma_bits() & 1) != 0) {
      take_hint_from(frame.levels[1].at(area_.x, area_.y));
    }
    describe_block(frame, unit, block);
  }

  static int map_values(Area area) {
    return (area.width() + kMargin) * (3 * area.height() + kMargin + 4);
  }

  void begin(bool reading) {
    const Scan& scan = scan_of(area_);
    int16_t last = 0;
    for (int v = 0; v < area_.height(); ++v) {
      if (reading) {
        std::fill_n(levels_.row(v), area_.width(), 0);
        continue;
      }
      const int16_t* ranks = &scan.ranks[v << area_.log_width];
      for (int u = 0; u < area_.width(); ++u) {
        last = std::max(last,
                        static_cast<int16_t>(ranks[u] & -static_cast<int>(levels_.row(v)[u] != 0)));
      }
    }
    last_ = last;
  }

  Symbol describe_next(Features& features) const {
    const Frequency at = order_[rank_];
    const int16_t* here = known_.row(at.v) + at.u;
    const int16_t* prediction = prediction_.row(at.v) + at.u;
    const int16_t* hint = hint_.row(at.v) + at.u;
    const std::ptrdiff_t down = known_.stride;
    const auto size = [here](std::ptrdiff_t offset) { return std::abs(here[offset]); };
    const auto pair = [down](const int16_t* map, int way) {
      return std::abs(map[way]) + std::abs(map[way * down]);
    };
    const auto capped = [&](std::ptrdiff_t offset) { return std::min(size(offset), 3); };
    const int far = size(-1 - down) + size(-2) + size(-2 * down);
    const int farther =
        size(-2 - down) + size(-1 - 2 * down) + size(1 - 2 * down) + size(-2 - 2 * down);

    std::memcpy(features.data(), fixed_.data(), kFixedInputs);
    uint8_t* out = &features[kFixedInputs];
    const auto add = [&out](int value) { *out++ = static_cast<uint8_t>(value); };
    add(at.u << 7 >> area_.log_width);
    add(at.v << 7 >> area_.log_height);
    add(logarithm(4 * at.u));
    add(logarithm(4 * at.v));
    add(logarithm(8 * size(-1)));
    add(logarithm(8 * size(-down)));
    add(logarithm(4 * size(-1 - down)));
    add(logarithm(4 * (size(1 - down) + size(down - 1))));
    add(logarithm(4 * size(-2)));
    add(logarithm(4 * size(-2 * down)));
    add(logarithm(2 * (far + farther)));
    add(logarithm(2 * count_));
    add(logarithm(4 * (sum_ - count_)));
    add(logarithm(2 * run_));
    add(logarithm(recent_ >> 4));
    add(logarithm(4 * column_counts_[at.u]));
    add(logarithm(4 * row_counts_[at.v]));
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
    add(centred(16 * here[-1]));
    add(centred(16 * here[-down]));
    add(centred(16 * here[-2]));
    add(centred(16 * here[-2 * down]));

    const int context =
        context::level(first_context_, at, capped(-1) + capped(-down),
                       capped(-1 - down) + capped(-2) + capped(-2 * down), count_ > 0);
    return make_symbol(context, SLUICE_LITE_LEVEL, levels_.row(at.v)[at.u], rank_ == last_);
  }

  // Returns whether the block goes on.
  bool advance(const Symbol& symbol) {
    const Frequency at = order_[rank_++];
    const int prediction = prediction_.row(at.v)[at.u];
    const int hint = hint_.row(at.v)[at.u];
    prediction_left_ -= std::abs(prediction);
    hint_left_ -= std::abs(hint);
    recent_ -= recent_ >> 3;
    ++run_;
    if (symbol.value != 0) {
      levels_.row(at.v)[at.u] = static_cast<int16_t>(symbol.value);
      const int level = std::clamp(symbol.value, -15, 15);
      known_.row(at.v)[at.u] = static_cast<int16_t>(level);
      ++count_;
      ++column_counts_[at.u];
      ++row_counts_[at.v];
      sum_ += std::abs(level);
      recent_ += 128 * std::abs(level);
      run_ = 0;
      const int polarity = sign(symbol.value);
      prediction_agreement_ =
          std::clamp(prediction_agreement_ + polarity * sign(prediction / 8), -8, 8);
      hint_agreement_ = std::clamp(hint_agreement_ + polarity * sign(hint / 2), -8, 8);
      if (symbol.last != 0) {
        return false;
      }
    }
    if (rank_ == 1 << area_.log_area()) {
      throw Damaged("a block's levels run past its end");
    }
    return true;
  }

  // Notes the density of a finished luma block's levels in the cells that it covers.
  void record_activity(Grid<uint8_t>& activity) const {
    const int density = logarithm((sum_ << 10 >> area_.log_area()) + 1);
    activity.fill(area_.x >> kCellLog, area_.y >> kCellLog,
                  {divide_up(area_.width(), kCellLog), divide_up(area_.height(), kCellLog)},
                  static_cast<uint8_t>(density));
  }

 private:
  void take_hint_from(View<const int16_t> u_levels) {
    for (int v = 0; v < area_.height(); ++v) {
      for (int u = 0; u < area_.width(); ++u) {
        const int hint = std::clamp(16 * u_levels.row(v)[u], -kMaxHint, kMaxHint);
        hint_.row(v)[u] = static_cast<int16_t>(hint);
        hint_left_ += std::abs(hint);
      }
    }
  }

  void survey_prediction(const Frame& frame, const Block& block) {
    const Pixels prediction = frame.prediction[block.plane].at(area_.x, area_.y);
    // Without its mean, which a sine basis would spread over every frequency.
    std::array<uint8_t, kMaxTransform> flat{};
    const Pixels mean{flat.data(), 0};
    flat.fill(static_cast<uint8_t>(frame.kernels.sad(prediction, mean, area_.size()) >>
                                   area_.log_area()));
    const int gain = (1 << 22) / frame.steps[block.plane];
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
    out.add(frame.lambda_input());
    out.add(frame.lambda_change_input());
    out.add(frame.intra ? 0 : frame.references[0]->activity(cell_x, cell_y));
    out.add(16 * std::popcount(unit.coded & Unit::kLumaBits));
    out.add(32 * std::popcount(static_cast<unsigned>(unit.chroma_bits())));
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
    // The row of trees above is complete.
    const int row_top = cell_y >> (kTreeLog - kCellLog) << (kTreeLog - kCellLog);
    out.add(row_top == 0 ? 0 : frame.current->activity(cell_x, row_top - 1));
  }

  Area area_;
  int first_context_;
  const Frequency* order_;
  View<int16_t> levels_;
  // Three maps by frequency, one below the other.
  View<int16_t> known_;       // the levels coded so far, within +-15
  View<int16_t> prediction_;  // the prediction's coefficients, in 16ths of a step
  View<int16_t> hint_;  // for luma the same of the second opinion's difference; for V, U's levels
  std::array<uint8_t, kFixedInputs> fixed_{};
  std::array<uint8_t, kMaxTransform> column_counts_{};
  std::array<uint8_t, kMaxTransform> row_counts_{};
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

struct CodedBlock {
  const Unit* unit;
  Block block;
};

void code_group(Frame& frame, Channel& channel, std::span<const CodedBlock> group) {
  size_t map_values = 0;
  for (const CodedBlock& coded : group) {
    map_values += Lane::map_values(coded.block.area);
  }
  // Kept, because fresh pages cost more than the work on them.
  thread_local std::vector<int16_t> maps;
  maps.assign(map_values, 0);
  std::vector<Lane> lanes;
  lanes.reserve(group.size());
  std::array<Lane*, kPassCapacity> running{};
  int count = 0;
  for (int16_t* next = maps.data(); const CodedBlock& coded : group) {
    running[count] = &lanes.emplace_back(frame, *coded.unit, coded.block, next);
    running[count++]->begin(channel.reading());
    next += Lane::map_values(coded.block.area);
  }

  const Kind kind = level_kind(*group[0].unit, group[0].block);
  Scratch<Features, kPassCapacity, 1> features;
  Scratch<Symbol, kPassCapacity, 1> symbols;
  while (count > 0) {
    for (int i = 0; i < count; ++i) {
      symbols.values[i] = running[i]->describe_next(features.values[i]);
    }
    channel.pass(kind, features.values.data(), symbols.values.data(), count);
    int kept = 0;
    for (int i = 0; i < count; ++i) {
      running[kept] = running[i];
      kept += running[i]->advance(symbols.values[i]) ? 1 : 0;
    }
    count = kept;
  }
  for (size_t i = 0; kind != Kind::kChromaLevel && i < lanes.size(); ++i) {
    lanes[i].record_activity(frame.current->activity);
  }
}

}  // namespace

void code_levels(Frame& frame, Channel& channel, int row) {
  Grid<uint8_t>& activity = frame.current->activity;
  const int top = row << (kTreeLog - kCellLog);
  activity.fill(0, top,
                {activity.size().width, std::min(kTree / kCell, activity.size().height - top)}, 0);

  // Inter luma, intra luma, U, V.
  std::array<std::vector<CodedBlock>, 4> sets;
  for_each_unit_in_row(frame, row, [&](const Unit& unit) {
    if (unit.coded == 0) {
      return;
    }
    for_each_block(unit, [&](const Block& block) {
      if (is_coded(unit, block)) {
        sets[block.plane == 0 && !unit.intra() ? 0 : block.plane + 1].push_back({&unit, block});
      }
    });
  });
  for (const std::span<const CodedBlock> set : sets) {
    for (size_t first = 0; first < set.size(); first += kPassCapacity) {
      code_group(frame, channel,
                 set.subspan(first, std::min<size_t>(kPassCapacity, set.size() - first)));
    }
  }
}

}  // namespace sluice::lite
