package io.sluice.control.pacing;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.sluice.agent.nn.Rows;
import io.sluice.codec.LambdaRange;
import io.sluice.codec.RateHints;
import io.sluice.lookahead.ComingFrame;
import io.sluice.lookahead.ProbeGrid;
import io.sluice.lookahead.Sight;
import io.sluice.lookahead.Trend;
import io.sluice.loop.DryRun;
import io.sluice.loop.Gop;
import io.sluice.testing.Fixtures;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The small parts of the pacer. */
class PartsTest {
  @Test
  void aCurvePassesThroughItsPointsAndGoesOnStraight() {
    var curve = new Curve(5, 1, point -> 1000 * Math.exp(0.5 * (Curve.base(5, 1, point) - 5)));

    for (double base : new double[] {1, 4.3, 5, 9}) {
      assertThat(curve.at(base))
          .isCloseTo(1000 * Math.exp(0.5 * (base - 5)), withinPercentage(0.01));
    }
  }

  @Test
  void aCurveNeverFallsAndDoesNotCarryAStepBeyondItsEnd() {
    var curve = new Curve(5, 1, point -> new double[] {10, 8, 10, 10, 10_000}[point]);

    assertThat(curve.at(4)).isGreaterThan(curve.at(3));
    assertThat(curve.at(8)).isBetween(10_000.0, 30_000.0);
  }

  @Test
  void trialsTakeThePlaceOfTheForecast() {
    var bits = new TriedBits(Math::exp);
    bits.add(5, 1000);
    bits.add(7, 4000);

    assertThat(bits.at(6)).isCloseTo(2000, within(1e-6));
    assertThat(bits.at(bits.within(7, 2000))).isBetween(1700.0, 2000.001);
    assertThat(bits.triedWithin(3000)).isEqualTo(5);
  }

  @Test
  void aLinkLeavesALargeFrameLessOfTheSecondAfterIt() {
    var link = new Link(10);
    assertThat(link.bursts(100)[0]).isCloseTo(1450, within(1e-6));

    link.spend(1000, 100);
    assertThat(link.bursts(100)[8]).isCloseTo(450, within(1e-6));
    assertThat(link.bursts(100)[9]).isCloseTo(1450, within(1e-6));

    IntStream.range(0, 9).forEach(_ -> link.spend(0, 100));
    assertThat(link.bursts(100)[0]).isCloseTo(1450, within(1e-6));
  }

  @Test
  void unseenFramesAreTakenToCostWhatTheOthersDidButNeverNothing() {
    var busy = new Spending(5);
    var still = new Spending(5);
    for (int frame = 0; frame < 100; frame++) {
      busy.add(false, 5, 3000, 1, 0.03);
      still.add(false, 5, 0, 1, 0.03);
    }

    assertThat(outlook(busy, 5).level(1000)).isCloseTo(3000, withinPercentage(5));
    assertThat(outlook(busy, 6).level(1000)).isGreaterThan(4500);
    assertThat(outlook(still, 5).level(1000)).isBetween(5.0, 50.0);
  }

  @Test
  void aVideosOwnBaseLambdaComesToCountAsTheUsualOne() {
    var spending = new Spending(5);
    IntStream.range(0, 100).forEach(_ -> spending.add(false, 8, 1000, 1, 0.03));
    assertThat(outlook(spending, 8).past().richness()).isCloseTo(Outlook.growth(3), within(1e-9));
    IntStream.range(0, 900).forEach(_ -> spending.add(false, 8, 1000, 1, 0.03));
    assertThat(outlook(spending, 8).past().richness()).isCloseTo(1, within(0.02));
  }

  @Test
  void theOutlooksNetworkCannotTellTheBaseLambda() {
    var spending = new Spending(5);
    spending.add(true, 5, 20_000, 1, 0.03);
    spending.add(false, 5, 700, 1, 0.03);
    var rows = new Rows(Arena.ofAuto(), 2, Outlook.INPUTS, "cpu");
    outlook(spending, 4).inputs(1000).writeTo(rows, 0);
    outlook(spending, 7).inputs(1000).writeTo(rows, 1);

    assertThat(rows.slice(1, 1).toArray(JAVA_FLOAT))
        .containsExactly(rows.slice(0, 1).toArray(JAVA_FLOAT), within(1e-5F));
  }

  @Test
  void aCalibrationCorrectsEachKindByItselfAndTheUnseenOnesByAll() {
    var calibration = new Calibration();
    ComingFrame predicted = comingFrames(Fixtures.moving(1, 1)).getLast();
    IntStream.range(0, 200).forEach(_ -> calibration.add(predicted, 2000, 1000));

    double[] factors = calibration.factors(1000);
    assertThat(factors[Calibration.kindOf(predicted)]).isCloseTo(2, withinPercentage(5));
    assertThat(factors[0]).isBetween(1.3, 1.9);
  }

  @Test
  void theModelKnowsThatAStillPictureIsFreeUntilItIsRefined() {
    Frame picture = Fixtures.moving(1, 1).getFirst();
    List<ComingFrame> frames = comingFrames(List.of(picture, picture));
    var model =
        new CodecForecast(
            Optional.empty(),
            format(),
            RateHints.of(new LambdaRange(256 / 64.0, 2048 * 64)),
            Arena.ofAuto());
    double key = model.estimate(frames.getFirst(), 7).bits();
    double finer = model.estimate(frames.getFirst(), 8).bits();
    model.advance(frames.getFirst(), 7);

    ComingFrame still = frames.get(1);
    assertThat(model.estimate(still, 7).bits()).isLessThan(key / 50);
    assertThat(model.estimate(still, 8).bits()).isCloseTo(finer - key, withinPercentage(10));
    assertThat(model.estimate(still, 4).error())
        .isCloseTo(model.estimate(frames.getFirst(), 7).error(), withinPercentage(10));
  }

  private static Outlook outlook(Spending spending, double base) {
    Trend trend = comingFrames(Fixtures.moving(1, 1)).getFirst().trend();
    return new Outlook(base, 1, 50, 0, 0, 1, spending.with(base, List.of(), new double[0]), trend);
  }

  private static VideoFormat format() {
    return VideoFormat.of(Fixtures.WIDTH, Fixtures.HEIGHT, new Ratio(30, 1));
  }

  /** Returns what is known before the first of some frames in order: of each, and of one more. */
  private static List<ComingFrame> comingFrames(List<Frame> pictures) {
    var found = new ArrayList<ComingFrame>();
    var sight = new Sight(ProbeGrid.sparse(Fixtures.WIDTH, Fixtures.HEIGHT), Arena.ofAuto());
    DryRun.play(
        new DryRun.Settings(format(), new Gop.Frames(32), 0, 0, 1),
        viewer -> Stream.concat(pictures.stream(), Stream.of(pictures.getLast())).forEach(viewer),
        now -> found.addAll(found.isEmpty() ? sight.survey(now, 6, 1) : List.of()));
    return found;
  }
}
