package io.sluice.plugin;

import io.sluice.error.Failure;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds what is registered for a seam. */
public final class Providers {
  private Providers() {}

  /**
   * Returns the providers beside Sluice's own classes, and then those that only the thread's
   * context class loader has, which is where a command or a cluster puts a user's jars.
   */
  public static <T> List<T> of(Class<T> seam) {
    var found = new LinkedHashMap<String, T>();
    try {
      Stream.of(seam.getClassLoader(), Thread.currentThread().getContextClassLoader())
          .filter(loader -> sees(loader, seam))
          .distinct()
          .flatMap(loader -> ServiceLoader.load(seam, loader).stream())
          .forEach(
              provider -> found.computeIfAbsent(provider.type().getName(), _ -> provider.get()));
    } catch (ServiceConfigurationError | LinkageError e) {
      throw Failure.of("a " + seam.getSimpleName() + " cannot be loaded: " + e.getMessage(), e);
    }
    return List.copyOf(found.values());
  }

  /** A container may give a thread a loader with another copy of Sluice, or with none. */
  private static boolean sees(@Nullable ClassLoader loader, Class<?> seam) {
    try {
      return Class.forName(seam.getName(), false, loader) == seam;
    } catch (ClassNotFoundException _) {
      return false;
    }
  }
}
