// What encoding and decoding share: the references, and the output picture.
#include "lite/session/session.h"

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
  if (!header.intra && state_.references.empty()) {
    throw Damaged("a predicted frame has no frame before it");
  }
  header.lambda_index = std::clamp(header.lambda_index, kMinLambdaIndex, kMaxLambdaIndex);
  const Size size = scaled_size(size_, header.scale_percent);
  References references = header.intra ? References{} : state_.references;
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

void Session::code_levels_of_port(Channel& channel, int row, size_t port) {
  const size_t bands = ports_.size() - 1;
  const auto edge = [&](size_t band) {
    return static_cast<int>(frame_->trees.width * band / bands);
  };
  if (port > 0) {
    code_levels(*frame_, channel, row, edge(port - 1), edge(port));
  } else if (bands == 0) {
    code_levels(*frame_, channel, row, 0, frame_->trees.width);
  }
}

void Session::finish(const PictureCanvas& picture) {
  const Reference& current = *frame_->current;
  if (current.size != size_) {
    resample(model_.kernels(), view_of(current.picture), current.size, picture, size_);
  }
  References& references = state_.references;
  if (frame_->intra) {
    references.clear();
  } else if (references.size() == kReferences) {
    references.erase(
        std::ranges::min_element(references, {}, [](const auto& old) { return worth(*old); }));
  }
  references.insert(references.begin(), frame_->current);
}

void write_feature_maps(const Reference& frame, Size grid, float* maps) {
  const Size cells = frame.cells.size();
  const int count = grid.width * grid.height;
  for (int index = 0; index < count; ++index) {
    const auto range = [](int part, int parts, int length) {
      const auto start = static_cast<int>(int64_t{part} * length / parts);
      return std::pair{start,
                       std::max(start + 1, static_cast<int>(int64_t{part + 1} * length / parts))};
    };
    const auto [left, right] = range(index % grid.width, grid.width, cells.width);
    const auto [top, bottom] = range(index / grid.width, grid.height, cells.height);
    std::array<int, kFeatureMaps> sums{};
    for (int y = top; y < bottom; ++y) {
      for (int x = left; x < right; ++x) {
        const Unit& unit = frame.cells(x, y);
        const Hypothesis first = unit.motion[0];
        sums[0] += frame.activity(x, y);
        sums[1] +=
            first.used()
                ? std::min(2 * log_scale(first.vector.distance({}) / frame.ages[first.reference]),
                           128)
                : 0;
        sums[2] += unit.intra() ? 0 : (frame.activity(x, y) == 0 ? 128 : 64);
        sums[3] += (2 * kTreeLog - unit.area.log_area()) * 128 / 6;
      }
    }
    for (int map = 0; map < kFeatureMaps; ++map) {
      maps[map * count + index] =
          static_cast<float>(sums[map]) / static_cast<float>(128 * (right - left) * (bottom - top));
    }
  }
}

}  // namespace sluice::lite
