package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.Scenes.Playback;
import io.sluice.matroska.Block;
import io.sluice.matroska.Contents;
import io.sluice.matroska.OtherTracks;
import io.sluice.testing.Beeps;
import io.sluice.testing.ReorderingModel;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MatroskaTest {
  private static final int FRAMES = 60;

  @TempDir private Path folder;

  @Test
  void blocksComeBackAtTheirTimesBesideTheSamePictures() throws IOException {
    Path file = write("clip", settings().otherTracks(new Beeps(45)));

    try (var decoder = decoder().open(file)) {
      assertThat(decoder.iterator()).toIterable().hasSize(FRAMES);
      assertThat(drain(decoder.otherTracks())).isEqualTo(drain(new Beeps(45)));
      assertThat(decoder.otherTracks().contents())
          .usingRecursiveComparison()
          .comparingOnlyFields("chapters", "tags")
          .isEqualTo(new Beeps(0).contents());
    }
    assertThat(play(Files.readAllBytes(file)))
        .isEqualTo(play(Files.readAllBytes(write("bare", settings()))));
    assertThat(StreamInfo.read(file).bytes()).isEqualTo(Files.size(folder.resolve("bare")));
  }

  @Test
  void aSeekReadsNothingBeforeItsGop() throws IOException {
    Path file = write("clip.mkv", settings());
    Playback whole = play(Files.readAllBytes(file));
    byte[] bytes = Files.readAllBytes(file);
    // A reader that passed here would meet the sequence header of another kind of stream, and stop.
    byte[] other = Scenes.record(Scenes.encoder().lambda(16), 1, Scenes::waves).bytes();
    System.arraycopy(
        other,
        0,
        bytes,
        new String(bytes, StandardCharsets.ISO_8859_1).indexOf("SLC", 1000),
        other.length);

    assertThat(play(bytes).pictures()).hasSizeLessThan(40);
    try (var decoder = decoder().open(Files.write(file, bytes))) {
      decoder.seek(Duration.ofMillis(1500));
      assertThat(Scenes.digest(decoder.iterator().next().picture()))
          .isEqualTo(whole.pictures().get(45));
      decoder.seek(41);
      assertThat(Scenes.digest(decoder.iterator().next().picture()))
          .isEqualTo(whole.pictures().get(41));
      assertThat(decoder.damage()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"clip.mkv", "clip.sluice"})
  void unevenTimesComeBackAndASeekFindsTheFrameThatIsShown(String name) {
    LongUnaryOperator millis = i -> 7 * i * i;
    try (var encoder = settings().open(folder.resolve(name))) {
      IntStream.range(0, FRAMES)
          .forEach(
              i -> encoder.submit(Scenes.waves(i).at(Duration.ofMillis(millis.applyAsLong(i)))));
    }

    try (var decoder = decoder().open(folder.resolve(name))) {
      decoder.forEach(
          frame ->
              assertThat(frame.time())
                  .isCloseTo(
                      Duration.ofMillis(millis.applyAsLong(frame.index())), Duration.ofMillis(1)));
      new SplittableRandom(1)
          .ints(60, 3, FRAMES - 1)
          .forEach(
              frame -> {
                decoder.seek(Duration.ofMillis(millis.applyAsLong(frame + 1) - 20));
                assertThat(decoder.iterator().next().index()).isEqualTo(frame);
                decoder.seek(FRAMES - frame);
                assertThat(decoder.iterator().next().index()).isEqualTo(FRAMES - frame);
              });
      decoder.seek(Duration.ofSeconds(30));
      assertThat(decoder.iterator().hasNext()).isFalse();
    }
  }

  @Test
  void damageCostsOneGopAndACutIsNamed() throws IOException {
    byte[] bytes = Files.readAllBytes(write("clip", settings().otherTracks(new Beeps(45))));
    Playback cut = play(Arrays.copyOf(bytes, bytes.length / 2));
    Arrays.fill(bytes, bytes.length / 2, bytes.length / 2 + 900, (byte) 0);
    Playback damaged = play(bytes);

    assertThat(cut.damage()).singleElement().asString().contains("cut");
    assertThat(damaged.pictures()).hasSize(FRAMES);
    assertThat(damaged.concealed()).isNotEmpty().hasSizeLessThanOrEqualTo(20);
  }

  @Test
  void joinedPartsKeepTheirSoundAndChapters() throws IOException {
    Path part = write("part", settings().otherTracks(new Beeps(45)));
    var joined = new ByteArrayOutputStream();

    assertThat(StreamJoiner.join(List.of(part, part), joined)).isEqualTo(2 * FRAMES);
    try (var decoder = decoder().open(new ByteArrayInputStream(joined.toByteArray()), "")) {
      OtherTracks tracks = decoder.otherTracks();
      assertThat(tracks.next(-1_000_000)).isNull();
      assertThat(decoder.iterator())
          .toIterable()
          .hasSize(2 * FRAMES)
          .noneMatch(DecodedFrame::concealed);
      assertThat(drain(tracks)).hasSize(92).contains("0 at 2020000 for 0: beep 1");
      assertThat(tracks.contents().chapters())
          .extracting(Contents.Chapter::startMicros)
          .containsExactly(0L, 2_000_000L);
      assertThat(decoder.damage()).isEmpty();
    }
    assertThatThrownBy(() -> StreamJoiner.join(List.of(part, write("bare", settings())), joined))
        .hasMessageContaining("sound or subtitles differ");
  }

  private Path write(String name, EncoderBuilder settings) {
    try (var encoder = settings.open(folder.resolve(name))) {
      IntStream.range(0, FRAMES).mapToObj(Scenes::waves).forEach(encoder::submit);
    }
    return folder.resolve(name);
  }

  private static EncoderBuilder settings() {
    return Scenes.encoder().model(new ReorderingModel()).lambda(512).bframes(3).gop(10);
  }

  private static DecoderBuilder decoder() {
    return Decoder.builder().model(new ReorderingModel());
  }

  private static Playback play(byte[] bytes) {
    return Scenes.play(decoder(), bytes);
  }

  private static List<String> drain(OtherTracks tracks) throws IOException {
    var blocks = new ArrayList<String>();
    for (Block block = tracks.next(Long.MAX_VALUE);
        block != null;
        block = tracks.next(Long.MAX_VALUE)) {
      blocks.add(
          block.track()
              + " at "
              + block.micros()
              + " for "
              + block.durationMicros()
              + ": "
              + new String(block.bytes(), StandardCharsets.UTF_8));
    }
    return blocks;
  }
}
