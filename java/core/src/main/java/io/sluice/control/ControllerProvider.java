package io.sluice.control;

import io.sluice.codec.CodecModel;
import io.sluice.error.Failure;
import io.sluice.plugin.Providers;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.ServiceLoader;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Makes a rate controller available by name, through {@link ServiceLoader}. */
public interface ControllerProvider {
  /** Returns the name that users type. */
  String name();

  /** Creates a controller for one video. */
  RateController create(Context context);

  /** Tells whether its controllers hold {@link Context#baseLambda}, and so need no target. */
  default boolean holdsQuality() {
    return false;
  }

  /**
   * Finds an installed controller.
   *
   * @throws io.sluice.SluiceException if there is none of that name
   */
  static ControllerProvider named(String name) {
    var known = new TreeSet<String>();
    for (var provider : Providers.of(ControllerProvider.class)) {
      if (provider.name().equals(name)) {
        return provider;
      }
      known.add(provider.name());
    }
    throw Failure.of(
        "there is no controller named '" + name + "'; choose from " + String.join(", ", known));
  }

  /** What a controller is told when it is created. */
  interface Context {
    /** Returns the video's format. */
    VideoFormat format();

    /** Returns the codec's model, which the controller must not close. */
    CodecModel model();

    /** Returns the user's file of learned weights for the controller, if any. */
    Optional<Path> policy();

    /**
     * Returns the lambda of a frame that no other depends on, where a constant quality takes the
     * place of a target.
     */
    default OptionalDouble baseLambda() {
      return OptionalDouble.empty();
    }

    /**
     * Hands every frame of the video to {@code viewer} ahead of coding, for a controller that plans
     * in two passes.
     *
     * @return false if the video cannot be read twice, as from a pipe or a camera
     */
    boolean preview(Consumer<Frame> viewer);

    /** Tells the user something in one line. */
    void warn(String message);
  }
}
