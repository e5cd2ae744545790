// What encoding and decoding one video share: its references, and the frame under way.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lite/decoder/memory.h"
#include "lite/decoder/pool.h"
#include "lite/format/channel.h"
#include "lite/format/frame.h"

namespace sluice::lite {

class Session {
 public:
  Session(const Model& model, Pool& pool, Size size, int threads)
      : model_(model), pool_(pool), size_(size), threads_(threads) {}

  const Model& model() const { return model_; }
  Size size() const { return size_; }
  int threads() const { return threads_; }
  int substreams() const { return substreams_of(model_.design(), size_); }

  Memory& memory() { return memory_; }

  // A frame takes these steps, in order. Only the last changes the memory.
  Frame& begin(FrameHeader header);
  void run(TaskGraph& graph) { pool_.run(graph, threads_); }
  void finish(const PictureCanvas& picture);

  // Codes the levels of a row that belong to a substream. Where there are several, the first has
  // none, and each other takes an equal band of the columns.
  void code_levels_of(int substream, Channel& channel, int row);
  // Copies a filtered band into the picture, unless that has to be resampled.
  void show_band(int row, const PictureCanvas& picture) const;

 private:
  std::shared_ptr<Reference> unused_reference(Size size);

  const Model& model_;
  Pool& pool_;
  Size size_;
  int threads_;
  Memory memory_;
  FrameHeader header_{};
  // Storage that is kept from frame to frame.
  std::optional<Frame> frame_;
  std::vector<std::shared_ptr<Reference>> recycled_;
};

// Writes the decoded picture at full size. If it throws, the references are as they were.
void decode(Session& session, const FrameHeader& header, std::span<const uint8_t> payload,
            const PictureCanvas& picture);

}  // namespace sluice::lite
