package io.sluice;

import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.Scenes.Recording;
import io.sluice.Scenes.Stubborn;
import io.sluice.codec.Action;
import io.sluice.codec.FrameType;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.stream.Syntax;
import io.sluice.video.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class BufferTest {
  @Property(tries = 40, seed = "3")
  void theBufferNeverRunsDryWhateverTheControllerAsks(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    double maxrate = 3000 * Math.pow(130, random.nextDouble());
    double bufsize = Math.max(2000, maxrate * random.nextDouble(0.03, 1));
    var erratic =
        new Stubborn(0) {
          @Override
          public Action plan(Observation observation) {
            return new Action(Math.pow(2, random.nextInt(18)), random.nextDouble(0.5, 1));
          }
        };
    var settings = encoder().controller(erratic).gop(random.nextInt(1, 12));

    Recording recording =
        Scenes.record(
            settings.buffer(maxrate, bufsize),
            24,
            i -> random.nextInt(3) == 0 ? Scenes.noise(i) : Scenes.waves(i));

    assertFitsAndDecodes(recording, maxrate, bufsize);
  }

  @Test
  void suddenNoiseIsReencodedThenScaledDownThenRepeated() {
    var controller = new Stubborn(2048);
    var settings = encoder().controller(controller).buffer(12_000, 6000);

    Recording recording =
        Scenes.record(settings, 30, i -> i < 5 ? Scenes.waves(0) : Scenes.noise(i));

    assertFitsAndDecodes(recording, 12_000, 6000);
    assertThat(recording.frames())
        .extracting(EncodedFrame::rescue)
        .containsSubsequence(Rescue.REENCODED, Rescue.SCALED_DOWN, Rescue.REPEATED);
    assertThat(controller.outcomes)
        .extracting(Outcome::repeated)
        .isEqualTo(recording.frames().stream().map(f -> f.rescue() == Rescue.REPEATED).toList());
  }

  @Test
  void framesThatFitNoBufferFadeInAndDoNotFreeze() {
    Frame still = Scenes.paint((x, y) -> new SplittableRandom(x * 100L + y).nextInt(2) * 255);

    Recording recording = Scenes.record(encoder().lambda(512).buffer(8000, 2000), 3, _ -> still);

    assertFitsAndDecodes(recording, 8000, 2000);
    assertThat(recording.frames().getFirst().rescue()).isEqualTo(Rescue.FADED);
    assertThat(recording.frames().getFirst().distortion().mseY()).isGreaterThan(5000);
  }

  @Test
  void intraFramesThatMustWaitComeAsSoonAsTheyFit() {
    var settings = encoder().lambda(16).gop(1).buffer(12_000, 6000);

    List<EncodedFrame> frames = Scenes.record(settings, 20, Scenes::noise).frames();

    assertThat(frames).filteredOn(frame -> frame.rescue() == Rescue.REPEATED).isNotEmpty();
    assertThat(frames.subList(5, 20))
        .filteredOn(frame -> frame.rescue() != Rescue.REPEATED)
        .isNotEmpty()
        .allMatch(frame -> frame.type() == FrameType.INTRA);
  }

  @Test
  void roomyBuffersChangeNothing() {
    var free = Scenes.record(encoder().lambda(512), 8, Scenes::waves);

    var bounded = Scenes.record(encoder().lambda(512).buffer(1e7, 1e7), 8, Scenes::waves);

    assertThat(bounded.bytes()).isEqualTo(free.bytes());
  }

  @Test
  void theControllerSeesTheBufferAndTargetsNoMoreThanMaxrate() {
    var seen = new ArrayList<Double>();
    var warnings = new ArrayList<String>();
    var controller =
        new Stubborn(512) {
          @Override
          public Action plan(Observation frame) {
            seen.add(frame.targetBitsPerFrame());
            seen.add(frame.buffer().orElseThrow().fullnessBits());
            return super.plan(frame);
          }
        };
    var settings = encoder().bitrate(90_000).buffer(30_000, 100_000).onWarning(warnings::add);

    var frames = Scenes.record(settings.controller(controller), 2, Scenes::waves).frames();

    assertThat(seen.get(0)).isEqualTo(1000);
    assertThat(seen.get(1)).isEqualTo(90_000.0 - 8 * Syntax.MAX_END_BYTES);
    assertThat(seen.get(3)).isEqualTo(seen.get(1) - 8 * frames.getFirst().bytes() + 1000);
    assertThat(warnings.getFirst()).contains("above maxrate");
  }

  @Test
  void theSummaryCountsEachRescue() {
    var rescues = new ArrayList<Rescue>();
    try (var live = encoder().lambda(2048).buffer(12_000, 6000).openLive()) {
      for (int i = 0; i < 20; i++) {
        rescues.add(live.encode(i < 5 ? Scenes.waves(0) : Scenes.noise(i)).frame().rescue());
      }
      EncodeSummary summary = live.summary();

      assertThat(rescues).filteredOn(Rescue.REENCODED::equals).hasSize((int) summary.reencoded());
      assertThat(rescues)
          .filteredOn(Rescue.SCALED_DOWN::equals)
          .hasSize((int) summary.scaledDown());
      assertThat(rescues).filteredOn(Rescue.REPEATED::equals).hasSize((int) summary.repeated());
    }
  }

  private static void assertFitsAndDecodes(Recording recording, double maxrate, double bufsize) {
    Scenes.assertFits(recording, maxrate, bufsize);
    var playback = Scenes.play(recording.bytes());
    assertThat(playback.pictures()).isEqualTo(recording.pictures());
    assertThat(playback.damage()).isEmpty();
  }
}
