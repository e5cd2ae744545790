package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.Scenes.Recording;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Preset;
import io.sluice.control.ControllerProvider;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.util.List;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class PresetsTest {
  private static final List<Frame> CLIP = Fixtures.moving(64, 5);
  private static final int LAMBDA = 1500;

  @AutoClose private final CodecModel lite = Fixtures.lite();

  static Stream<Arguments> controllersAndPresets() {
    return ServiceLoader.load(ControllerProvider.class).stream()
        .map(provider -> provider.get().name())
        .filter(name -> !name.equals("fixed"))
        .flatMap(name -> Stream.of(Preset.values()).map(preset -> Arguments.of(name, preset)));
  }

  @ParameterizedTest
  @MethodSource("controllersAndPresets")
  void everyControllerHoldsItsTargetWithEveryPreset(String controller, Preset preset) {
    var settings =
        sender(30)
            .controller(controller)
            .preset(preset)
            .bitrate(70_000)
            .frameCount(CLIP.size())
            .preview(CLIP::forEach);

    assertThat(8.0 * record(settings, CLIP.size()).bytes().length * 30 / CLIP.size())
        .isCloseTo(70_000, withinPercentage(3));
  }

  @Test
  void aSlowerPresetHasALowerLossAndMediumIsTheDefault() {
    List<Double> losses = Stream.of(Preset.values()).map(p -> loss(sender(30).preset(p))).toList();

    assertThat(losses.reversed()).isSorted().doesNotHaveDuplicates();
    assertThat(loss(sender(30))).isEqualTo(losses.get(1));
  }

  @Test
  void withTimeToSpareRealTimeUsesTheMostEffortThatItMay() {
    // A frame every thousand seconds.
    var format = VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(1, 1000));
    var leisurely = Encoder.builder(format).model(lite).realtime(true);

    assertThat(loss(leisurely)).isLessThan(loss(sender(30).preset(Preset.MEDIUM)));
    assertThat(loss(leisurely.preset(Preset.FAST)))
        .isGreaterThan(loss(sender(30).preset(Preset.MEDIUM)));
  }

  @Test
  void withNoTimeRealTimeStillCodesEveryFrameWithLessEffortThanFast() {
    assertThat(loss(sender(1_000_000).realtime(true)))
        .isGreaterThan(loss(sender(30).preset(Preset.FAST)));
  }

  private EncoderBuilder sender(int framesPerSecond) {
    var format = VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(framesPerSecond, 1));
    return Encoder.builder(format).model(lite).onWarning(_ -> {});
  }

  private Recording record(EncoderBuilder settings, int frames) {
    Recording recording = Scenes.record(settings, frames, CLIP::get);
    assertThat(Scenes.play(Decoder.builder().model(lite), recording.bytes()).pictures())
        .isEqualTo(recording.pictures());
    return recording;
  }

  private double loss(EncoderBuilder settings) {
    double loss = 0;
    for (EncodedFrame frame : record(settings.lambda(LAMBDA), 24).frames()) {
      var error = frame.distortion();
      loss += 8.0 * frame.bytes() / (Fixtures.WIDTH * Fixtures.HEIGHT);
      loss += LAMBDA * (error.mseY() + error.mseU() + error.mseV()) / 255 / 255;
    }
    return loss;
  }
}
