#include "lite/format/level_syntax.h"

#include "lite/format/lane.h"
#include "lite/format/rebuild.h"

namespace sluice::lite {
namespace {

using levels::Lane;

struct CodedBlock {
  const Unit* unit;
  Block block;
};

void code_group(Frame& frame, Channel& channel, std::span<const CodedBlock> group) {
  size_t map_values = 0;
  for (const CodedBlock& coded : group) {
    map_values += Lane::map_values(frame, *coded.unit, coded.block);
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
    running[count++]->begin(frame.kernels, channel.reading());
    next += Lane::map_values(frame, *coded.unit, coded.block);
  }

  const Kind kind = level_kind(*group[0].unit, group[0].block);
  Scratch<Features, kPassCapacity, 1> features;
  Scratch<Symbol, kPassCapacity, 1> symbols;
  while (count > 0) {
    std::array<Lane*, kPassCapacity + 1> chosen;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    const auto choose = [&](bool run) {
      int size = 0;
      for (int i = 0; i < count; ++i) {
        chosen[size] = running[i];
        size += running[i]->wants_run() == run ? 1 : 0;
      }
      return size;
    };
    if (const int size = choose(true); size > 0) {
      for (int i = 0; i < size; ++i) {
        chosen[i]->describe_run(features.values[i], symbols.values[i], channel.reading());
      }
      channel.pass(Kind::kRun, features.values.data(), symbols.values.data(), size);
      for (int i = 0; i < size; ++i) {
        chosen[i]->advance_run(symbols.values[i], channel);
      }
    }
    if (const int size = choose(false); size > 0) {
      for (int i = 0; i < size; ++i) {
        chosen[i]->describe_next(features.values[i], symbols.values[i]);
      }
      channel.pass(kind, features.values.data(), symbols.values.data(), size);
      for (int i = 0; i < size; ++i) {
        chosen[i]->advance(symbols.values[i]);
      }
    }
    int kept = 0;
    for (int i = 0; i < count; ++i) {
      running[kept] = running[i];
      kept += running[i]->ended() ? 0 : 1;
    }
    count = kept;
  }
  for (size_t i = 0; kind != Kind::kChromaLevel && i < lanes.size(); ++i) {
    lanes[i].record_activity(frame.current->activity);
  }
}

}  // namespace

void code_levels(Frame& frame, Channel& channel, int row, int first_column, int end_column) {
  Grid<uint8_t>& activity = frame.current->activity;
  constexpr int kCells = kCtu / kCell;
  const Size end{std::min(end_column * kCells, activity.size().width),
                 std::min((row + 1) * kCells, activity.size().height)};
  activity.fill(first_column * kCells, row * kCells,
                {end.width - first_column * kCells, end.height - row * kCells}, 0);

  // Inter luma, intra luma, U, V.
  std::array<std::vector<CodedBlock>, 4> sets;
  const auto gather = [&](const Unit& unit) {
    if (unit.coded == 0) {
      return;
    }
    for_each_block(unit, [&](const Block& block) {
      if (is_coded(unit, block)) {
        sets[block.plane == 0 && !unit.intra() ? 0 : block.plane + 1].push_back({&unit, block});
      }
    });
  };
  for (int column = first_column; column < end_column; ++column) {
    for_each_unit(frame, ctu_at(column, row), gather);
  }
  for (const std::span<const CodedBlock> set : sets) {
    for (size_t first = 0; first < set.size(); first += kPassCapacity) {
      code_group(frame, channel,
                 set.subspan(first, std::min<size_t>(kPassCapacity, set.size() - first)));
    }
  }
}

}  // namespace sluice::lite
