package io.sluice.train.env;

import io.sluice.io.Background;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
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
    if (count == 1) {
      return IntStream.range(0, tasks).mapToObj(task).toList();
    }
    // Gatherers.mapConcurrent would leave threads idle behind one long task.
    try (var pool = Executors.newFixedThreadPool(count)) {
      var started =
          IntStream.range(0, tasks)
              .mapToObj(index -> pool.submit(() -> task.apply(index)))
              .toList();
      try {
        var results = new ArrayList<T>();
        for (Future<T> result : started) {
          results.add(Background.await(result));
        }
        return results;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } finally {
        started.forEach(result -> result.cancel(false));
      }
    }
  }
}
