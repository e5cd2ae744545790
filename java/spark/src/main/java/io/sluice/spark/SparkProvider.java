package io.sluice.spark;

import io.sluice.SluiceException;
import io.sluice.batch.Workers;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.Properties;
import java.util.regex.Pattern;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Starts a Spark application. Whatever the user has set, as by spark-submit, is left as it is. */
public final class SparkProvider implements Workers.Provider {
  private static final String LOG_SETTINGS = "log4j2.configurationFile";
  private static final Pattern VERSION = Pattern.compile("(\\d{1,3})\\.(\\d{1,3})");

  /** Called by {@link java.util.ServiceLoader}. */
  public SparkProvider() {}

  @Override
  public Workers connect(String master, long taskBytes) {
    requireJava25Support(installedVersion());
    if (System.getProperty(LOG_SETTINGS) == null) {
      System.setProperty(LOG_SETTINGS, "classpath:io/sluice/spark/log4j2.properties");
    }
    var conf =
        new SparkConf()
            .setMaster(master)
            .setIfMissing("spark.app.name", "sluice")
            .setIfMissing("spark.ui.enabled", "false")
            .setIfMissing("spark.jars", ownJars())
            .setIfMissing("spark.executor.defaultJavaOptions", executorOptions());
    reserveMemory(conf, taskBytes);
    if (master.startsWith("local")) {
      conf.setIfMissing("spark.driver.host", "127.0.0.1");
    }
    try {
      return new SparkWorkers(new JavaSparkContext(conf));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      String reason = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
      throw new SluiceException(
          "cannot start Spark at " + master + ": " + reason + "; SLUICE_SPARK_LOG=warn says more",
          e);
    }
  }

  /**
   * Asks YARN or Kubernetes for the memory that an executor's tasks take outside the heap, unless
   * the user has.
   */
  static void reserveMemory(SparkConf conf, long taskBytes) {
    if (!conf.contains("spark.executor.memoryOverheadFactor")) {
      int tasks =
          Math.max(conf.getInt("spark.executor.cores", 1) / conf.getInt("spark.task.cpus", 1), 1);
      // Spark's own default is for the JVM: a tenth of the heap, and at least 384 MiB.
      long jvm = Math.max(conf.getSizeAsMb("spark.executor.memory", "1g") / 10, 384);
      conf.setIfMissing(
          "spark.executor.memoryOverhead", jvm + Math.ceilDiv(tasks * taskBytes, 1 << 20) + "m");
    }
  }

  /** Refuses a Spark before 4.2, the first that runs on Java 25. */
  static void requireJava25Support(String version) {
    var parts = VERSION.matcher(version);
    if (parts.lookingAt()
        && 1000 * Integer.parseInt(parts.group(1)) + Integer.parseInt(parts.group(2)) < 4002) {
      throw new SluiceException(
          "Spark " + version + " does not run on Java 25; set SPARK_HOME to Spark 4.2 or later");
    }
  }

  /** Reads the file that Spark itself does, since loading an old Spark's classes may fail. */
  static String installedVersion() {
    var build = new Properties();
    try (var file = SparkProvider.class.getResourceAsStream("/spark-version-info.properties")) {
      if (file != null) {
        build.load(file);
      }
    } catch (IOException e) {
      throw new SluiceException("cannot read Spark's version: " + e.getMessage(), e);
    }
    return build.getProperty("version", "");
  }

  // Spark brings Gson, the one library that they need.
  private static String ownJars() {
    return String.join(
        ",",
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(File::new)
            .filter(file -> file.getName().matches("sluice-.*\\.jar"))
            .map(file -> file.toURI().toString())
            .toList());
  }

  // The driver's LibTorch is only a default: LIBTORCH in an executor's environment comes first.
  private static String executorOptions() {
    String libTorch = System.getProperty("sluice.libtorch");
    return "--enable-native-access=ALL-UNNAMED"
        + (libTorch == null ? "" : " \"-Dsluice.libtorch=" + libTorch + "\"");
  }
}
