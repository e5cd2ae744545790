package io.sluice.released.v1;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The programs of release 0.1.0, as its manual linked to them. They must never be edited. */
class ProgramsTest {
  @Test
  void fileToFileMeetsItsBitrateAndGivesEveryFrameBack(@TempDir Path folder) throws IOException {
    var format = VideoFormat.of(176, 144, new Ratio(30, 1));
    Path source = folder.resolve("in.y4m");
    Path stream = folder.resolve("out.sluice");
    Path decoded = folder.resolve("out.y4m");
    try (var clip = VideoReader.synthetic(format, 30, 1);
        var file = VideoWriter.create(source, format)) {
      clip.forEach(file::write);
    }

    FileToFile.main(
        new String[] {source.toString(), stream.toString(), decoded.toString(), "80000"});

    assertThat(8 * Files.size(stream)).isCloseTo(80_000, withinPercentage(10));
    assertThat(decoded).hasSize(Files.size(source));
  }

  @Test
  void theUdpReceiverRecoversFromLostDatagramsAmongReorderedOnes()
      throws IOException, InterruptedException, ExecutionException {
    LiveOverUdp.Tally tally = LiveOverUdp.call(0.02);

    // There is one planned key frame, so an unmended loss would last to the end.
    assertThat(tally.frames()).containsSubsequence(false, true, false);
  }

  @Test
  void theOwnControllerFollowsItsTarget() {
    assertThat(OwnController.encode(40_000).bitrate()).isCloseTo(40_000, withinPercentage(15));
    assertThat(OwnController.encode(120_000).bitrate()).isCloseTo(120_000, withinPercentage(15));
  }
}
