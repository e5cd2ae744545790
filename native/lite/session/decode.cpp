// The decoder's schedule: each port is read row by row, and rows are rebuilt and filtered behind.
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
  std::deque<Reader> readers;
  for (const Port& port : ports_) {
    readers.emplace_back(frame, port);
  }
  TaskGraph graph;
  // Of the tasks that are ready the earliest runs first, and the units hold up all others.
  std::vector<int> units;
  std::vector<int> levels(ports_.size(), TaskGraph::kNone);
  int rebuilt = TaskGraph::kNone;
  for (int row = 0; row < frame.trees.height; ++row) {
    for (auto ahead = static_cast<int>(units.size());
         ahead < std::min(row + kUnitLeadRows, frame.trees.height); ++ahead) {
      units.push_back(graph.add({ahead == 0 ? TaskGraph::kNone : units.back()}, [&, ahead] {
        code_units(frame, readers[0], ahead);
        code_levels_of_port(readers[0], ahead, 0);
        code_strengths(frame, readers[0], ahead);
      }));
    }
    int read = units[row];
    for (size_t port = 1; port < ports_.size(); ++port) {
      levels[port] = graph.add({units[row], levels[port]},
                               [&, row, port] { code_levels_of_port(readers[port], row, port); });
      read = graph.add({read, levels[port]}, [] {});
    }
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
