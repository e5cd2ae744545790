package io.sluice.loop;

import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An encoder's settings, as a controller's provider sees them. */
public record ControllerContext(
    @Override VideoFormat format,
    @Override CodecModel model,
    @Override Optional<Path> policy,
    @Nullable Consumer<Consumer<Frame>> firstPass,
    Consumer<String> warnings)
    implements ControllerProvider.Context {

  /** Returns them for pictures of another format. */
  public ControllerContext withFormat(VideoFormat other) {
    return new ControllerContext(other, model, policy, firstPass, warnings);
  }

  @Override
  public boolean preview(Consumer<Frame> viewer) {
    if (firstPass != null) {
      firstPass.accept(viewer);
    }
    return firstPass != null;
  }

  @Override
  public void warn(String message) {
    warnings.accept(message);
  }
}
