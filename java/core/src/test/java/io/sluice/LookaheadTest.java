package io.sluice;

import static io.sluice.Scenes.digest;
import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.Scenes.Stubborn;
import io.sluice.codec.Action;
import io.sluice.control.Observation;
import io.sluice.control.Outcome;
import io.sluice.control.UpcomingFrame;
import io.sluice.video.Frame;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What a user's own controller can see and try before it plans a frame. */
class LookaheadTest {
  private static final List<Frame> CLIP = IntStream.range(0, 100).mapToObj(Scenes::waves).toList();

  @Test
  void itSeesTheNextFramesInOrderAndTheirCopiesAreReused() {
    var addresses = new HashSet<Long>();
    watch(
        encoder().lookahead(5),
        CLIP,
        now -> {
          int next = (int) now.index() + 1;
          assertThat(now.lookahead())
              .map(frame -> digest(frame.source()))
              .isEqualTo(CLIP.stream().skip(next).limit(5).map(Scenes::digest).toList());
          addresses.add(now.source().y().samples().address());
        });
    assertThat(addresses).hasSizeBetween(6, 7);
  }

  @Test
  void byDefaultOnlyAStoredVideoAtAConstantRateIsSeenAhead() {
    assertThat(reach(encoder().bitrate(9000), CLIP)).isEqualTo(CLIP.size() - 1);
    assertThat(reach(encoder().bitrate(9000), CLIP::iterator)).isZero();
    assertThat(reach(encoder().bitrate(seconds -> 9000 + seconds), CLIP)).isZero();
    assertThat(reach(encoder().bitrate(9000).lookahead(3), CLIP::iterator)).isEqualTo(3);
  }

  @Test
  void aCutIsMarkedAndARepeatCostsNextToNothing() {
    var clip = List.of(CLIP.get(0), CLIP.get(1), CLIP.get(1), Scenes.noise(1), Scenes.noise(2));
    watch(
        encoder().lookahead(4),
        clip,
        now -> {
          if (now.index() == 0) {
            List<UpcomingFrame> ahead = now.lookahead();
            assertThat(ahead).map(UpcomingFrame::isCut).containsExactly(false, false, true, false);
            assertThat(ahead.get(0).motion()).isBetween(1.0, 4.0);
            assertThat(ahead.get(1).interCost(512)).isLessThan(ahead.get(1).intraCost(512) / 20);
            assertThat(ahead.get(2).intraCost(512)).isGreaterThan(ahead.get(2).intraCost(16));
          }
        });
  }

  @Test
  void theFramesBeforeASourcesFailureAreStillCoded() {
    Iterable<Frame> failing =
        () -> IntStream.range(0, 20).mapToObj(i -> CLIP.get(i < 10 ? i : -1)).iterator();
    var seen = new ArrayList<Long>();
    assertThatThrownBy(() -> watch(encoder().lookahead(8), failing, now -> seen.add(now.index())))
        .isInstanceOf(IndexOutOfBoundsException.class);
    assertThat(seen).hasSize(10);
  }

  @Test
  void aTrialTellsTheTruthAndLeavesNoTraceInTheStream() {
    var tried = new ArrayList<Outcome>();
    var curious =
        new Stubborn(512) {
          @Override
          public Action plan(Observation now) {
            tried.add(now.trial(new Action(512, 1)).orElseThrow());
            now.trial(new Action(4096, 0.5));
            return super.plan(now);
          }
        };
    byte[] stream = Scenes.record(encoder().gop(4).controller(curious), 9, CLIP::get).bytes();

    assertThat(stream)
        .isEqualTo(
            Scenes.record(encoder().gop(4).controller(new Stubborn(512)), 9, CLIP::get).bytes());
    assertThat(tried).isEqualTo(curious.outcomes);
  }

  private static int reach(EncoderBuilder settings, Iterable<Frame> frames) {
    var reaches = new ArrayList<Integer>();
    watch(settings, frames, now -> reaches.add(now.lookahead().size()));
    return reaches.getFirst();
  }

  private static void watch(
      EncoderBuilder settings, Iterable<Frame> frames, Consumer<Observation> watcher) {
    var controller =
        new Stubborn(64) {
          @Override
          public Action plan(Observation now) {
            watcher.accept(now);
            return super.plan(now);
          }
        };
    try (var encoder = settings.controller(controller).open(OutputStream.nullOutputStream())) {
      encoder.encodeAll(frames);
    }
  }
}
