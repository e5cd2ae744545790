#include "lite/decoder/engine.h"

#include "shim/guard.h"

namespace sluice::lite {
namespace {

class ModelHandle final : public sluice_lite_model {
 public:
  explicit ModelHandle(std::shared_ptr<Engine> engine) : engine_(std::move(engine)) {}

  sluice_lite_session* open(int width, int height, int threads) override {
    return new SessionHandle(engine_, {width, height}, threads);
  }

 private:
  std::shared_ptr<Engine> engine_;
};

}  // namespace

FrameHeader header_of(const sluice_lite_frame& frame) {
  constexpr int64_t kMaxNumber = int64_t{1} << 56;
  require(frame.scale_percent >= 50 && frame.scale_percent <= 100,
          "the scale must be from 0.5 to 1");
  require(frame.layer >= 0 && frame.layer < (frame.intra != 0 ? 1 : kLayers) &&
              frame.number < kMaxNumber,
          "the frame's layer or number is out of range");
  return {frame.intra != 0, frame.lambda_index, frame.scale_percent, frame.number,
          frame.layer,      frame.past,         frame.future,        frame.referenced != 0};
}

}  // namespace sluice::lite

template <>
sluice_lite_model* sluice::make_lite_model<SLUICE_DEPTH>(int version, const float* const* tensors,
                                                         const int64_t* sizes,
                                                         const char* kernel_path, int cores) {
  const lite::Kernels* kernels = lite::find_kernels(kernel_path);
  require(kernels != nullptr, "this processor has no such kernel path");
  const lite::Design& design = lite::design_of(version);
  require(lite::kExtraBits == 0 || design.has_pyramid(), "these weights have no 10-bit samples");
  lite::Tensors given;
  for (size_t index = 0; index < given.size(); ++index) {
    given[index] = {tensors[index], static_cast<size_t>(sizes[index])};
  }
  return new lite::ModelHandle(
      std::make_shared<lite::Engine>(lite::Model(*kernels, design, given), cores));
}
