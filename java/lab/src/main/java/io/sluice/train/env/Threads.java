package io.sluice.train.env;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Gatherers;
import java.util.stream.IntStream;

/**
 * How many scenes are coded at once.
 *
 * @param count at least 1
 */
public record Threads(int count) {
  /** All work on the calling thread. */
  public static final Threads ONE = new Threads(1);

  /** Returns the results for 0, 1 and so on, in that order. */
  public <T> List<T> map(int tasks, IntFunction<T> task) {
    return count == 1
        ? IntStream.range(0, tasks).mapToObj(task).toList()
        : IntStream.range(0, tasks)
            .boxed()
            .gather(Gatherers.mapConcurrent(count, task::apply))
            .toList();
  }
}
