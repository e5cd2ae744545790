package io.sluice.codec.paper;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import io.sluice.codec.CodecModel;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class SlimDcvcTest {
  private static final VideoFormat FORMAT = VideoFormat.of(96, 64, new Ratio(30, 1));
  private static final Action ACTION = new Action(1024, 1);

  private final CodecProvider provider = CodecProvider.named("dcvc");
  @AutoClose private final CodecModel model = provider.load(List.of(), "cpu");

  @Test
  void aStreamFindsTheWeightsByTheirHash() {
    try (CodecModel found = provider.loadShipped(model.hash(), "cpu").orElseThrow()) {
      assertThat(found.hash()).isEqualTo(model.hash());
    }
    assertThat(CodecProvider.named("dvc").loadShipped(model.hash(), "cpu")).isEmpty();
  }

  @Test
  void aStillPictureCostsNextToNothingAtTheEndOfAGopOfAHundred() {
    Frame still = Seeded.picture(FORMAT.width(), FORMAT.height(), 0, Arena.ofAuto());
    try (var codec = model.open(FORMAT, 1)) {
      CodedFrame coded = codec.encode(still, FrameType.INTRA, new Action(2048, 1));

      long intraBytes = coded.payload().byteSize();
      for (int i = 1; i < 100; i++) {
        coded = codec.encode(still, FrameType.PREDICTED, ACTION);
      }

      assertThat(coded.payload().byteSize()).isLessThan(intraBytes / 10);
    }
  }

  @Test
  void memoryIsEstimatedWithoutLoadingTheWeights() {
    var large = VideoFormat.of(1920, 1080, new Ratio(30, 1));

    assertThat(provider.memoryBytes(List.of(), large))
        .isGreaterThan(1_500_000_000L)
        .isLessThan(provider.memoryBytes(List.of(Path.of("on-the-executors.pth")), large));
  }
}
