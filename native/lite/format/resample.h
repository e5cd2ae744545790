// Bicubic resampling in integers, for frames that are coded below full size.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// The size at which a picture is coded.
Size scaled_size(Size full, int scale_percent);

// Sizes are luma's. Equal sizes make a copy.
void resample(const Kernels& kernels, const PictureView& from, Size from_size,
              const PictureCanvas& to, Size to_size);

// Fills a picture of padded(size).
void resample_and_pad(const Kernels& kernels, const PictureView& from, Size from_size, Picture& to,
                      Size size);

// The reference as it would be at another size: its picture, its units and their motion.
std::shared_ptr<const Reference> resized(const Kernels& kernels, const Reference& reference,
                                         Size size);

}  // namespace sluice::lite
