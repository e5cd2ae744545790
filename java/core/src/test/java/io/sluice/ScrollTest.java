package io.sluice;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.codec.Action;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.FrameType;
import io.sluice.codec.Preset;
import io.sluice.lookahead.ProbeGrid;
import io.sluice.lookahead.SourceAnalyzer;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A page that jumps brings only a strip that is new, and should cost no more. */
class ScrollTest {
  private static final int WIDTH = 300;
  private static final int HEIGHT = 260;

  @ParameterizedTest
  @CsvSource({"FAST, 0, 37", "MEDIUM, 0, 37", "MEDIUM, 0, -37", "MEDIUM, 41, 0", "SLOW, 0, -37"})
  void theCodecFollowsIt(Preset preset, int across, int down) {
    var action = new Action(500, 1);
    try (var model = CodecProvider.named("lite").load(List.of(), "cpu");
        var codec = model.open(VideoFormat.of(WIDTH, HEIGHT, new Ratio(30, 1)), 2)) {
      codec.setPreset(preset);
      long whole = codec.encode(page(0, 0), FrameType.INTRA, action).payload().byteSize();

      var jumped = codec.encode(page(across, down), FrameType.PREDICTED, action);

      assertThat(jumped.payload().byteSize()).isLessThan(whole / 4);
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 37", "0, -37", "41, 0"})
  void theAnalysisFollowsIt(int across, int down) {
    try (var arena = Arena.ofConfined()) {
      var analyzer = new SourceAnalyzer(ProbeGrid.of(WIDTH, HEIGHT), arena);
      analyzer.analyze(page(0, 0));

      var jumped = analyzer.analyze(page(across, down));

      assertThat(Math.exp(jumped.interLogCost(8) - jumped.intraLogCost(8))).isLessThan(0.4);
    }
  }

  private static Frame page(int left, int top) {
    return Fixtures.page(WIDTH, HEIGHT, left, top);
  }
}
