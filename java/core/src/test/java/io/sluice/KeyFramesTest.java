package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.FrameType;
import io.sluice.testing.DeflateModel;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyFramesTest {
  private static final VideoFormat FORMAT =
      VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(5, 1));

  @ParameterizedTest
  @ValueSource(ints = {0, 16})
  void theyFallOnCutsAndOtherwiseEveryEightSeconds(int lookahead) {
    assertThat(keys(settings(lookahead), scenes(38, 7, 100)))
        .containsExactly(0L, 38L, 45L, 85L, 125L);
  }

  @Test
  void oneThatIsDueWaitsForACutThatIsInSight() {
    assertThat(keys(settings(16), scenes(44, 20))).containsExactly(0L, 44L);
    assertThat(keys(settings(0), scenes(44, 20))).containsExactly(0L, 40L, 44L);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 16})
  void aFlashOrAFadeIsNoCut(int lookahead) {
    List<Frame> frames = scenes(24, 14);
    Fixtures.map(frames.get(4).y(), sample -> 2 * sample);
    Fixtures.map(frames.get(8).y(), _ -> 235);
    Fixtures.map(frames.get(9).y(), sample -> sample + 90);
    for (int i = 14; i < 34; i++) {
      Fixtures.fade(frames.get(i), Math.abs(i - 24) / 10.0);
    }

    assertThat(keys(settings(lookahead), frames)).containsExactly(0L);
  }

  @Test
  void withLookAheadAShortInsertIsNoCut() {
    List<Frame> frames = scenes(20);
    frames.set(9, Fixtures.moving(1, 9).getFirst());

    assertThat(keys(settings(16), frames)).containsExactly(0L);
    assertThat(keys(settings(0), frames)).containsExactly(0L, 9L);
  }

  @Test
  void noiseIsNotCutAtEveryFrame() {
    List<Frame> frames = scenes(30);
    Fixtures.addGrain(frames, 200);

    assertThat(keys(settings(0), frames)).hasSizeLessThan(3);
  }

  @Test
  void aDistanceThatIsGivenIsExactAndATimeDoesNotDrift() {
    assertThat(keys(settings(16).gop(16), scenes(10, 30))).containsExactly(0L, 16L, 32L);
    assertThat(keys(settings(16).gop(Duration.ofMillis(1500)), scenes(10, 30)))
        .containsExactly(0L, 8L, 15L, 23L, 30L, 38L);
  }

  private static EncoderBuilder settings(int lookahead) {
    return Encoder.builder(FORMAT)
        .model(new DeflateModel())
        .controller(new Scenes.Stubborn(64))
        .lookahead(lookahead);
  }

  private static List<Frame> scenes(int... lengths) {
    var frames = new ArrayList<Frame>();
    for (int i = 0; i < lengths.length; i++) {
      frames.addAll(Fixtures.moving(lengths[i], i + 1));
    }
    return frames;
  }

  private static List<Long> keys(EncoderBuilder settings, List<Frame> frames) {
    return Scenes.submit(settings, frames.size(), frames::get).frames().stream()
        .filter(frame -> frame.type() == FrameType.INTRA)
        .map(EncodedFrame::index)
        .toList();
  }
}
