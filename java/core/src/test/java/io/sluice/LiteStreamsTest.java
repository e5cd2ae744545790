package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Scenes.Recording;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.FrameType;
import io.sluice.control.ControllerProvider;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceLoader;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The promises of live coding, with the codec and the controllers that ship. */
class LiteStreamsTest {
  @AutoClose private final CodecModel lite = CodecProvider.named("lite").load(List.of(), "cpu");

  @ParameterizedTest
  @MethodSource("controllers")
  void quarterSecondBuffersSurviveBlackFadesNoiseAndCuts(String controller) {
    var settings = sender().controller(controller).bitrate(24_000).buffer(24_000, 6000).gop(20);

    Recording recording = Scenes.record(settings, 75, LiteStreamsTest::troubles);

    Scenes.assertFits(recording, 24_000, 6000);
    assertThat(Scenes.play(receiver(), recording.bytes()).pictures())
        .isEqualTo(recording.pictures());
  }

  @Test
  void reportedLossesAreMendedForLessThanKeyFramesCost() {
    try (var sender = sender().lambda(1024).gop(100).openLive();
        var receiver = receiver().openLive()) {
      Packet key = sender.encode(Scenes.waves(0));
      receiver.decode(key.bytes());
      receiver.decode(sender.encode(Scenes.waves(1)).bytes());
      sender.encode(Scenes.waves(2));
      receiver.decode(sender.encode(Scenes.waves(3)).bytes());

      sender.reportLoss(receiver.loss().orElseThrow());
      Packet mending = sender.encode(Scenes.waves(4));

      assertThat(mending.frame().type()).isEqualTo(FrameType.PREDICTED);
      assertThat(mending.bytes()).hasSizeLessThan(key.bytes().length);
      assertThat(Scenes.digest(receiver.decode(mending.bytes()).getFirst().picture()))
          .isEqualTo(Scenes.digest(mending.frame().picture()));
      assertThat(receiver.loss()).isEmpty();
    }
  }

  @Test
  void eightEncodersAtOnceGiveTheBytesOfEachAlone()
      throws InterruptedException, ExecutionException {
    List<Callable<byte[]>> jobs =
        IntStream.range(0, 8).<Callable<byte[]>>mapToObj(job -> () -> encode(job)).toList();
    var together = new ArrayList<byte[]>();

    try (var threads = Executors.newFixedThreadPool(jobs.size())) {
      for (var result : threads.invokeAll(jobs)) {
        together.add(result.get());
      }
    }

    for (int job = 0; job < jobs.size(); job++) {
      assertThat(together.get(job)).isEqualTo(encode(job));
    }
  }

  private static Stream<String> controllers() {
    return ServiceLoader.load(ControllerProvider.class).stream().map(each -> each.get().name());
  }

  private byte[] encode(int job) {
    var settings = sender().bitrate(20_000 + 5000 * job);
    return Scenes.record(settings, 20, i -> Scenes.waves(i + 9 * job)).bytes();
  }

  private EncoderBuilder sender() {
    return Scenes.encoder().model(lite);
  }

  private DecoderBuilder receiver() {
    return Decoder.builder().model(lite);
  }

  // A second of black, a fade in, noise, darkness, and a cut to a bright scene.
  private static Frame troubles(int index) {
    if (index < 45) {
      int gain = Math.max(index - 30, 0);
      return Scenes.paint((x, y) -> 16 + gain * ((x * x + y * (y + index)) % 200) / 15);
    }
    if (index < 57) {
      return Scenes.noise(index);
    }
    return index < 65 ? Scenes.paint((_, _) -> 20) : Scenes.waves(index);
  }
}
