package io.sluice.train.env;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Draws small scenes from the training clips, each different: shrunk or cropped, flipped, reversed,
 * sped up, panned, noisy, or cut to another clip. A small scene is coded many times quicker.
 */
public final class Scenes {
  private static final int WIDTH = 144;
  private static final int HEIGHT = 80;
  private static final int MAGNIFICATION = 3;

  private final List<Clip> clips;
  private final int width;
  private final int height;
  private final List<Frame> canvas = new ArrayList<>();
  private final Arena arena;

  /** Prepares to draw from these clips. */
  public Scenes(List<Clip> clips, Arena arena) {
    this.clips = List.copyOf(clips);
    this.arena = arena;
    width = Math.min(WIDTH, clips.stream().mapToInt(c -> c.format().width()).max().orElseThrow());
    height =
        Math.min(HEIGHT, clips.stream().mapToInt(c -> c.format().height()).max().orElseThrow());
  }

  /** Draws a scene, which is valid until the next is drawn. */
  public Clip draw(int frames, RandomGenerator random) {
    while (canvas.size() < frames) {
      canvas.add(Frame.allocate(arena, width, height));
    }
    int cut = frames > 8 && random.nextDouble() < 0.1 ? random.nextInt(2, frames) : frames;
    shoot(canvas.subList(0, cut), random);
    shoot(canvas.subList(cut, frames), random);
    return new Clip("a training scene", canvas.subList(0, frames), MAGNIFICATION);
  }

  private void shoot(List<Frame> shot, RandomGenerator random) {
    Clip clip = clips.get(random.nextInt(clips.size()));
    VideoFormat format = clip.format();
    // Mostly the whole picture. Things leave a crop sooner, which would teach that a good reference
    // is worth less than it is.
    int whole = Math.max(1, Math.min(format.height() / height, 5 * format.width() / (4 * width)));
    double zoom = random.nextDouble();
    int shrink = zoom < 0.1 ? 1 : zoom < 0.5 ? Math.min(2, whole) : whole;
    int left = random.nextInt(Math.max(1, format.width() - shrink * width + 1));
    int top = random.nextInt(Math.max(1, format.height() - shrink * height + 1));
    boolean flipped = random.nextBoolean();
    int speed = (random.nextDouble() < 0.1 ? 2 : 1) * (random.nextDouble() < 0.3 ? -1 : 1);
    int spare = Math.max(1, clip.length() - Math.abs(speed) * shot.size());
    int start = speed > 0 ? random.nextInt(spare) : clip.length() - 1 - random.nextInt(spare);
    double pan = shrink == 2 && random.nextDouble() < 0.25 ? random.nextDouble(-3, 3) : 0;
    double grain = random.nextDouble() < 0.12 ? random.nextDouble(0.7, 3) : 0;
    var retouch = new Retouch(grain, random);
    for (int i = 0; i < shot.size(); i++) {
      Frame source = clip.frames().get(Viewport.reflect(start + i * speed, clip.length()));
      new Viewport(shrink, left + (int) Math.round(pan * i), top, flipped)
          .draw(source, shot.get(i));
      retouch.addGrain(shot.get(i).y());
    }
  }
}
