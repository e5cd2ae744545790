package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.Scenes.Recording;
import io.sluice.testing.DeflateModel;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class DamageTest {
  private static final int FRAMES = 12;
  private static final Recording CLIP =
      Scenes.record(Scenes.encoder().lambda(128).gop(4), FRAMES, Scenes::waves);

  @Test
  void damagedPacketsFreezeThePictureUntilTheNextIntraFrame() {
    var playback = Scenes.play(flipped(CLIP.offsetOf(5) + 9));

    List<Integer> good = CLIP.pictures();
    assertThat(playback.concealed()).containsExactly(5L, 6L, 7L);
    assertThat(playback.pictures().subList(4, 8)).containsOnly(good.get(4));
    assertThat(playback.pictures().subList(8, FRAMES)).isEqualTo(good.subList(8, FRAMES));
    assertThat(playback.damage())
        .extracting(Damage::message)
        .containsExactly("frames 5 to 7: the stream is damaged after byte " + CLIP.offsetOf(5));
  }

  @Test
  void missingPacketsAreNoticed() {
    var playback = Scenes.play(without(CLIP.offsetOf(2), CLIP.offsetOf(3)));

    assertThat(playback.pictures()).hasSize(FRAMES);
    assertThat(playback.damage())
        .containsExactly(new Damage(2, 2, "the stream is damaged after byte " + CLIP.offsetOf(2)));
  }

  @Test
  void theEndMarkCountsTheFramesLostInTheLastGop() {
    assertThat(Scenes.play(flipped(CLIP.offsetOf(10))).concealed()).containsExactly(10L, 11L);
  }

  @Test
  void damageToTheFirstHeaderCostsOnlyTheFirstGop() {
    for (int offset : new int[] {0, 3, 4, 8}) {
      var playback = Scenes.play(flipped(offset));

      assertThat(playback.concealed()).containsExactly(0L, 1L, 2L, 3L);
      assertThat(playback.pictures()).hasSize(FRAMES);
    }
  }

  @Test
  void streamsCanBeJoinedAnywhere() {
    var atIntra = Scenes.play(without(0, CLIP.offsetOf(4)));
    var inPacket = Scenes.play(without(0, CLIP.offsetOf(2) + 5));

    assertThat(atIntra.pictures()).isEqualTo(CLIP.pictures().subList(4, FRAMES));
    assertThat(atIntra.damage()).isEmpty();
    assertThat(inPacket.pictures()).isEqualTo(atIntra.pictures());
    assertThat(inPacket.damage().getFirst().message()).contains("at frame 4", "skipped");
  }

  @Test
  void cutRecordingsDecodeUpToTheirLastWholePacket() {
    for (int frames = 1; frames <= FRAMES; frames++) {
      for (int extra : new int[] {0, 1, 6}) {
        var playback = Scenes.play(Arrays.copyOf(CLIP.bytes(), CLIP.offsetOf(frames) + extra));

        assertThat(playback.pictures()).isEqualTo(CLIP.pictures().subList(0, frames));
        assertThat(playback.damage()).hasSize(1);
        assertThat(playback.damage().getFirst().message()).contains("frame " + frames, "is cut");
      }
    }
  }

  @Test
  @Timeout(60)
  void pipesYieldEachFrameBeforeTheNextIsWritten() throws IOException {
    var pipe = new PipedInputStream(1 << 16);
    try (var encoder = Scenes.encoder().lambda(16).open(new PipedOutputStream(pipe))) {
      encoder.encode(Scenes.waves(0));
      try (var decoder = Scenes.decoder().open(pipe, "pipe")) {
        var frames = decoder.iterator();
        for (int i = 0; i < 3; i++) {
          assertThat(frames.next().index()).isEqualTo(i);
          encoder.encode(Scenes.waves(0));
        }
        encoder.abort();
      }
    }
  }

  @Test
  void streamsWrittenEndToEndPlayAsOne() {
    var twice = new ByteArrayOutputStream();
    twice.writeBytes(CLIP.bytes());
    twice.writeBytes(CLIP.bytes());

    var playback = Scenes.play(twice.toByteArray());

    assertThat(playback.pictures()).hasSize(2 * FRAMES);
    assertThat(playback.damage()).isEmpty();
  }

  @Test
  void picturesThatDifferFromTheEncodersAreNamedAndNotShown() {
    var otherHardware = new DeflateModel(new DeflateModel().hash(), 1);

    var playback = Scenes.play(Decoder.builder().model(otherHardware), CLIP.bytes());

    assertThat(playback.concealed()).containsExactly(1L, 2L, 3L, 5L, 6L, 7L, 9L, 10L, 11L);
    assertThat(playback.damage().getFirst().message()).contains("frame 1 decodes to a picture");
  }

  @Test
  void otherWeightsAreRefusedByTheirHash() {
    var other = new DeflateModel(7, 0);

    assertThatThrownBy(() -> Scenes.play(Decoder.builder().model(other), CLIP.bytes()))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("clip.sluice", "0123456789abcdef", "0000000000000007");
    assertThat(other.stillOpen()).isZero();
  }

  @Test
  void inputWithoutOneFrameIsRefusedInOneLine(@TempDir Path folder) {
    assertRefused(new byte[0], "empty");
    assertRefused("YUV4MPEG2 W64 H48".getBytes(StandardCharsets.US_ASCII), "not a Sluice stream");
    assertRefused(Arrays.copyOf(CLIP.bytes(), 12), "header is cut");
    assertRefused(Arrays.copyOf(CLIP.bytes(), 40), "no whole frame");
    assertThatThrownBy(() -> Decoder.open(folder.resolve("absent")))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("absent", "no such file");
  }

  @Property(tries = 300, seed = "1")
  void anyWrongBitIsNamedAndLeavesEveryOtherFrameExact(
      @ForAll @IntRange(max = 1_000_000) int place) {
    byte[] bytes = CLIP.bytes();
    bytes[place / 8 % bytes.length] ^= (byte) (1 << (place % 8));

    var playback = Scenes.play(bytes);

    assertThat(playback.damage()).isNotEmpty();
    assertThat(playback.concealed()).hasSizeLessThanOrEqualTo(4);
    assertExactUnlessNamed(playback);
  }

  @Property(tries = 200, seed = "2")
  void bytesLostOrAddedNeverChangeTheNumberOfFrames(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    byte[] bytes = CLIP.bytes();
    int from = random.nextInt(32, CLIP.offsetOf(FRAMES));
    int to = random.nextInt(from, CLIP.offsetOf(FRAMES));
    byte[] junk = new byte[random.nextInt(1, 300)];
    random.nextBytes(junk);
    var spliced = new ByteArrayOutputStream();
    spliced.write(bytes, 0, from);
    spliced.writeBytes(junk);
    spliced.write(bytes, to, bytes.length - to);

    assertExactUnlessNamed(Scenes.play(spliced.toByteArray()));
  }

  private static void assertExactUnlessNamed(Scenes.Playback playback) {
    assertThat(playback.pictures()).hasSize(FRAMES);
    assertThat(playback.damage().stream().flatMap(DamageTest::framesOf).toList())
        .isEqualTo(playback.concealed());
    for (int i = 0; i < FRAMES; i++) {
      if (!playback.concealed().contains((long) i)) {
        assertThat(playback.pictures().get(i)).isEqualTo(CLIP.pictures().get(i));
      }
    }
  }

  private static Stream<Long> framesOf(Damage damage) {
    return LongStream.range(damage.firstFrame(), damage.firstFrame() + damage.frames()).boxed();
  }

  private static void assertRefused(byte[] bytes, String cause) {
    assertThatThrownBy(() -> Scenes.play(bytes))
        .isInstanceOf(SluiceException.class)
        .hasMessageStartingWith("clip.sluice: ")
        .hasMessageContaining(cause);
  }

  private static byte[] flipped(int offset) {
    byte[] bytes = CLIP.bytes();
    bytes[offset] ^= 0x10;
    return bytes;
  }

  private static byte[] without(int from, int to) {
    byte[] bytes = CLIP.bytes();
    System.arraycopy(bytes, to, bytes, from, bytes.length - to);
    return Arrays.copyOf(bytes, bytes.length - (to - from));
  }
}
