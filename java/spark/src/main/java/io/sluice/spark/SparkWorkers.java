package io.sluice.spark;

import io.sluice.SluiceException;
import io.sluice.batch.Task;
import io.sluice.batch.Workers;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.Executors;
import java.util.function.ObjIntConsumer;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Makes each task a Spark job of its own, so that its result reaches the cache or the disk as soon
 * as it is ready, and no result waits in the driver for the others. Spark repeats a task whose
 * executor is lost.
 */
final class SparkWorkers implements Workers {
  // More than the cores of any cluster in view, and few enough for Spark's scheduler.
  private static final int JOBS_AT_ONCE = 4096;

  private record Finished<T>(T result, int index) {}

  private final JavaSparkContext spark;

  SparkWorkers(JavaSparkContext spark) {
    this.spark = spark;
  }

  @Override
  public <T extends Serializable> void run(
      List<? extends Task<T>> tasks, ObjIntConsumer<T> finished) {
    try (var threads = Executors.newFixedThreadPool(JOBS_AT_ONCE, Thread.ofVirtual().factory())) {
      var jobs = new ExecutorCompletionService<Finished<T>>(threads);
      try {
        for (int i = 0; i < tasks.size(); i++) {
          int index = i;
          var _ = jobs.submit(() -> new Finished<>(runOne(tasks.get(index)), index));
        }
        for (int left = tasks.size(); left > 0; left--) {
          Finished<T> job = jobs.take().get();
          finished.accept(job.result(), job.index());
        }
      } finally {
        threads.shutdownNow();
      }
    } catch (ExecutionException e) {
      throw explained(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new SluiceException("interrupted while waiting for Spark", e);
    }
  }

  private <T extends Serializable> T runOne(Task<T> task) {
    return spark.parallelize(List.of(task), 1).map(Task::call).collect().getFirst();
  }

  private static RuntimeException explained(ExecutionException failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof SluiceException || cause instanceof IllegalArgumentException) {
        return (RuntimeException) cause;
      }
    }
    String reason = String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
    return new SluiceException("Spark gave up: " + reason, failure);
  }

  @Override
  public void add(Path jar) {
    spark.addJar(jar.toUri().toString());
  }

  @Override
  public void close() {
    spark.close();
  }
}
