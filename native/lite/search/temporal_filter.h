// Draws a source frame toward the frames around it. They will be predicted from it, so what only it
// has, such as noise, is worth fewer bits than what they share.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

class TemporalFilter {
 public:
  TemporalFilter(const Kernels& kernels, Size size) : kernels_(kernels), size_(size) {}

  // Copies a frame that is shown so many frames earlier. Nearer ones come first.
  void add_neighbour(int age, const PictureView& source);
  void clear() { count_ = 0; }

  // Chooses how strongly to filter, and returns false if there are no neighbours. Here and below,
  // the source is padded to whole cells.
  bool begin(const Frame& frame, const PictureView& source);
  // Filters a row of CTUs. Rows may run at once.
  void filter_row(const PictureView& source, int row);
  PictureView result() const { return view_of(result_); }

 private:
  struct Neighbour {
    int age;
    Picture picture;
  };

  float noise_of(Pixels luma) const;
  void filter_block(const PictureView& source, Area area, std::vector<Vector>& motions);

  const Kernels& kernels_;
  Size size_;
  std::vector<Neighbour> neighbours_;
  size_t count_ = 0;
  // In 8-bit levels. Differences far above it are taken to be real.
  float scale_ = 0;
  Picture result_;
};

}  // namespace sluice::lite
