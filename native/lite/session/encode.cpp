// The encoder's schedule: trees in a wavefront, then each row's symbols, filter and bytes.
#include <numeric>

#include "lite/format/loop_filter.h"
#include "lite/format/resample.h"
#include "lite/format/unit_syntax.h"
#include "lite/search/tree_search.h"
#include "lite/session/row_writer.h"

namespace sluice::lite {
namespace {

constexpr int kFilterLagRows = 4;
// What a rise in quality counts as, beside a tree's changes.
constexpr int kBetterChanges = 100;

// The filter has little to do where the last frame is only carried over.
bool worth_filtering(const Frame& frame, const Effort& effort, int column, int row) {
  int changes = 0;
  for_each_unit(frame, tree_at(column, row),
                [&](const Unit& unit) { changes += unit.skipped() ? 1 : 2; });
  const bool better =
      frame.intra || frame.current->tree_lambda_index(column, row) >
                         frame.references[0]->tree_lambda_index(column, row) + kFilterRise;
  return !frame.filter().empty() &&
         (changes + (better ? kBetterChanges : 0) > effort.filter_changes);
}

void filter_row(Frame& frame, const PictureView& source, const Costs& costs, const Effort& effort,
                int row) {
  filter_trees(frame, row, 0, frame.trees.width, source,
               [&](int column, const std::array<float, kStrengths>& errors) {
                 const auto cost = [&](int strength) {
                   return (strength == 0 ? 0 : effort.filter_price) +
                          bits_per_squared_step(frame.model.design()) * errors[strength] +
                          costs.choice(strength_context(frame, column, row), kStrengths, strength);
                 };
                 return std::min({0, 1, 2}, [&](int a, int b) { return cost(a) < cost(b); });
               });
  extend_band(frame, row);
}

// As Governor::begin takes them.
double octaves_of(const Frame& frame) {
  const int trees = frame.trees.width * frame.trees.height;
  double best = 0;
  for (const auto& reference : frame.references) {
    double sum = 0;
    for (int tree = 0; tree < trees; ++tree) {
      sum += reference->tree_lambda_index(tree % frame.trees.width, tree / frame.trees.width);
    }
    best = std::max(best, sum / trees);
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

PictureView Session::source_as_coded(const PictureView& source) {
  const Size size = frame_->current->size;
  if (size == size_ && frame_->size == size_) {
    return source;
  }
  if (coded_source_[0].size() != frame_->size) {
    coded_source_ = make_planes<uint8_t>(frame_->size);
  }
  resample_and_pad(model_.kernels(), source, size_, coded_source_, size);
  return view_of(coded_source_);
}

void Session::choose_tools(const Effort& effort, const Request& request) {
  Frame& frame = *frame_;
  emphases_.assign(static_cast<size_t>(frame.trees.width) * frame.trees.height, {});
  if (!model_.design().has_tools()) {
    return;
  }
  bool varies = false;
  const float mean = std::accumulate(request.offsets.begin(), request.offsets.end(), 0.0F) /
                     static_cast<float>(std::max<size_t>(request.offsets.size(), 1));
  for (int tree = 0; !request.offsets.empty() && tree < frame.trees.width * frame.trees.height;
       ++tree) {
    emphases_[tree] = {frame, request.offsets,          mean,
                       size_, tree % frame.trees.width, tree / frame.trees.width};
    varies = varies || emphases_[tree].offset() != 0;
  }
  frame.current->tools = {.light = effort.light,
                          .bases = effort.bases != 0,
                          .offsets = varies || governor_.may_coarsen()};
}

SquaredErrors Session::encode(const FrameHeader& header, const Request& request,
                              const PictureView& source, const PictureCanvas& picture) {
  Frame& frame = begin(header);
  const Effort& usual = governor_.begin(frame.trees.width * frame.trees.height, header.intra,
                                        octaves_of(frame), request.ladder, request.deadlines);
  choose_tools(usual, request);
  // An intra frame forgets the counts, so that a stream's parts can be coded apart.
  Tally tally = header.intra ? Tally() : state_.tally;
  if (!costs_) {
    costs_.emplace(model_);
  }
  costs_->update(tally);
  tally.fade(kCountMemory);
  const PictureView coded = source_as_coded(source);
  const bool scaled = frame.current->size != size_;

  std::deque<RowWriter> writers;
  std::vector<SquaredErrors> band_errors(frame.trees.height);
  TaskGraph graph;
  std::vector<int> searched(frame.trees.width, TaskGraph::kNone);
  std::vector<int> described;
  const auto add_search = [&](int row) {
    for (int column = 0; column < frame.trees.width; ++column) {
      const int left = column == 0 ? TaskGraph::kNone : searched[column - 1];
      const int above_right = searched[std::min(column + 1, frame.trees.width - 1)];
      searched[column] = graph.add({left, above_right}, [&, column, row] {
        governor_.run(row * frame.trees.width + column, [&](const Effort& effort, int offset) {
          const Emphasis& emphasis = emphases_[row * frame.trees.width + column];
          if (frame.current->tools.offsets) {
            frame.set_offset(column, row, emphasis.offset() + offset);
          }
          search_tree({frame, coded, *costs_, effort, frame.quantizers(column, row), emphasis},
                      column, row);
          frame.strengths(column, row) = worth_filtering(frame, effort, column, row) ? 1 : 0;
        });
      });
    }
    RowWriter& writer = writers.emplace_back(frame, spare_rows_, observer_);
    const int above = row == 0 ? TaskGraph::kNone : described.back();
    described.push_back(graph.add({searched.back(), above}, [&, row] {
      code_units(frame, writer, row);
      for (size_t port = 0; port < ports_.size(); ++port) {
        code_levels_of_port(writer, row, port);
        writer.address(ports_[port]);
      }
      prepare_filter(frame, row);
    }));
  };
  int flushed = TaskGraph::kNone;
  const auto add_filter = [&](int row) {
    const int filtered = graph.add({described[row]}, [&, row] {
      filter_row(frame, coded, *costs_, usual, row);
      code_strengths(frame, writers[row], row);
      writers[row].address(ports_[0]);
      show_band(row, picture);
      if (!scaled) {
        const Band band = band_of(frame, row);
        band_errors[row] = measure(frame.kernels, source, picture, size_, band.top, band.bottom);
      }
    });
    flushed = graph.add_pinned({filtered, flushed}, [&, row] { writers[row].flush(tally); });
  };
  // Filtering lags, so that a thread has something to do while the last rows are searched.
  // The governor needs to see what the rows so far have cost in all.
  const int lag = threads_ == 1 ? 0 : (request.deadlines.soft.count() > 0 ? 1 : kFilterLagRows);
  for (int row = 0; row < frame.trees.height + lag; ++row) {
    if (row < frame.trees.height) {
      add_search(row);
    }
    if (row >= lag) {
      add_filter(row - lag);
    }
  }
  pool_.run(graph, threads_);

  if (observer_ != nullptr) {
    for (int tree = 0; tree < frame.trees.width * frame.trees.height; ++tree) {
      complete_alternative(frame, tree % frame.trees.width, tree / frame.trees.width);
    }
    observer_->see_frame(frame, coded);
  }
  finish(picture);
  governor_.end();
  state_.tally = std::move(tally);
  SquaredErrors errors =
      measure(frame.kernels, source, picture, size_, 0, scaled ? size_.height : 0);
  for (const SquaredErrors& band : band_errors) {
    std::ranges::transform(errors, band, errors.begin(), std::plus());
  }
  return errors;
}

}  // namespace sluice::lite
