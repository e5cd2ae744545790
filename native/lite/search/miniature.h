// A picture's luma at a quarter of its width and height, in which far motion is cheap to find.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

// The side of the squares whose motion is found, in the picture's own samples.
constexpr int kCoarseLog = 5;
constexpr int kCoarse = 1 << kCoarseLog;

// The whole samples by which a coarse motion may be out, no move first. Thin text matches at one of
// them only.
inline constexpr auto kCoarseErrors = [] {
  std::array<std::pair<int, int>, 25> places{};
  for (int place = 0; place < 25; ++place) {
    places[place] = {(place + 2) % 5 - 2, (place / 5 + 2) % 5 - 2};
  }
  return places;
}();

// A view of its bytes.
class Miniature {
 public:
  static size_t bytes_for(Size picture);
  static void write(const Kernels& kernels, Pixels luma, Size picture, uint8_t* bytes);

  Miniature(const uint8_t* bytes, Size picture);

  // Returns the motion of the square at a place into another picture, which is so many frames away,
  // to within two samples. That is `likely` where that fits, or the square has nothing to tell by.
  Vector find(const Kernels& kernels, int x, int y, const Miniature& other, int age,
              Vector likely) const;

  // Returns the mean of the absolute differences.
  float distance(const Miniature& other) const;

  // Returns the fade that makes another picture most like this one, or none if it would not help.
  Fade fade_from(const Miniature& other) const;

 private:
  Size size_;
  Octets origin_;
};

}  // namespace sluice::lite
