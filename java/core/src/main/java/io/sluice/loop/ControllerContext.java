package io.sluice.loop;

import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An encoder's settings, as a controller's provider sees them. */
public record ControllerContext(
    @Override VideoFormat format,
    @Override CodecModel model,
    @Override Optional<Path> policy,
    @Override OptionalDouble baseLambda,
    @Nullable Consumer<Consumer<Frame>> firstPass,
    Consumer<String> warnings)
    implements ControllerProvider.Context {

  /** Controllers see 8 bits a sample, whatever is coded. */
  public ControllerContext {
    format = format.withDepth(8);
  }

  /** Returns them for pictures of another format. */
  public ControllerContext withFormat(VideoFormat other) {
    return new ControllerContext(other, model, policy, baseLambda, firstPass, warnings);
  }

  @Override
  public boolean preview(Consumer<Frame> viewer) {
    if (firstPass != null) {
      try (var arena = Arena.ofShared()) {
        Frame narrow = Frame.allocate(arena, format);
        firstPass.accept(
            frame -> {
              if (frame.depth() > 8) {
                frame.copyTo(narrow);
              }
              viewer.accept(frame.depth() > 8 ? narrow : frame);
            });
      }
    }
    return firstPass != null;
  }

  @Override
  public void warn(String message) {
    warnings.accept(message);
  }
}
