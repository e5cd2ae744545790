// Searches and codes the frames of one video.
#pragma once

#include <functional>
#include <optional>

#include "lite/decoder/session.h"
#include "lite/encoder/governor.h"
#include "lite/encoder/spare_rows.h"
#include "lite/search/costs.h"
#include "lite/search/emphasis.h"
#include "lite/search/temporal_filter.h"

namespace sluice::lite {

// Takes a row's part of one substream, for the range coder. A decision is twice its chance of being
// true, in 65,536ths, plus its outcome. It is called on the thread that asked for the frame.
using DecisionSink = std::function<void(int substream, std::span<const int32_t> decisions)>;

// Sees what an encoder does, to learn from it. Its session must have one thread.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void see_symbols(Kind kind, bool light, const Features* features, const Symbol* symbols,
                           int count) = 0;
  virtual void see_implied(const Symbol& symbol) = 0;
  virtual void see_frame(const Frame& frame, const PictureView& source) = 0;
};

// What is asked of the encoder for one frame, beyond its header.
struct Request {
  int preset = 1;
  // Whether the video has B-frames. Effort then goes to the frames that many others depend on.
  bool reordered = false;
  bool for_the_eye = false;
  Deadlines deadlines;
  // Added to all offsets, for the search alone.
  float emphasis = 0;
  // In the natural logarithm of lambda, for each square of the picture at full size; or none.
  std::vector<float> offsets;
};

using SquaredErrors = std::array<int64_t, kPlanes>;

class Encoder {
 public:
  Encoder(Session& session, DecisionSink sink) : session_(session), sink_(std::move(sink)) {}

  // Writes the decoded picture at full size. If it throws, the references are as they were.
  SquaredErrors encode(const FrameHeader& header, const Request& request, const PictureView& source,
                       const PictureCanvas& picture);

  // The next frame is drawn toward the neighbours that this has been given.
  TemporalFilter& temporal_filter() { return temporal_filter_; }
  Session& session() { return session_; }
  void observe(Observer* observer) { observer_ = observer; }

 private:
  void choose_tools(Frame& frame, const Effort& effort, const Request& request, Pixels luma);
  PictureView source_as_coded(const Frame& frame, const PictureView& source);
  PictureView filtered(const Frame& frame, const PictureView& source);

  Session& session_;
  DecisionSink sink_;
  Observer* observer_ = nullptr;
  // Storage that is kept from frame to frame.
  std::optional<Costs> costs_;
  std::vector<Emphasis> emphases_;  // for each CTU
  std::vector<float> offsets_;
  Picture coded_source_;
  TemporalFilter temporal_filter_{session_.model().kernels(), session_.size()};
  SpareRows spare_rows_;
  std::vector<int32_t> decisions_;
  Governor governor_;
};

}  // namespace sluice::lite
