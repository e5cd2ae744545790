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

// What is known at one frequency.
struct Site {
  int16_t prediction;  // the prediction's coefficient, in 16ths of a step
  int16_t hint;        // for luma the same of the second opinion's difference; for V, U's level
  int16_t level;       // once it is coded, within +-15
  uint8_t prediction_size;
  uint8_t hint_size;
};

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
  Lane(Frame& frame, const Unit& unit, const Block& block, Site* sites)
      : area_(block.area),
        first_context_(context::first_level(level_kind(unit, block), block.area)),
        order_(scan_of(block.area).order.data()),
        levels_(frame.levels[block.plane].at(area_.x, area_.y)),
        sites_(View<Site>{sites, stride(area_)}.at(kMargin, kMargin)) {
    if (!unit.intra()) {
      survey_prediction(frame, block);
    }
    if (block.plane == 2 && (unit.chroma_bits() & 1) != 0) {
      const View<const int16_t> u_levels = frame.levels[1].at(area_.x, area_.y);
      hint_left_ = for_each_site(&Site::hint, &Site::hint_size,
                                 [&](int u, int v) { return 16 * u_levels.row(v)[u]; });
    }
    describe_block(frame, unit, block);
  }

  static int stride(Area area) { return area.width() + kMargin; }
  static int site_count(Area area) { return stride(area) * (area.height() + 2 * kMargin); }

  void begin(bool reading) {
    const Scan& scan = scan_of(area_);
    for (int v = 0; v < area_.height(); ++v) {
      if (reading) {
        std::fill_n(levels_.row(v), area_.width(), 0);
        continue;
      }
      const int32_t* ranks = &scan.ranks[v << area_.log_width];
      for (int u = 0; u < area_.width(); ++u) {
        last_ = std::max(last_, levels_.row(v)[u] != 0 ? ranks[u] : 0);
      }
    }
  }

  Symbol describe_next(Features& features) const {
    const Frequency at = order_[rank_];
    const Site* here = sites_.row(at.v) + at.u;
    const std::ptrdiff_t down = sites_.stride;
    const auto size = [here](std::ptrdiff_t offset) { return std::abs(here[offset].level); };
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
    add(logarithm(here->prediction_size));
    add(logarithm((here[1].prediction_size + here[down].prediction_size) >> 1));
    add(logarithm((here[-1].prediction_size + here[-down].prediction_size) >> 1));
    add(logarithm(prediction_left_ >> 4));
    add(logarithm(here->hint_size));
    add(logarithm(
        (here[1].hint_size + here[down].hint_size + here[-1].hint_size + here[-down].hint_size) >>
        1));
    add(logarithm(hint_left_ >> 3));
    add(centred(here->prediction));
    add(centred(2 * here->hint));
    add(centred(std::clamp<int>(here->prediction, -16, 16) * prediction_agreement_ >> 2));
    add(centred(std::clamp<int>(here->hint, -16, 16) * hint_agreement_ >> 2));
    add(centred(16 * here[-1].level));
    add(centred(16 * here[-down].level));
    add(centred(16 * here[-2].level));
    add(centred(16 * here[-2 * down].level));

    const int context =
        context::level(first_context_, at, capped(-1) + capped(-down),
                       capped(-1 - down) + capped(-2) + capped(-2 * down), count_ > 0);
    return make_symbol(context, SLUICE_LITE_LEVEL, levels_.row(at.v)[at.u], rank_ == last_);
  }

  // Returns whether the block goes on.
  bool advance(const Symbol& symbol) {
    const Frequency at = order_[rank_++];
    Site& site = sites_.row(at.v)[at.u];
    prediction_left_ -= site.prediction_size;
    hint_left_ -= site.hint_size;
    recent_ -= recent_ >> 3;
    ++run_;
    if (symbol.value != 0) {
      levels_.row(at.v)[at.u] = static_cast<int16_t>(symbol.value);
      site.level = static_cast<int16_t>(std::clamp(symbol.value, -15, 15));
      ++count_;
      ++column_counts_[at.u];
      ++row_counts_[at.v];
      sum_ += std::abs(site.level);
      recent_ += 128 * std::abs(site.level);
      run_ = 0;
      const int polarity = sign(symbol.value);
      prediction_agreement_ =
          std::clamp(prediction_agreement_ + polarity * sign(site.prediction / 8), -8, 8);
      hint_agreement_ = std::clamp(hint_agreement_ + polarity * sign(site.hint / 2), -8, 8);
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
  // Sets a value and its size at every site, and returns the sum of the sizes.
  template <typename Value>
  int for_each_site(int16_t Site::*value, uint8_t Site::*size, Value value_at) {
    int total = 0;
    for (int v = 0; v < area_.height(); ++v) {
      for (int u = 0; u < area_.width(); ++u) {
        const int own = std::clamp(value_at(u, v), -kMaxHint, kMaxHint);
        Site& site = sites_.row(v)[u];
        site.*value = static_cast<int16_t>(own);
        site.*size = static_cast<uint8_t>(std::abs(own));
        total += std::abs(own);
      }
    }
    return total;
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
    const auto in_sixteenths = [&, log_width = area_.log_width](int u, int v) {
      return (coefficients.values[(v << log_width) + u] * gain + 4096) >> 13;
    };
    forward_transform(frame.kernels, block, prediction, mean, coefficients);
    prediction_left_ = for_each_site(&Site::prediction, &Site::prediction_size, in_sixteenths);
    if (block.plane == 0) {
      forward_transform(frame.kernels, block, frame.alternative.at(area_.x, area_.y), prediction,
                        coefficients);
      hint_left_ = for_each_site(&Site::hint, &Site::hint_size, in_sixteenths);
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
  View<Site> sites_;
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
  size_t site_count = 0;
  for (const CodedBlock& coded : group) {
    site_count += Lane::site_count(coded.block.area);
  }
  std::vector<Site> sites(site_count);
  std::vector<Lane> lanes;
  lanes.reserve(group.size());
  std::array<Lane*, kPassCapacity> running{};
  int count = 0;
  for (Site* next = sites.data(); const CodedBlock& coded : group) {
    running[count] = &lanes.emplace_back(frame, *coded.unit, coded.block, next);
    running[count++]->begin(channel.reading());
    next += Lane::site_count(coded.block.area);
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
