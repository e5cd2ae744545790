// The encoder's schedule: CTUs in a wavefront, then each row's symbols, filter and bytes.

#include <numeric>

#include "lite/encoder/notes.h"
#include "lite/encoder/row_writer.h"
#include "lite/format/loop_filter.h"
#include "lite/format/resample.h"
#include "lite/format/unit_syntax.h"
#include "lite/search/ctu_search.h"
#include "lite/search/miniature.h"

namespace sluice::lite {
namespace {

constexpr int kFilterLagRows = 4;
// What a rise in quality counts as, beside a CTU's changes.
constexpr int kBetterChanges = 100;

// The filter has little to do where the last frame is only carried over.
bool worth_filtering(const Frame& frame, const Effort& effort, int column, int row) {
  int changes = 0;
  for_each_unit(frame, ctu_at(column, row),
                [&](const Unit& unit) { changes += unit.skipped() ? 1 : 2; });
  const bool better =
      frame.intra || frame.current->ctu_lambda_index(column, row) >
                         frame.references[0]->ctu_lambda_index(column, row) + kFilterRise;
  return !frame.filter().empty() &&
         (changes + (better ? kBetterChanges : 0) > effort.filter_changes);
}

void filter_row(Frame& frame, const PictureView& source, const Costs& costs, const Effort& effort,
                int row) {
  const Design& design = frame.model.design();
  filter_ctus(frame, row, 0, frame.ctus.width, source, [&](int column, const FilterErrors& errors) {
    const auto& [luma, chroma] = errors;
    float least = kNoCost;
    for (int strength = 0; strength < kStrengths; ++strength) {
      const bool asked = strength != 0 && design.has_pyramid();
      // Chroma that is exact stays so, whatever it costs to say.
      const bool spoils = asked && chroma[0] == 0 && chroma[strength] > 0;
      for (int both = asked ? 0 : 1; both < (spoils ? 1 : 2); ++both) {
        const float cost =
            (strength == 0 ? 0 : effort.filter_price) +
            bits_per_squared_step(design) * (luma[strength] + chroma[both * strength]) +
            costs.choice(strength_context(frame, column, row), kStrengths, strength) +
            (asked ? costs.choice(chroma_filter_context(frame, column, row), 2, both) : 0);
        if (cost < least) {
          least = cost;
          frame.strengths(column, row) = static_cast<uint8_t>(strength);
          frame.chroma_filtered(column, row) = static_cast<uint8_t>(both);
        }
      }
    }
  });
  extend_band(frame, row);
}

// How many frames away a B-frame's further neighbour is: 1 in the top layer.
int span_of(const Frame& frame) { return std::max(std::abs(frame.age(0)), std::abs(frame.age(1))); }

// The last rung is the frame's own.
std::span<const Effort> ladder_of(const Frame& frame, const Request& request) {
  const bool careful =
      request.reordered &&
      (!frame.bidirectional() || span_of(frame) >= kCarefulSpan || request.preset == kPresets - 1);
  return std::span(request.reordered ? kReorderedEfforts : kEfforts)
      .first(rung_of(request.preset) + (careful ? 2 : 1));
}

// As Governor::begin takes them.
double octaves_of(const Frame& frame) {
  const int ctus = frame.ctus.width * frame.ctus.height;
  double best = 0;
  for (const auto& reference : frame.references) {
    double sum = 0;
    for (int ctu = 0; ctu < ctus; ++ctu) {
      sum += reference->ctu_lambda_index(ctu % frame.ctus.width, ctu / frame.ctus.width);
    }
    best = std::max(best, sum / ctus);
  }
  return (frame.current->lambda_index - best) / kLambdaOctave;
}

// Over the luma rows [top, bottom), where `top` is even.
SquaredErrors measure(const Kernels& kernels, const PictureView& source,
                      const PictureCanvas& picture, Size size, int top, int bottom) {
  SquaredErrors errors{};
  for (int plane = 0; plane < kPlanes; ++plane) {
    const Size end = plane_size({size.width, std::min(bottom, size.height)}, plane);
    for (int y = top >> subsampling(plane); y < end.height; ++y) {
      errors[plane] += kernels.row_sse(source[plane].row(y), picture[plane].row(y), end.width);
    }
  }
  return errors;
}

}  // namespace

PictureView Encoder::source_as_coded(const Frame& frame, const PictureView& source) {
  const Size full = session_.size();
  if (frame.current->size == full && frame.size == full) {
    return source;
  }
  if (coded_source_[0].size() != frame.size) {
    coded_source_ = make_planes<Sample>(frame.size);
  }
  resample_and_pad(frame.kernels, source, full, coded_source_, frame.current->size);
  return view_of(coded_source_);
}

PictureView Encoder::filtered(const Frame& frame, const PictureView& source) {
  if (frame.current->size != session_.size() || !temporal_filter_.begin(frame, source)) {
    return source;
  }
  TaskGraph graph;
  for (int row = 0; row < frame.ctus.height; ++row) {
    graph.add({}, [&, row] { temporal_filter_.filter_row(source, row); });
  }
  session_.run(graph);
  return temporal_filter_.result();
}

void Encoder::choose_tools(Frame& frame, const Effort& effort, const Request& request,
                           Pixels luma) {
  emphases_.assign(static_cast<size_t>(frame.ctus.width) * frame.ctus.height, {});
  if (!frame.model.design().has_tools()) {
    return;
  }
  offsets_ = request.offsets;
  if (request.for_the_eye || request.emphasis != 0) {
    const Size squares = squares_of(session_.size());
    offsets_.resize(static_cast<size_t>(squares.width) * squares.height);
  }
  if (request.for_the_eye) {
    favour_flat_and_dark(frame.kernels, luma, session_.size(), offsets_);
  }
  for (float& offset : offsets_) {
    offset += request.emphasis;
  }
  Tools& tools = frame.current->tools;
  // The upper layers have too few levels to pay for a map.
  tools = {.light = effort.light,
           .bases = effort.bases != 0,
           .offsets = !frame.bidirectional() || span_of(frame) >= kMappedSpan};
  bool varies = false;
  const float mean = request.reordered
                         ? request.emphasis
                         : std::accumulate(offsets_.begin(), offsets_.end(), 0.0F) /
                               static_cast<float>(std::max<size_t>(offsets_.size(), 1));
  for (int ctu = 0; !offsets_.empty() && ctu < frame.ctus.width * frame.ctus.height; ++ctu) {
    emphases_[ctu] = {
        frame, offsets_, mean, session_.size(), ctu % frame.ctus.width, ctu / frame.ctus.width};
    varies = varies || emphases_[ctu].offset() != 0;
  }
  tools.offsets = varies || governor_.may_coarsen();
}

SquaredErrors Encoder::encode(const FrameHeader& header, const Request& request,
                              const PictureView& source, const PictureCanvas& picture) {
  Frame& frame = session_.begin(header);
  const Effort& usual =
      governor_.begin(frame.ctus.width * frame.ctus.height, header.intra, octaves_of(frame),
                      ladder_of(frame, request), request.deadlines);
  choose_tools(frame, usual, request, source[0]);
  const PictureView coded = filtered(frame, source_as_coded(frame, source));
  temporal_filter_.clear();
  frame.current->miniature.resize(Miniature::bytes_for(frame.size));
  Miniature::write(frame.kernels, coded[0], frame.size, frame.current->miniature.data());
  // An intra frame forgets all notes, so that a stream's parts can be coded apart.
  const Notes* last = header.intra ? nullptr : session_.memory().notes.get();
  const auto notes = std::make_shared<Notes>(last == nullptr ? Notes{} : *last);
  if (frame.model.design().has_pyramid()) {
    manage_references(frame, *notes);
  }
  const std::shared_ptr<Tally> tally = notes->renew_tally(
      frame.bidirectional() ? std::clamp<int>(std::bit_width(span_of(frame) + 0U), 1, kLayers - 1)
                            : 0);
  if (!costs_) {
    costs_.emplace(frame.model);
  }
  costs_->update(*tally);
  tally->fade(kCountMemory);
  const bool scaled = frame.current->size != session_.size();

  std::deque<RowWriter> writers;
  std::vector<SquaredErrors> band_errors(frame.ctus.height);
  TaskGraph graph;
  std::vector<int> searched(frame.ctus.width, TaskGraph::kNone);
  std::vector<int> described;
  const auto add_search = [&](int row) {
    for (int column = 0; column < frame.ctus.width; ++column) {
      const int left = column == 0 ? TaskGraph::kNone : searched[column - 1];
      const int above_right = searched[std::min(column + 1, frame.ctus.width - 1)];
      searched[column] = graph.add({left, above_right}, [&, column, row] {
        governor_.run(row * frame.ctus.width + column, [&](const Effort& effort, int offset) {
          const Emphasis& emphasis = emphases_[row * frame.ctus.width + column];
          if (frame.current->tools.offsets) {
            frame.set_offset(column, row, emphasis.offset() + offset);
          }
          search_ctu({frame, coded, *costs_, effort, frame.quantizers(column, row), emphasis},
                     column, row);
          frame.strengths(column, row) = worth_filtering(frame, effort, column, row) ? 1 : 0;
        });
      });
    }
    RowWriter& writer = writers.emplace_back(frame, spare_rows_, observer_);
    const int above = row == 0 ? TaskGraph::kNone : described.back();
    described.push_back(graph.add({searched.back(), above}, [&, row] {
      code_units(frame, writer, row);
      for (int substream = 0; substream < session_.substreams(); ++substream) {
        session_.code_levels_of(substream, writer, row);
        writer.address(substream);
      }
      prepare_filter(frame, row);
    }));
  };
  int flushed = TaskGraph::kNone;
  const auto add_filter = [&](int row) {
    const int filtered = graph.add({described[row]}, [&, row] {
      filter_row(frame, coded, *costs_, usual, row);
      code_strengths(frame, writers[row], row);
      writers[row].address(0);
      session_.show_band(row, picture);
      if (!scaled) {
        const Band band = band_of(frame, row);
        band_errors[row] =
            measure(frame.kernels, source, picture, session_.size(), band.top, band.bottom);
      }
    });
    flushed = graph.add_pinned({filtered, flushed},
                               [&, row] { writers[row].flush(sink_, decisions_, *tally); });
  };
  // Filtering lags, so that a thread has something to do while the last rows are searched.
  // The governor needs to see what the rows so far have cost in all.
  const int lag =
      session_.threads() == 1 ? 0 : (request.deadlines.soft.count() > 0 ? 1 : kFilterLagRows);
  for (int row = 0; row < frame.ctus.height + lag; ++row) {
    if (row < frame.ctus.height) {
      add_search(row);
    }
    if (row >= lag) {
      add_filter(row - lag);
    }
  }
  session_.run(graph);

  if (observer_ != nullptr) {
    for (int ctu = 0; ctu < frame.ctus.width * frame.ctus.height; ++ctu) {
      complete_alternative(frame, ctu % frame.ctus.width, ctu / frame.ctus.width);
    }
    observer_->see_frame(frame, coded);
  }
  session_.memory().notes = notes;
  session_.finish(picture);
  governor_.end();
  SquaredErrors errors = measure(frame.kernels, source, picture, session_.size(), 0,
                                 scaled ? session_.size().height : 0);
  for (const SquaredErrors& band : band_errors) {
    std::ranges::transform(errors, band, errors.begin(), std::plus());
  }
  return errors;
}

}  // namespace sluice::lite
