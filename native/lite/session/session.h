// Encodes or decodes the frames of one video.
#pragma once

#include <functional>
#include <optional>

#include "lite/format/channel.h"
#include "lite/format/frame.h"
#include "lite/search/costs.h"
#include "lite/search/emphasis.h"
#include "lite/session/governor.h"
#include "lite/session/pool.h"
#include "lite/session/spare_rows.h"

namespace sluice::lite {

// Where symbols meet the entropy coder. Both arrays hold kPassCapacity entries; `exchange` codes
// the first so many, and when decoding fills in their values.
struct Port {
  Symbol* symbols;
  Logits* logits;
  std::function<void(int)> exchange;
};

// Sees what an encoder does, to learn from it. Its session must have one thread.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void see_symbols(Kind kind, bool light, const Features* features, const Symbol* symbols,
                           int count) = 0;
  virtual void see_implied(const Symbol& symbol) = 0;
  virtual void see_frame(const Frame& frame, const PictureView& source) = 0;
};

// All that one frame hands on to the next. A copy shares the pictures.
struct State {
  References references;  // newest first, each at the size it was coded at
  Tally tally;
};

// What is asked of the encoder for one frame, beyond its header.
struct Request {
  // The last rung is the preset. The others are for when time runs short.
  std::span<const Effort> ladder = ladder_to(1);
  Deadlines deadlines;
  // In the natural logarithm of lambda, for each square of the picture at full size; or none.
  std::vector<float> offsets;
};

using SquaredErrors = std::array<int64_t, kPlanes>;

class Session {
 public:
  Session(const Model& model, Pool& pool, Size size, int threads, Port port)
      : model_(model), pool_(pool), size_(size), threads_(threads), ports_{std::move(port)} {}

  // Both write the decoded picture at full size. If they throw, the state is as it was.
  SquaredErrors encode(const FrameHeader& header, const Request& request, const PictureView& source,
                       const PictureCanvas& picture);
  void decode(const FrameHeader& header, const PictureCanvas& picture);

  // Gives levels a port of their own, so that a decoder reads them beside the other symbols. Each
  // such port takes an equal band of the columns.
  void add_level_port(Port port) { ports_.push_back(std::move(port)); }

  Size size() const { return size_; }
  State& state() { return state_; }
  void observe(Observer* observer) { observer_ = observer; }

 private:
  Frame& begin(FrameHeader header);
  std::shared_ptr<Reference> unused_reference(Size size);
  void choose_tools(const Effort& effort, const Request& request);
  PictureView source_as_coded(const PictureView& source);
  void show_band(int row, const PictureCanvas& picture) const;
  void finish(const PictureCanvas& picture);
  void code_levels_of_port(Channel& channel, int row, size_t port);

  const Model& model_;
  Pool& pool_;
  Size size_;
  int threads_;
  std::vector<Port> ports_;  // the first is for all symbols that have no other
  Observer* observer_ = nullptr;
  State state_;

  // Memory that is kept from frame to frame.
  std::optional<Frame> frame_;
  std::optional<Costs> costs_;
  std::vector<std::shared_ptr<Reference>> recycled_;
  std::vector<Emphasis> emphases_;  // for each tree
  Picture coded_source_;
  SpareRows spare_rows_;
  Governor governor_;
};

// Writes the maps that a rate controller sees of a frame, each averaged over a grid.
void write_feature_maps(const Reference& frame, Size grid, float* maps);
constexpr int kFeatureMaps = 4;

}  // namespace sluice::lite
