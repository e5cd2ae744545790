package io.sluice.train.env;

import io.sluice.codec.CodecModel;
import io.sluice.control.ControllerProvider;
import io.sluice.control.RateController;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * Lets any installed controller be run on a clip in memory.
 *
 * @param model the codec's
 * @param clip the frames
 * @param policy the user's file of learned weights, if any
 */
public record ClipContext(CodecModel model, Clip clip, Optional<Path> policy)
    implements ControllerProvider.Context {
  /** Creates the controller of this name, with the weights that ship. */
  public static RateController controller(String name, CodecModel model, Clip clip) {
    return ControllerProvider.named(name).create(new ClipContext(model, clip, Optional.empty()));
  }

  @Override
  public VideoFormat format() {
    return clip.nominalFormat();
  }

  @Override
  public boolean preview(Consumer<Frame> viewer) {
    if (clip.magnification() > 1) {
      return false;
    }
    clip.frames().forEach(viewer);
    return true;
  }

  @Override
  public void warn(String message) {
    System.getLogger(ClipContext.class.getName()).log(System.Logger.Level.DEBUG, message);
  }
}
