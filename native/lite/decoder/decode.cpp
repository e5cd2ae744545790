// The decoder's schedule: each substream is read row by row, and rows are rebuilt and filtered
// behind.
#include <deque>

#include "lite/decoder/reader.h"
#include "lite/decoder/session.h"
#include "lite/format/loop_filter.h"
#include "lite/format/rebuild.h"
#include "lite/format/unit_syntax.h"

namespace sluice::lite {
namespace {

constexpr int kUnitLeadRows = 4;

}  // namespace

void decode(Session& session, const FrameHeader& header, Bytes payload,
            const PictureCanvas& picture) {
  Frame& frame = session.begin(header);
  std::deque<Reader> readers;
  for (const Bytes message : split_substreams(payload, session.substreams())) {
    readers.emplace_back(frame, static_cast<int>(readers.size()), message);
  }
  TaskGraph graph;
  // Of the tasks that are ready the earliest runs first, and the units hold up all others.
  const int lead = session.threads() == 1 ? 1 : kUnitLeadRows;
  std::vector<int> units;
  std::vector<int> levels(readers.size(), TaskGraph::kNone);
  int rebuilt = TaskGraph::kNone;
  for (int row = 0; row < frame.ctus.height; ++row) {
    for (auto ahead = static_cast<int>(units.size());
         ahead < std::min(row + lead, frame.ctus.height); ++ahead) {
      units.push_back(graph.add({ahead == 0 ? TaskGraph::kNone : units.back()}, [&, ahead] {
        code_units(frame, readers[0], ahead);
        session.code_levels_of(0, readers[0], ahead);
        code_strengths(frame, readers[0], ahead);
      }));
    }
    int read = units[row];
    for (int part = 1; part < session.substreams(); ++part) {
      levels[part] = graph.add({units[row], levels[part]}, [&, row, part] {
        session.code_levels_of(part, readers[part], row);
      });
      read = graph.add({read, levels[part]}, [] {});
    }
    rebuilt = graph.add({read, rebuilt}, [&, row] {
      rebuild_row(frame, row);
      prepare_filter(frame, row);
    });
    graph.add({rebuilt}, [&, row] {
      filter_ctus(frame, row, 0, frame.ctus.width);
      extend_band(frame, row);
      session.show_band(row, picture);
    });
  }
  session.run(graph);
  session.finish(picture);
}

}  // namespace sluice::lite
