package io.sluice.batch;

import io.sluice.SluiceException;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceLoader;
import java.util.function.ObjIntConsumer;

/** Runs tasks, here or on a cluster. */
public interface Workers extends AutoCloseable {
  /**
   * Runs every task, and returns when all are done.
   *
   * @param finished gets each result and its task's index, on the calling thread, in any order
   * @throws SluiceException if a task fails
   */
  <T extends Serializable> void run(List<? extends Task<T>> tasks, ObjIntConsumer<T> finished);

  /** Makes the classes of a jar, which this thread already has, known to the tasks. */
  default void add(Path jar) {}

  @Override
  default void close() {}

  /** Returns workers that run one task after another on the calling thread. */
  static Workers inProcess() {
    return new Workers() {
      @Override
      public <T extends Serializable> void run(
          List<? extends Task<T>> tasks, ObjIntConsumer<T> finished) {
        for (int i = 0; i < tasks.size(); i++) {
          finished.accept(tasks.get(i).call(), i);
        }
      }
    };
  }

  /**
   * Connects to a Spark master, such as {@code local[4]} or {@code spark://host:7077}.
   *
   * @param taskBytes about the most memory that a task takes outside the heap
   * @throws SluiceException if {@code sluice-spark} is not installed, or the master is unusable
   */
  static Workers at(String master, long taskBytes) {
    return ServiceLoader.load(Provider.class, Workers.class.getClassLoader())
        .findFirst()
        .orElseThrow(
            () ->
                new SluiceException(
                    "a master needs Spark, which this installation lacks; see docs/spark.md"))
        .connect(master, taskBytes);
  }

  /** Makes a cluster available, through {@link ServiceLoader}. */
  interface Provider {
    /** Connects to a master. */
    Workers connect(String master, long taskBytes);
  }
}
