package io.sluice.eval;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.sluice.Encoder;
import io.sluice.batch.CodecSetup;
import io.sluice.batch.Source;
import io.sluice.batch.Task;
import io.sluice.batch.Workers;
import io.sluice.codec.Distortion;
import io.sluice.codec.Preset;
import io.sluice.codec.paper.Architecture;
import io.sluice.codec.paper.Design;
import io.sluice.testing.Seeded;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoReader;
import io.sluice.video.VideoWriter;
import java.io.IOException;
import java.io.Serializable;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.ObjIntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvaluationTest {
  private static final VideoFormat FORMAT = VideoFormat.of(96, 64, new Ratio(30, 1));

  @TempDir Path folder;
  private Path clip;

  @BeforeEach
  void makeClip() {
    clip = folder.resolve("clip.y4m");
    writeClip(12);
  }

  @Test
  void theAnchorIsTheRealStreamAndItsSizesAreTheTargets() throws IOException {
    Path stream = folder.resolve("clip.sluice");
    var encoder = Encoder.builder(FORMAT).lambda(512).gop(8).open(stream);
    try (encoder;
        var video = VideoReader.open(clip)) {
      video.forEach(encoder::encode);
    }

    List<Curve> curves = evaluate(Workers.inProcess());

    assertThat(curves).extracting(Curve::controller).containsExactly(Curve.ANCHOR, "pid");
    Run anchor = curves.getFirst().runs().get(1);
    assertThat(anchor.bytes()).isEqualTo(Files.size(stream));
    assertThat(anchor.psnr()).isCloseTo(encoder.summary().psnrYuv(), within(1e-6));
    assertThat(curves.getLast().runs().get(1).setting())
        .isEqualTo(Files.size(stream) * 8 * 30 / 12.0);
  }

  @Test
  void picturesAreTheSameCropOfTheSourceAndOfEachDecodeAtTheLeadsWorstFrame() {
    Evaluation evaluation = evaluation();
    List<Curve> curves = evaluation.run(Workers.inProcess(), () -> {});

    Comparison worst = evaluation.compare(curves.reversed()).getLast();

    // The clip is smaller than a crop, so a crop's PSNR is its frame's.
    assertThat(worst.decodes().getFirst().psnr()).isEqualTo(curves.getLast().shown().worstPsnr());
    assertThat(worst.decodes())
        .hasSize(2)
        .allSatisfy(
            decode ->
                assertThat(Distortion.between(worst.source(), decode.crop()).psnrYuv())
                    .isEqualTo(decode.psnr()));
  }

  @Test
  void aStoppedEvaluationResumesWithTheRunsThatItLacks() {
    assertThatThrownBy(() -> evaluate(new Counting(5))).isInstanceOf(CancellationException.class);
    var resumed = new Counting(8);
    List<Curve> curves = evaluate(resumed);
    assertThat(resumed.done).isEqualTo(3);
    assertThat(evaluate(new Counting(0))).isEqualTo(curves);
  }

  @Test
  void aDamagedEntryAndAChangedClipAreRunAgain() throws IOException {
    evaluate(Workers.inProcess());
    try (var entries = Files.list(folder.resolve("cache"))) {
      Path entry =
          entries.filter(file -> !file.toString().endsWith("stream")).findFirst().orElseThrow();
      Files.writeString(entry, Files.readString(entry).replace("\"bytes\":", "\"bytes\":1"));
    }
    var workers = new Counting(9);
    evaluate(workers);
    assertThat(workers.done).isEqualTo(1);
    writeClip(10);
    assertThat(evaluate(workers).getLast().runs().getFirst().frames()).hasSize(10);
  }

  @Test
  @Tag("ffmpeg")
  void thePeersFramesAddUpToTheirStreamsAndImproveWithRate() {
    assumeTrue(Peer.X264.isInstalled() && Peer.X265.isInstalled(), "ffmpeg with x264 and x265");
    var source = Source.of(clip, ReadOptions.DEFAULT);
    for (Peer peer : Stream.of(Peer.values()).filter(Peer::isInstalled).toList()) {
      Run coarse = new PeerTrial(source, peer, 8, false, peer.qualities().getFirst()).call().run();
      Run rich = new PeerTrial(source, peer, 8, true, 4 * coarse.bitrate()).call().run();
      assertThat(coarse.frames().stream().mapToLong(Run.Frame::bytes).sum())
          .isEqualTo(coarse.bytes());
      assertThat(rich.psnr()).isGreaterThan(coarse.psnr());
    }
  }

  @Test
  void aCurveReportsAbsoluteErrorAndWhatItsWorstFrameLost() {
    var curve =
        new Curve(
            clip,
            "lite",
            "pid",
            8,
            List.of(run(1000, 120, 30), run(1000, 140, 35)),
            List.of(run(1, 1, 31), run(2, 2, 35)));
    assertThat(curve.rateErrorPercent()).isCloseTo(8, within(1e-9));
    assertThat(curve.largestErrorPercent()).isCloseTo(12, within(1e-9));
    assertThat(curve.worstFrameDecibels()).isEqualTo(-0.5);
  }

  @Test
  void unevenQualityCostsNothingInMeanPsnrAndMuchInPooledError() {
    var even = List.of(run(1, 100, 30, 30), run(2, 1000, 40, 40));
    var uneven = List.of(run(1, 100, 25, 35), run(2, 1000, 35, 45));
    var curve = new Curve(clip, "lite", "pid", 8, uneven, even);
    // Bits go inversely with error here, and the error is (√10 + 1/√10) / 2 times as large.
    assertThat(curve.bdRatePercent(even)).isCloseTo(0, within(1e-9));
    assertThat(curve.pooledBdRatePercent()).isCloseTo(73.93, within(0.01));
  }

  private static Run run(double target, int bytes, double... psnrs) {
    var frames =
        Arrays.stream(psnrs)
            .mapToObj(p -> new Run.Frame(true, bytes, 1, 1, p, p, 1, 1, Double.NaN));
    return new Run(target, bytes, 1, 1, frames.toList());
  }

  @Test
  void upstreamsAnchorGivesIntraFramesTheSameLambdaAndIsCachedApart() {
    List<Run.Frame> ours = evaluate(Workers.inProcess()).getFirst().runs().getFirst().frames();
    List<Run.Frame> theirs =
        evaluation(true).run(Workers.inProcess(), () -> {}).getFirst().runs().getFirst().frames();

    assertThat(ours.getFirst().lambda()).isEqualTo(512);
    assertThat(theirs).allMatch(frame -> frame.lambda() == 256 && Double.isNaN(frame.psnrRgb()));
  }

  @Test
  void upstreamsProtocolJudgesAnRgbCodecInRgb() {
    Path weights = folder.resolve("dvc.safetensors");
    try (var arena = Arena.ofConfined()) {
      Seeded.parameters(new Design(Architecture.DVC, 8, false), 1, arena).write(weights);
    }
    var dvc = CodecSetup.of("dvc", List.of(weights), "cpu", Preset.MEDIUM, 1);
    var plan =
        new Plan(
            List.of(Source.of(clip, ReadOptions.DEFAULT.withMaxFrames(2))),
            List.of(dvc),
            List.of(),
            List.of(8),
            List.of(256.0, 2048.0),
            false,
            true);
    Run run =
        new Evaluation(plan, folder.resolve("cache"), _ -> {})
            .run(Workers.inProcess(), () -> {})
            .getFirst()
            .runs()
            .getLast();

    Run.Frame intra = run.frames().getFirst();
    // Stretching the range and mixing in chroma's errors cost a few decibels.
    assertThat(intra.psnrRgb()).isBetween(intra.psnrY() - 8, intra.psnrY() - 1);
    assertThat(run.frames().getLast().psnrRgb()).isLessThan(intra.psnrRgb() - 5);
    assertThat(run.judgedPsnr()).isEqualTo(run.rgbPsnr());
  }

  private List<Curve> evaluate(Workers workers) {
    return evaluation().run(workers, () -> {});
  }

  private Evaluation evaluation() {
    return evaluation(false);
  }

  private Evaluation evaluation(boolean upstream) {
    var plan =
        new Plan(
            List.of(Source.of(clip, ReadOptions.DEFAULT)),
            List.of(new CodecSetup("lite", List.of(), "cpu", Preset.MEDIUM, 1)),
            List.of(new Plan.Controller("pid", "pid", "", 0)),
            List.of(8),
            List.of(),
            false,
            upstream);
    return new Evaluation(plan, folder.resolve("cache"), _ -> {});
  }

  private void writeClip(int frames) {
    try (var video = VideoReader.synthetic(FORMAT, frames, 1);
        var writer = VideoWriter.create(clip, FORMAT)) {
      video.forEach(writer::write);
    }
  }

  private static final class Counting implements Workers {
    private final int allowed;
    private int done;

    Counting(int allowed) {
      this.allowed = allowed;
    }

    @Override
    public <T extends Serializable> void run(
        List<? extends Task<T>> tasks, ObjIntConsumer<T> finished) {
      for (int i = 0; i < tasks.size(); i++) {
        if (done++ == allowed) {
          throw new CancellationException();
        }
        finished.accept(tasks.get(i).call(), i);
      }
    }
  }
}
