#include "lite/decoder/session.h"

#include <cstring>

#include "lite/format/level_syntax.h"
#include "lite/format/loop_filter.h"
#include "lite/format/resample.h"

namespace sluice::lite {
namespace {

// What a reference is worth keeping: more for quality, less for age.
int64_t worth(const Reference& reference) {
  return reference.lambda_index + kLambdaOctave / 8 * reference.order;
}

}  // namespace

Frame& Session::begin(FrameHeader header) {
  if (!header.intra && references_.empty()) {
    throw Damaged("a predicted frame has no frame before it");
  }
  header.lambda_index = std::clamp(header.lambda_index, kMinLambdaIndex, kMaxLambdaIndex);
  const Size size = scaled_size(size_, header.scale_percent);
  References references = header.intra ? References{} : references_;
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
    biases = references_[0]->biases;
  }
  return *frame_;
}

std::shared_ptr<Reference> Session::unused_reference(Size size) {
  std::shared_ptr<Reference> found;
  std::erase_if(recycled_, [&](const std::shared_ptr<Reference>& reference) {
    if (reference.use_count() > 1) {
      return false;
    }
    found = reference->size == size ? reference : found;
    return true;
  });
  return recycled_.emplace_back(found ? found : std::make_shared<Reference>(size));
}

void Session::show_band(int row, const PictureCanvas& picture) const {
  const Reference& current = *frame_->current;
  const Band band = band_of(*frame_, row);
  for (int plane = 0; current.size == size_ && plane < kPlanes; ++plane) {
    const Size size = plane_size(size_, plane);
    const int shift = subsampling(plane);
    for (int y = band.top >> shift; y < std::min(band.bottom >> shift, size.height); ++y) {
      std::memcpy(picture[plane].row(y), current.picture[plane].at(0, y).data, size.width);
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

  if (frame_->intra) {
    references_.clear();
  } else if (references_.size() == kReferences) {
    references_.erase(
        std::ranges::min_element(references_, {}, [](const auto& old) { return worth(*old); }));
  }
  references_.insert(references_.begin(), frame_->current);
}

}  // namespace sluice::lite
