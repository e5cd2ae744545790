package io.sluice.cli;

import io.sluice.SluiceException;
import io.sluice.codec.CodecProvider;
import io.sluice.control.ControllerProvider;
import io.sluice.io.Failures;
import io.sluice.tensor.Checksum;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.jar.JarFile;
import java.util.zip.ZipException;
import org.apache.commons.cli.Option;

/** The {@code --plugin} option, which adds jars with a user's own controllers or codecs. */
final class Plugins {
  private static final List<Class<?>> SEAMS =
      List.of(ControllerProvider.class, CodecProvider.class);

  private Plugins() {}

  static Option option() {
    return Flags.value(
        "plugin",
        "JAR",
        "a jar with your own controller or codec, or one that it needs; may be repeated");
  }

  /** Runs a command with the jars in reach of its thread, and of the threads that it starts. */
  static int with(Arguments args, IntSupplier command) {
    if (!args.has("plugin")) {
      return command.getAsInt();
    }
    List<Path> jars = args.paths("plugin");
    if (jars.stream().filter(Plugins::registers).toList().isEmpty()) {
      throw new SluiceException(
          jars.getFirst()
              + ": it registers no controller or codec; name its provider's class in META-INF/services/"
              + SEAMS.getFirst().getName());
    }
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    try (var loader = new URLClassLoader(urlsOf(jars), Plugins.class.getClassLoader())) {
      thread.setContextClassLoader(loader);
      return command.getAsInt();
    } catch (IOException e) {
      throw Failures.reading(jars.getFirst(), e);
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  /** Returns a folder for results that only hold for these very jars. */
  static Path cacheIn(Path folder, Arguments args) {
    Path own = folder;
    for (Path jar : args.paths("plugin")) {
      try (var in = Files.newInputStream(jar)) {
        own =
            own.resolve(
                HexFormat.of().formatHex(Checksum.sha256().digest(in.readAllBytes()), 0, 8));
      } catch (IOException e) {
        throw Failures.reading(jar, e);
      }
    }
    return own;
  }

  private static URL[] urlsOf(List<Path> jars) throws IOException {
    var urls = new URL[jars.size()];
    for (int i = 0; i < urls.length; i++) {
      urls[i] = jars.get(i).toUri().toURL();
    }
    return urls;
  }

  private static boolean registers(Path jar) {
    try (var file = new JarFile(jar.toFile())) {
      return SEAMS.stream()
          .anyMatch(seam -> file.getEntry("META-INF/services/" + seam.getName()) != null);
    } catch (ZipException e) {
      throw new SluiceException(jar + ": it is not a jar", e);
    } catch (IOException e) {
      throw Failures.reading(jar, e);
    }
  }
}
