// The encoder's schedule: trees in a wavefront, then each row's symbols, filter and bytes.
#include "lite/format/level_syntax.h"
#include "lite/format/loop_filter.h"
#include "lite/format/resample.h"
#include "lite/format/unit_syntax.h"
#include "lite/search/tree_search.h"
#include "lite/session/session.h"

namespace sluice::lite {
namespace {

// Holds one row's symbols until the rows before it have gone to the entropy coder.
class RowWriter final : public Channel {
 public:
  RowWriter(const Model& model, Observer* observer)
      : Channel(false), model_(model), observer_(observer) {}

  void pass(Kind kind, const Features* features, Symbol* symbols, int count) override {
    symbols_.insert(symbols_.end(), symbols, symbols + count);
    logits_.resize(symbols_.size());
    model_.predict(kind, features, symbols, count, &logits_[logits_.size() - count]);
    if (observer_ != nullptr) {
      observer_->see_symbols(kind, features, symbols, count);
    }
  }

  void flush(const Port& port, Tally& tally) {
    for (size_t first = 0; first < symbols_.size(); first += kPassCapacity) {
      const auto count = static_cast<int>(std::min<size_t>(kPassCapacity, symbols_.size() - first));
      std::copy_n(&symbols_[first], count, port.symbols);
      std::copy_n(&logits_[first], count, port.logits);
      port.exchange(count);
    }
    for (const Symbol& symbol : symbols_) {
      tally.add(symbol);
    }
    symbols_ = std::vector<Symbol>();
    logits_ = std::vector<Logits>();
  }

 private:
  const Model& model_;
  Observer* observer_;
  std::vector<Symbol> symbols_;
  std::vector<Logits> logits_;
};

// The filter has little to do where the last frame is only carried over.
bool worth_filtering(const Frame& frame, int column, int row) {
  int changes = 0;
  for_each_unit(frame, tree_at(column, row),
                [&](const Unit& unit) { changes += unit.skipped() ? 1 : 2; });
  const bool better =
      frame.intra || frame.current->lambda_index > frame.references[0]->lambda_index + kFilterRise;
  return !frame.model.filter().empty() && (changes > kFilterChanges || better);
}

void filter_row(const Job& job, int row) {
  for (int column = 0; column < job.frame.trees.width; ++column) {
    job.frame.strengths(column, row) = worth_filtering(job.frame, column, row) ? 1 : 0;
  }
  filter_band(
      job.frame, row, job.source, [&](int column, const std::array<float, kStrengths>& errors) {
        const auto cost = [&](int strength) {
          return (strength == 0 ? 0 : kFilterPrice) + kBitsPerSquaredStep * errors[strength] +
                 job.costs.choice(strength_context(job.frame, column, row), kStrengths, strength);
        };
        return std::min({0, 1, 2}, [&](int a, int b) { return cost(a) < cost(b); });
      });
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

SquaredErrors Session::encode(const FrameHeader& header, const PictureView& source,
                              const PictureCanvas& picture) {
  Frame& frame = begin(header);
  // An intra frame forgets the counts, so that a stream's parts can be coded apart.
  Tally tally = header.intra ? Tally() : state_.tally;
  if (!costs_) {
    costs_.emplace(model_);
  }
  costs_->update(tally);
  tally.fade(kCountMemory);
  const Job job(frame, source_as_coded(source), *costs_);
  const bool scaled = frame.current->size != size_;

  std::deque<RowWriter> writers;
  std::vector<SquaredErrors> band_errors(frame.trees.height);
  TaskGraph graph;
  std::vector<int> searched(frame.trees.width, TaskGraph::kNone);
  int described = TaskGraph::kNone;
  int flushed = TaskGraph::kNone;
  for (int row = 0; row < frame.trees.height; ++row) {
    for (int column = 0; column < frame.trees.width; ++column) {
      const int left = column == 0 ? TaskGraph::kNone : searched[column - 1];
      const int above_right = searched[std::min(column + 1, frame.trees.width - 1)];
      searched[column] =
          graph.add({left, above_right}, [&job, column, row] { search_tree(job, column, row); });
    }
    RowWriter& writer = writers.emplace_back(model_, observer_);
    described = graph.add({searched.back(), described}, [&, row] {
      code_units(frame, writer, row);
      code_levels(frame, writer, row);
      prepare_filter(frame, row);
    });
    const int filtered = graph.add({described}, [&, row] {
      filter_row(job, row);
      code_strengths(frame, writer, row);
      show_band(row, picture);
      if (!scaled) {
        const Band band = band_of(frame, row);
        band_errors[row] = measure(frame.kernels, source, picture, size_, band.top, band.bottom);
      }
    });
    flushed = graph.add_pinned({filtered, flushed}, [&] { writer.flush(port_, tally); });
  }
  pool_.run(graph, threads_);

  if (observer_ != nullptr) {
    observer_->see_frame(frame, job.source);
  }
  finish(picture);
  state_.tally = std::move(tally);
  SquaredErrors errors =
      measure(frame.kernels, source, picture, size_, 0, scaled ? size_.height : 0);
  for (const SquaredErrors& band : band_errors) {
    std::ranges::transform(errors, band, errors.begin(), std::plus());
  }
  return errors;
}

}  // namespace sluice::lite
