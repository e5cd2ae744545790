package io.sluice.eval;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.io.Ffmpeg;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.SyntheticClip;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoWriter;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SsimTest {
  @TempDir Path folder;

  @ParameterizedTest
  @Tag("ffmpeg")
  @CsvSource({"128, 96, 3", "131, 67, 20", "16, 16, 8"})
  void itIsFfmpegs(int width, int height, double noise) {
    assumeTrue(Peer.X264.isInstalled(), "ffmpeg");
    Frame source = scene(width, height);
    Frame noisy = scene(width, height);
    var random = new SplittableRandom(1);
    for (var plane : List.of(noisy.y(), noisy.v())) {
      Fixtures.map(plane, sample -> 0.9 * sample + noise * random.nextGaussian());
    }

    // Without assembly, which in some releases miscounts a row's last windows.
    String printed =
        Ffmpeg.run(
            List.of(
                "-cpuflags",
                "0",
                "-i",
                saved(source, "a"),
                "-i",
                saved(noisy, "b"),
                "-lavfi",
                "ssim=stats_file=-",
                "-f",
                "null",
                "-"));

    var theirs =
        Pattern.compile("Y:(\\S+) .* All:(\\S+)")
            .matcher(printed)
            .results()
            .findFirst()
            .orElseThrow();
    Ssim ours = Ssim.between(source, noisy);
    assertThat(ours.luma()).isCloseTo(Double.parseDouble(theirs.group(1)), within(2e-6));
    assertThat(ours.all()).isCloseTo(Double.parseDouble(theirs.group(2)), within(2e-6));
  }

  @Test
  void itIsOneForEqualFramesAndUndefinedForTinyOnes() {
    assertThat(Ssim.between(scene(20, 18), scene(20, 18))).isEqualTo(new Ssim(1, 1));
    assertThat(Ssim.between(scene(7, 30), scene(7, 30)).luma()).isNaN();
  }

  private String saved(Frame frame, String name) {
    Path file = folder.resolve(name + ".y4m");
    try (var writer =
        VideoWriter.create(file, VideoFormat.of(frame.width(), frame.height(), new Ratio(30, 1)))) {
      writer.write(frame);
    }
    return Ffmpeg.url(file);
  }

  private static Frame scene(int width, int height) {
    Frame frame = Frame.allocate(Arena.ofAuto(), width, height);
    new SyntheticClip(width, height, 1).render(0, frame);
    return frame;
  }
}
