#include "lite/decoder/session.h"

#include "lite/format/level_syntax.h"
#include "lite/format/loop_filter.h"
#include "lite/format/resample.h"

namespace sluice::lite {

Frame& Session::begin(FrameHeader header) {
  if (header.layer > 0 && !model_.design().has_pyramid()) {
    throw Damaged("these weights have no B-frames");
  }
  if (header.number < 0 || !model_.design().has_pyramid()) {
    header.number = header.intra || memory_.anchors.empty() ? 0 : memory_.anchors[0]->order + 1;
  }
  header.lambda_index = std::clamp(header.lambda_index, kMinLambdaIndex, kMaxLambdaIndex);
  const Size size = scaled_size(size_, header.scale_percent);
  References references = memory_.references_of(header);
  header_ = header;
  for (auto& reference : references) {
    if (reference->size != size) {
      reference = resized(model_.kernels(), *reference, size);
    }
  }
  if (!frame_ || frame_->size != padded(size)) {
    frame_.emplace(model_, size);
  }
  frame_->references.clear();
  frame_->current.reset();
  frame_->begin(header, std::move(references), unused_reference(size));
  std::vector<Biases>& biases = frame_->current->biases;
  if (header.intra) {
    biases.assign(substreams(), {});
  } else {
    biases = frame_->references[0]->biases;
  }
  return *frame_;
}

std::shared_ptr<Reference> Session::unused_reference(Size size) {
  // A pyramid frees several at once, and soon needs them again.
  int spares = 0;
  const auto unused = [](const auto& reference) { return reference.use_count() == 1; };
  std::erase_if(recycled_, [&](const std::shared_ptr<Reference>& reference) {
    return unused(reference) && (reference->size != size || ++spares > kLayers);
  });
  const auto found = std::ranges::find_if(recycled_, unused);
  return found != recycled_.end() ? *found
                                  : recycled_.emplace_back(std::make_shared<Reference>(size));
}

void Session::show_band(int row, const PictureCanvas& picture) const {
  const Reference& current = *frame_->current;
  const Band band = band_of(*frame_, row);
  for (int plane = 0; current.size == size_ && plane < kPlanes; ++plane) {
    const Size size = plane_size(size_, plane);
    const int shift = subsampling(plane);
    for (int y = band.top >> shift; y < std::min(band.bottom >> shift, size.height); ++y) {
      std::copy_n(current.picture[plane].at(0, y).data, size.width, picture[plane].row(y));
    }
  }
}

void Session::code_levels_of(int substream, Channel& channel, int row) {
  const int bands = substreams() - 1;
  const int columns = frame_->ctus.width;
  if (substream > 0) {
    code_levels(*frame_, channel, row, columns * (substream - 1) / bands,
                columns * substream / bands);
  } else if (bands == 0) {
    code_levels(*frame_, channel, row, 0, columns);
  }
}

void Session::finish(const PictureCanvas& picture) {
  const Reference& current = *frame_->current;
  if (current.size != size_) {
    resample(model_.kernels(), view_of(current.picture), current.size, picture, size_);
  }

  memory_.add(model_.design(), header_, frame_->current);
}

}  // namespace sluice::lite
