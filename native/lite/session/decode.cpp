// The decoder's schedule: the calling thread reads levels, while workers read the units ahead of
// it, if those have a port of their own, and rebuild and filter the rows behind it.
#include "lite/format/level_syntax.h"
#include "lite/format/loop_filter.h"
#include "lite/format/rebuild.h"
#include "lite/format/unit_syntax.h"
#include "lite/session/session.h"

namespace sluice::lite {
namespace {

constexpr int kUnitLeadRows = 4;

class Reader final : public Channel {
 public:
  Reader(const Frame& frame, const Port& port) : Channel(true), frame_(frame), port_(port) {}

  void pass(Kind kind, const Features* features, Symbol* symbols, int count) override {
    frame_.model.predict(kind, frame_.light(), features, symbols, count, port_.logits);
    std::copy_n(symbols, count, port_.symbols);
    port_.exchange(count);
    for (int i = 0; i < count; ++i) {
      const int value = port_.symbols[i].value;
      const bool choice = symbols[i].form > SLUICE_LITE_LEVEL;
      if (value < (choice ? 0 : -kMaxMagnitude) ||
          value > (choice ? symbols[i].form - 1 : kMaxMagnitude)) {
        throw Damaged("a symbol is out of range");
      }
      symbols[i].value = value;
      symbols[i].last = port_.symbols[i].last;
    }
  }

 private:
  const Frame& frame_;
  const Port& port_;
};

}  // namespace

void Session::decode(const FrameHeader& header, const PictureCanvas& picture) {
  Frame& frame = begin(header);
  Reader reader(frame, port_);
  TaskGraph graph;
  Reader unit_reader(frame, unit_port_ ? *unit_port_ : port_);
  // Of the tasks that are ready the earliest runs first, and the units hold up all others.
  std::vector<int> units(frame.trees.height, TaskGraph::kNone);
  const auto add_units = [&](int row) {
    if (unit_port_ && row < frame.trees.height) {
      units[row] = graph.add({row == 0 ? TaskGraph::kNone : units[row - 1]},
                             [&, row] { code_units(frame, unit_reader, row); });
    }
  };
  for (int row = 0; row < kUnitLeadRows; ++row) {
    add_units(row);
  }
  int read = TaskGraph::kNone;
  int rebuilt = TaskGraph::kNone;
  for (int row = 0; row < frame.trees.height; ++row) {
    add_units(row + kUnitLeadRows);
    read = graph.add_pinned({read, units[row]}, [&, row] {
      if (!unit_port_) {
        code_units(frame, unit_reader, row);
      }
      code_levels(frame, reader, row);
      code_strengths(frame, reader, row);
    });
    rebuilt = graph.add({read, rebuilt}, [&, row] {
      rebuild_row(frame, row);
      prepare_filter(frame, row);
    });
    graph.add({rebuilt}, [&, row] {
      filter_trees(frame, row, 0, frame.trees.width);
      extend_band(frame, row);
      show_band(row, picture);
    });
  }
  pool_.run(graph, threads_);
  finish(picture);
}

}  // namespace sluice::lite
