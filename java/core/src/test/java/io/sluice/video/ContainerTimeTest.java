package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContainerTimeTest extends Containers {
  private static final List<byte[]> TWICE =
      Stream.of(FRAMES, FRAMES).flatMap(List::stream).toList();

  private List<byte[]> atOneRate(Path path) {
    try (var video = VideoReader.open(path);
        var writer = VideoWriter.create(folder.resolve("steady.y4m"), video.format())) {
      video.forEach(writer::write);
      writer.endAt(video.duration().orElseThrow());
    }
    return Samples.read(folder.resolve("steady.y4m")).frames();
  }

  private Path part(double start, String options, String name) throws IOException {
    return convert(source, "-c:v libx264 " + options + " -output_ts_offset " + start, name);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "5, 0", "0, 0.2", "1000, 3", "0, 60", "0, 40000"})
  void recordingsThatAreJoinedPlayOneAfterTheOther(double first, double second) throws IOException {
    var path = joined("joined.ts", part(first, "-qp 0", "a.ts"), part(second, "-qp 0", "b.ts"));
    for (var read : readBothWays(path)) {
      assertThat(read.frames()).containsExactlyElementsOf(TWICE);
      assertThat(read.format().frameRate()).isEqualTo(SMALL.frameRate());
      assertThat(read.notices()).contains("restarts or jumps once").doesNotContain("repeated");
    }
    assertThat(Samples.read(path).promised()).isEqualTo(24);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-c:v libx264 -crf 4 -bf 3 x.ts",
        "-crf 4 -bf 3 x.mkv",
        "-c:v mpeg2video -q:v 1 -bf 2 x.mpg"
      })
  void reorderedFramesSurviveARestart(String recipe) throws IOException {
    int split = recipe.lastIndexOf(' ');
    var name = recipe.substring(split + 1);
    var part = convert(source, recipe.substring(0, split), name);
    var read = Samples.read(joined("joined-" + name, part, part));
    assertThat(Samples.worstError(read.frames(), TWICE)).isLessThan(3);
    assertThat(read.promised()).isEqualTo(24);
  }

  @ParameterizedTest
  @ValueSource(strings = {"late.ts", "late.mkv", "late.mp4", "late.flv"})
  void aLateStartAddsNoFrame(String name) throws IOException {
    for (var read : readBothWays(part(100, "-qp 0", name))) {
      assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
      assertThat(read.notices()).isEmpty();
    }
  }

  @Test
  void aBroadcastJoinedLateStartsAtItsFirstKeyFrame() throws IOException {
    byte[] whole = Files.readAllBytes(part(0, "-qp 0 -g 6", "whole.ts"));
    byte[] rest = Arrays.copyOfRange(whole, whole.length / 188 / 4 * 188, whole.length);
    var read = Samples.read(Files.write(folder.resolve("late.ts"), rest));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES.subList(6, 12));
    assertThat(read.promised()).isEqualTo(6);
    assertThat(read.notices()).contains("before its first key frame");
  }

  @Test
  void aClockThatWrapsAroundIsNoBreak() throws IOException {
    var read = Samples.read(part((1L << 33) / 90_000.0 - 1.6, "-qp 0", "wraps.ts"));
    assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
    assertThat(read.notices()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"1, hold.mp4", "10, hold.mkv", "750, hold.mkv", "750, hold.mp4", "50, hold.ts"})
  void aHoldKeepsItsLengthAndIsFilledOnlyInAFormWithOneRate(int frames, String name)
      throws IOException {
    var path =
        convert(source, "-vf setpts=PTS+gte(N\\,6)*" + frames + " VFR -qp 0 -c:v libx264", name);
    var expected =
        Stream.of(
                FRAMES.subList(0, 6),
                Collections.nCopies(frames, FRAMES.get(5)),
                FRAMES.subList(6, 12))
            .flatMap(List::stream)
            .toList();
    for (var read : readBothWays(path)) {
      assertThat(read.format().frameRate()).isEqualTo(SMALL.frameRate());
      assertThat(read.frames()).containsExactlyElementsOf(FRAMES);
      assertThat(read.notices()).isEmpty();
    }
    assertThat(Samples.read(path).promised()).isEqualTo(FRAMES.size());
    assertThat(atOneRate(path)).containsExactlyElementsOf(expected);

    var once = VideoReader.open(path, ReadOptions.DEFAULT.withFrameRate(new Ratio(10, 1)));
    assertThat(Samples.read(once).frames()).containsExactlyElementsOf(FRAMES);
  }

  @Test
  void aHoldInABroadcastIsRealIfTheSoundPlaysOn() throws IOException {
    var options = "-f lavfi -i sine=d=13 -vf setpts=PTS+gte(N\\,6)*300 VFR -c:v libx264";
    assertThat(atOneRate(convert(source, options, "radio.ts"))).hasSize(312);
  }

  @Test
  void theLastFrameLastsAsLongAsTheFileSays() throws IOException {
    assertThat(atOneRate(convert(source, "-final_delay 100", "ends-on-a-hold.gif"))).hasSize(36);
  }

  @ParameterizedTest
  @ValueSource(strings = {"reordered.avi", "bare.h264", "reordered.mp4", "reordered.mkv"})
  void reorderingAloneChangesNothing(String name) throws IOException {
    var path = convert(source, "-c:v libx264 -crf 4 -bf 3", name);
    for (var read : readBothWays(path)) {
      assertThat(Samples.worstError(read.frames(), FRAMES)).isLessThan(3);
      assertThat(read.format().frameRate()).isEqualTo(SMALL.frameRate());
      assertThat(read.notices()).isEmpty();
    }
  }
}
