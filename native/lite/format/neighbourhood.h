// What the units around an area say about it: the contexts and network inputs of its symbols.
#pragma once

#include "lite/format/frame.h"

namespace sluice::lite {

class Neighbourhood {
 public:
  // The inputs that all of an area's symbols share. The rest depend on the symbol.
  static constexpr int kSharedInputs = 32;

  Neighbourhood(const Frame& frame, Area area)
      : frame_(frame),
        area_(area),
        left_(frame.neighbour(area, area.x - 1, area.y)),
        above_(frame.neighbour(area, area.x, area.y - 1)) {}

  int partition_context() const {
    const int smaller =
        count([&](const Unit& unit) { return unit.area.log_area() < area_.log_area(); });
    return context::kPartition + ((frame_.intra ? 0 : 3) + area_.log_width - kCellLog - 1) * 3 +
           smaller;
  }

  int mode_context() const {
    const int intra = count([](const Unit& unit) { return unit.intra(); });
    const int merged = count([](const Unit& unit) { return unit.mode == Mode::kMerge; });
    return context::kMode + context::size_class(area_) * 4 + (intra > 0 ? 3 : merged);
  }

  int residual_context(Mode mode) const {
    const int group = (static_cast<int>(mode) + 1) / 2;
    const int coded = count([](const Unit& unit) { return unit.coded != 0; });
    return context::kResidual + (group * 4 + context::size_class(area_)) * 3 + coded;
  }

  int basis_context(bool intra) const {
    const int plain = count([](const Unit& unit) { return unit.bases == Bases::kNone; });
    return context::kBasis + (plain > 0 ? 2 : static_cast<int>(intra));
  }

  Features features() const;

 private:
  template <typename Test>
  int count(Test test) const {
    return (left_ != nullptr && test(*left_) ? 1 : 0) +
           (above_ != nullptr && test(*above_) ? 1 : 0);
  }

  const Frame& frame_;
  Area area_;
  const Unit* left_;
  const Unit* above_;
};

// A network's input: whether it is a B-frame, and how far its first reference is.
inline int pace_input(const Frame& frame) {
  return (frame.bidirectional() ? 64 : 0) + log_scale(std::abs(frame.age(0)));
}

inline int mode_choices(Area area) { return area.allows_intra() ? 4 : 3; }
inline int residual_choices(Area area) { return area.fits_transform() ? 4 : 3; }
inline int partition_choices(const Frame& frame) { return frame.intra ? 2 : 4; }

inline int reference_context(Mode mode, int slot) {
  return context::kReference + (mode == Mode::kSingle ? 0 : 1 + slot);
}

inline int vector_y_context(int x) { return context::kVector + (x == 0 ? 1 : 2); }

inline int quarter_context(const Unit& unit, int index) {
  const bool any_before = (unit.coded & ((1 << index) - 1)) != 0;
  return context::kQuarter + ((unit.intra() ? 4 : 0) + index) * 2 + (any_before ? 1 : 0);
}

inline int chroma_context(Area area, bool intra, Residual residual) {
  const int group = (intra ? 2 : 0) + (residual == Residual::kChromaOnly ? 0 : 1);
  return context::kChroma + group * 4 + context::size_class(area);
}

// Whether a square has no choice but to be quartered.
inline bool must_split(const Frame& frame, Area node) {
  return node.x + node.width() > frame.size.width || node.y + node.height() > frame.size.height ||
         (frame.intra && !node.allows_intra());
}

// A block's mean gradient, in 64ths of the quantiser's step.
int texture(const Frame& frame, Pixels samples, Area area);

// A sum of absolute differences, as a mean in 64ths of the quantiser's step.
inline int relative_to_step(const Quantizer& quantizer, int sad, Size size) {
  return static_cast<int>((int64_t{sad} << 14) /
                          (int64_t{quantizer.steps[0]} * size.width * size.height));
}

}  // namespace sluice::lite
