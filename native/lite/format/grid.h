// Two-dimensional arrays with borders, and pictures made of them.
#pragma once

#include <algorithm>
#include <array>
#include <new>
#include <vector>

#include "lite/kernels/kernels.h"

namespace sluice::lite {

constexpr int kPlanes = 3;

constexpr int kCacheLine = 64;

template <typename T>
struct LineAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard's name

  T* allocate(size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{kCacheLine}));
  }
  void deallocate(T* values, size_t /*count*/) {
    ::operator delete (values, std::align_val_t{kCacheLine});
  }
  bool operator==(const LineAllocator&) const = default;
};

// A row of samples starts a cache line, so that a CTU's row touches one and not two.
template <typename T>
class Grid {
 public:
  Grid() = default;
  explicit Grid(Size size, int border = 0)
      : size_(size),
        border_(border),
        left_((border + kLine - 1) / kLine * kLine),
        // Room for a kernel's last vector, and an odd count of lines, which spreads over a cache.
        stride_((((left_ + size.width + border + 2 * kLine - 1) / kLine) | 1) * kLine),
        values_(stride_ * (size.height + 2 * border)) {}

  Size size() const { return size_; }
  View<T> at(int x, int y) { return {values_.data() + offset(x, y), stride_}; }
  View<const T> at(int x, int y) const { return {values_.data() + offset(x, y), stride_}; }
  T& operator()(int x, int y) { return values_[offset(x, y)]; }
  const T& operator()(int x, int y) const { return values_[offset(x, y)]; }

  void fill(int x, int y, Size size, const T& value) {
    for (int row = 0; row < size.height; ++row) {
      std::fill_n(at(x, y + row).data, size.width, value);
    }
  }

  // Repeats the edges of the rows [top, bottom) into the border.
  void extend(int top, int bottom) {
    for (int y = top; y < bottom; ++y) {
      T* row = at(0, y).data;
      std::fill_n(row - border_, border_, row[0]);
      std::fill_n(row + size_.width, border_, row[size_.width - 1]);
    }
    for (int y = 1; top == 0 && y <= border_; ++y) {
      std::copy_n(at(-border_, 0).data, size_.width + 2 * border_, at(-border_, -y).data);
    }
    for (int y = 0; bottom == size_.height && y < border_; ++y) {
      std::copy_n(at(-border_, bottom - 1).data, size_.width + 2 * border_,
                  at(-border_, bottom + y).data);
    }
  }

  // Repeats the edges of the top left `filled` values over the rest.
  void pad_beyond(Size filled) {
    for (int y = 0; y < size_.height; ++y) {
      T* row = at(0, y).data;
      if (y < filled.height) {
        std::fill(row + filled.width, row + size_.width, row[filled.width - 1]);
      } else {
        std::copy_n(row - stride_, size_.width, row);
      }
    }
  }

 private:
  static constexpr int kLine = sizeof(T) <= 2 ? kCacheLine : 1;

  std::ptrdiff_t offset(int x, int y) const { return (y + border_) * stride_ + x + left_; }

  Size size_{};
  int border_ = 0;
  int left_ = 0;
  std::ptrdiff_t stride_ = 0;
  std::vector<T, LineAllocator<T>> values_;
};

inline bool operator==(Size a, Size b) { return a.width == b.width && a.height == b.height; }

// How far a plane's coordinates are shifted from luma's.
constexpr int subsampling(int plane) { return plane == 0 ? 0 : 1; }

constexpr Size plane_size(Size luma, int plane) {
  return plane == 0 ? luma : Size{(luma.width + 1) / 2, (luma.height + 1) / 2};
}

template <typename T>
using Planes = std::array<Grid<T>, kPlanes>;
using Picture = Planes<Sample>;
using PictureView = std::array<Pixels, kPlanes>;
using PictureCanvas = std::array<Canvas, kPlanes>;

template <typename T>
Planes<T> make_planes(Size luma, int border = 0) {
  const Size chroma = plane_size(luma, 1);
  return {Grid<T>(luma, border), Grid<T>(chroma, border), Grid<T>(chroma, border)};
}

inline PictureView view_of(const Picture& picture) {
  return {picture[0].at(0, 0), picture[1].at(0, 0), picture[2].at(0, 0)};
}

// Room for one block, left uninitialised.
template <typename T, int Width, int Height = Width>
struct alignas(64) Scratch {
  Scratch() {}  // NOLINT(modernize-use-equals-default): = default would let callers zero it
  View<T> view() { return {values.data(), Width}; }

  std::array<T, static_cast<size_t>(Width) * Height> values;
};

}  // namespace sluice::lite
