package io.sluice.control.pacing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.control.Observation.Buffer;
import java.util.Arrays;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class SolveTest {
  private static final double[] NO_BURSTS = {};
  private static final double ANY = Double.POSITIVE_INFINITY;

  @Test
  void itFindsTheBaseLambdaThatSpendsWhatIsAllowed() {
    double base =
        solve(Optional.empty(), NO_BURSTS).meeting(demand(100, 10, 10), _ -> 240, 80, ANY);

    assertThat(base).isCloseTo(Math.log(2), within(0.01));
  }

  @Test
  void theFramesBeforeAKeyFrameSaveTheBufferForIt() {
    Solve solve = solve(Optional.of(new Buffer(1000, 100, 10)), NO_BURSTS);

    assertThat(solve.permitted(demand(5, 5, 5, 5), 0, 0)).isZero();
    // Three frames bring 30 bits, and the key frame may take four fifths of what is then left.
    assertThat(Math.exp(solve.permitted(demand(5, 5, 5, 196), 0, 0))).isCloseTo(0.5, within(0.01));
  }

  @Test
  void nothingIsSavedBeyondAFullBuffer() {
    Solve solve = solve(Optional.of(new Buffer(100, 100, 10)), NO_BURSTS);

    assertThat(solve.permitted(demand(5, 5, 5, 5000), 0, 0)).isZero();
  }

  @Test
  void whatABufferCutsOffGoesToTheOtherFrames() {
    Demand demand = demand(1000, 1, 1, 1, 1);

    assertThat(
            solve(Optional.of(new Buffer(100, 100, 100)), NO_BURSTS)
                .meeting(demand, _ -> 200, 40, ANY))
        .isGreaterThan(solve(Optional.empty(), NO_BURSTS).meeting(demand, _ -> 200, 40, ANY) + 2);
  }

  @Test
  void whatCannotBeSavedForALaterFrameIsSpentNow() {
    // Three frames bring 300 bits, of which 60 can be saved.
    double base =
        solve(Optional.empty(), NO_BURSTS).meeting(demand(10, 10, 10, 370), _ -> 400, 100, 60);

    assertThat(Math.exp(base)).isCloseTo(8, within(0.05));
  }

  @Test
  void noRunOfFramesPassesItsBurst() {
    Solve solve = solve(Optional.empty(), new double[] {100, 100, 30});

    assertThat(Math.exp(solve.permitted(demand(20, 20, 20, 9000), 0, 0)))
        .isCloseTo(0.5, within(0.01));
  }

  @Test
  void laterFramesCannotKeepTheNextFromBitsThatWouldBeLost() {
    Solve solve = solve(Optional.empty(), new double[] {100, 100, 100});
    assertThat(Math.exp(solve.permitted(demand(1, 500, 500), 9, 0))).isCloseTo(0.1, within(0.01));
    assertThat(Math.exp(solve.permitted(demand(1, 500, 500), 9, 40))).isCloseTo(40, within(0.5));
  }

  private static Solve solve(Optional<Buffer> buffer, double[] bursts) {
    return new Solve(-10, 10, buffer, bursts, true);
  }

  /** Frames whose bits grow as lambda does. */
  private static Demand demand(double... atOne) {
    return new Demand(
        Arrays.stream(atOne)
            .mapToObj(bits -> new Demand.Slot(1, base -> bits * Math.exp(base)))
            .toList());
  }
}
