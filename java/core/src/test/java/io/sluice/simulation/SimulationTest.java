package io.sluice.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.codec.FrameType;
import io.sluice.testing.DeflateModel;
import io.sluice.trace.BandwidthTrace;
import io.sluice.trace.BandwidthTrace.Step;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The bottleneck and the oracle. {@code CallTest} simulates real calls. */
class SimulationTest {
  private static final VideoFormat FORMAT = VideoFormat.of(64, 48, new Ratio(30, 1));
  private static final BandwidthTrace STEADY = trace(new Step(0, 150_000));

  @Test
  void packetsWaitForThoseAheadAndForTheLinkToWake() {
    var link =
        new Bottleneck(Network.of(trace(new Step(0, 8000), new Step(1, 0), new Step(3, 16_000))));

    assertThat(link.send(0, 300)).contains(new Bottleneck.Passage(0, 0.3));
    assertThat(link.send(0.1, 1700).orElseThrow().end()).isCloseTo(3.5, within(1e-9));
    assertThat(link.send(0.2, 1)).as("the queue is full").isEmpty();
    assertThat(link.use(4)).isCloseTo(16_000 / 24_000.0, within(1e-9));
  }

  @Test
  void steadyLinksAreMostlyUsedAndDoNotFreezeOnceSettled() {
    SimulationResult result = run(Network.of(STEADY), 0, 120);

    assertThat(result.frames()).hasSize(120);
    assertThat(result.linkUse()).isBetween(0.75, 1.0);
    assertThat(result.frames().subList(30, 120)).noneMatch(SimulatedFrame::frozen);
    assertThat(result.queueSeconds(0.5)).isPositive().isLessThan(result.queueSeconds(0.95));
  }

  @Test
  void theTargetLearnsOfDropsOnlyAfterTheRoundTrip() {
    var falling = trace(new Step(0, 150_000), new Step(1, 50_000));

    var steady = run(new Network(STEADY, 0.25, 0, 1, 0), 0, 90).frames();
    var frames = run(new Network(falling, 0.25, 0, 1, 0), 0, 90).frames();

    for (int i = 0; i < 45; i++) {
      assertThat(frames.get(i).targetBitrate())
          .isCloseTo(steady.get(i).targetBitrate(), within(1.0));
    }
    assertThat(frames.get(75).targetBitrate()).isLessThan(50_000);
  }

  @Test
  void lossFreezesThePictureBrieflyAndLowersPsnr() {
    SimulationResult clean = run(Network.of(STEADY), 0, 120);

    SimulationResult lossy = run(new Network(STEADY, 0.025, 0.05, 1, 1), 0, 120);

    assertThat(lossy.lostFrames()).isPositive();
    assertThat(lossy.frozenFrames()).isBetween(lossy.lostFrames(), 6 * lossy.lostFrames());
    assertThat(lossy.psnrYuv()).isLessThan(clean.psnrYuv());
    assertThat(run(new Network(STEADY, 0.025, 0.05, 1, 1), 0, 120)).isEqualTo(lossy);
  }

  @Test
  void callsThatBeginInAnOutageStartWhenTheLinkDoes() {
    var late = trace(new Step(0, 0), new Step(0.5, 150_000), new Step(10, 150_000));

    var frames = run(Network.of(late), 0.25, 90).frames();

    assertThat(frames.getFirst().frozen()).isTrue();
    assertThat(frames.subList(75, 90)).noneMatch(SimulatedFrame::frozen);
  }

  @Test
  void deadLinksShowNothing() {
    SimulationResult result = run(Network.of(trace(new Step(0, 0))), 0, 5);

    assertThat(result.frozenFrames()).isEqualTo(5);
    assertThat(result.linkUse()).isZero();
    assertThat(result.queueSeconds(0.95)).isNaN();
  }

  @Test
  void buffersThatFollowTheEstimateBoundTheDelay() {
    SimulationResult result = run(Network.of(STEADY), 0.08, 90);

    assertThat(result.queueSeconds(1)).isLessThanOrEqualTo(0.08);
    assertThat(run(Network.of(STEADY), 0, 90).queueSeconds(1)).isGreaterThan(0.08);
    assertThat(result.frames().getFirst().type()).isEqualTo(FrameType.INTRA);
  }

  private static SimulationResult run(Network network, double bufferSeconds, int frames) {
    var model = new DeflateModel();
    var sender = Encoder.builder(FORMAT).model(model).controller("pid").gop(32).onWarning(_ -> {});
    try (var video = VideoReader.synthetic(FORMAT, frames, 1)) {
      return new Simulation(network, 0.5, bufferSeconds)
          .runOracle(sender, Decoder.builder().model(model), video);
    }
  }

  private static BandwidthTrace trace(Step... steps) {
    return new BandwidthTrace(List.of(steps));
  }
}
