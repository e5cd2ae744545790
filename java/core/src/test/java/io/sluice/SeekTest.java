package io.sluice;

import static io.sluice.Scenes.decoder;
import static io.sluice.Scenes.digest;
import static io.sluice.Scenes.encoder;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.sluice.testing.DeflateModel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SeekTest {
  private static final int FRAMES = 40;
  private static final int GOP = 8;

  private final Scenes.Recording clip =
      Scenes.record(encoder().lambda(512).gop(GOP), FRAMES, Scenes::waves);

  @Test
  void aSeekGivesTheSamePicturesForTheCostOfOneGopAtMost() {
    for (int first = 0; first < FRAMES; first++) {
      var model = new DeflateModel();
      try (var decoder = open(Decoder.builder().model(model), clip.bytes())) {
        decoder.seek(first);
        assertThat(decoder.iterator().next().index()).isEqualTo(first);
        assertThat(model.decoded()).isEqualTo(first % GOP + 1);
        assertThat(rest(decoder)).isEqualTo(clip.pictures().subList(first + 1, FRAMES));
      }
    }
  }

  @Test
  void aFileSeeksBackAndByTime(@TempDir Path folder) throws IOException {
    try (var decoder = decoder().open(Files.write(folder.resolve("clip"), clip.bytes()))) {
      for (int frame : new int[] {30, 3, 3, 4, 39, 0}) {
        decoder.seek(Duration.ofMillis(Math.round(frame / 0.03)));
        assertThat(digest(decoder.iterator().next().picture()))
            .isEqualTo(clip.pictures().get(frame));
        decoder.iterator().hasNext();
      }
      decoder.seek(FRAMES);
      assertThat(rest(decoder)).isEmpty();
      decoder.seek(37);
      assertThat(rest(decoder)).isEqualTo(clip.pictures().subList(37, FRAMES));
      assertThat(decoder.damage()).isEmpty();
    }
  }

  @Test
  void aPipeSaysThatItCannotGoBack() {
    try (var decoder = open(decoder(), clip.bytes())) {
      decoder.seek(9);
      decoder.iterator().next();
      assertThatIllegalStateException()
          .isThrownBy(() -> decoder.seek(2))
          .withMessageContaining("file");
      assertThat(rest(decoder)).hasSize(FRAMES - 10);
    }
  }

  @Test
  void damageShowsAsInAWholeDecodeAndIsReportedOnlyIfItTouchesWhatIsWanted() {
    byte[] bytes = clip.bytes();
    bytes[clip.offsetOf(11) + 9] ^= 1;
    List<Integer> whole = Scenes.play(bytes).pictures();
    for (int first = 0; first < FRAMES; first++) {
      try (var decoder = open(decoder(), bytes)) {
        decoder.seek(first);
        assertThat(rest(decoder)).isEqualTo(whole.subList(first, FRAMES));
        assertThat(decoder.damage().isEmpty()).as("from %d", first).isEqualTo(first >= 2 * GOP);
      }
    }
  }

  @Test
  void aSeekBeyondACutSaysThatTheStreamIsCut() {
    try (var decoder = open(decoder(), Arrays.copyOf(clip.bytes(), clip.offsetOf(20) + 3))) {
      decoder.seek(30);
      assertThat(rest(decoder)).isEmpty();
      assertThat(decoder.damage()).singleElement().asString().contains("cut");
    }
  }

  private static Decoder open(DecoderBuilder settings, byte[] stream) {
    return settings.open(new ByteArrayInputStream(stream), "clip");
  }

  private static List<Integer> rest(Decoder decoder) {
    var pictures = new ArrayList<Integer>();
    decoder.forEach(frame -> pictures.add(digest(frame.picture())));
    return pictures;
  }
}
