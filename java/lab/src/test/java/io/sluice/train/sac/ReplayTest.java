package io.sluice.train.sac;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.train.env.Goals;
import io.sluice.train.env.RewardWeights;
import io.sluice.train.env.Validation;
import java.lang.foreign.Arena;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReplayTest {
  @Test
  void aNewTrajectoryEvictsJustThoseThatItOverwrites() {
    try (var arena = Arena.ofConfined()) {
      var replay = new Replay(arena, 10, 100, 0, 2, "cpu");
      List.of(3, 3, 3, 4).forEach(replay::add);
      assertThat(replay.trajectories())
          .containsExactly(new Replay.Trajectory(6, 3), new Replay.Trajectory(0, 4));
    }
  }

  @Test
  void keepsNoMoreTrajectoriesThanItWasAskedTo() {
    try (var arena = Arena.ofConfined()) {
      var replay = new Replay(arena, 10, 2, 0, 2, "cpu");
      List.of(1, 2, 3).forEach(replay::add);
      assertThat(replay.trajectories()).extracting(Replay.Trajectory::length).containsExactly(2, 3);
    }
  }

  @Test
  void aMissedGoalRaisesItsWeightAndAMetOneLowersIt() {
    var first = new RewardWeights(1, 1, 1, 1);
    RewardWeights next =
        new Goals(0.5, -1.25, 4).retune(first, first, new Validation.Score(-10, 3, 5, -0.2));
    assertThat(next.accuracy()).isGreaterThan(1);
    assertThat(next.floor()).isLessThan(1);
  }
}
