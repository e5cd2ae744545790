package io.sluice.train.env;

import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * Draws scenes like those that users bring, from the training clips: at full size, halved or
 * doubled, flipped, reversed or panned, with cuts, repeated frames, stills, bursts, slides, fades,
 * flashes and grain.
 */
public final class EditedScenes {
  private static final int HALVED_WIDTH = 224;
  private static final int HALVED_HEIGHT = 128;
  private static final int CROP_WIDTH = 320;
  private static final int CROP_HEIGHT = 224;

  private final List<Clip> clips;
  private final Arena arena;
  private final List<MemorySegment> canvases = new ArrayList<>();
  private final int mostWidth;
  private final int mostHeight;

  /** Prepares to draw from these clips. */
  public EditedScenes(List<Clip> clips, Arena arena) {
    this.clips = List.copyOf(clips);
    this.arena = arena;
    mostWidth = clips.stream().mapToInt(clip -> clip.format().width()).max().orElseThrow();
    mostHeight = clips.stream().mapToInt(clip -> clip.format().height()).max().orElseThrow();
  }

  /** Draws a scene, which is valid until the next is drawn. */
  public Clip draw(int length, RandomGenerator random) {
    while (canvases.size() < length) {
      canvases.add(arena.allocate(Frame.byteSize(CROP_WIDTH, CROP_HEIGHT), 64));
    }
    // Small scenes are quick, and show more of a picture. Doubled ones are as smooth as HD is.
    double kind = random.nextDouble();
    int zoom = kind < 0.55 ? -1 : kind < 0.88 ? 0 : 1;
    int width = Math.min(zoom < 0 ? HALVED_WIDTH : CROP_WIDTH, mostWidth);
    int height = Math.min(zoom < 0 ? HALVED_HEIGHT : CROP_HEIGHT, mostHeight);
    List<Frame> frames =
        canvases.stream()
            .limit(length)
            .map(samples -> Frame.packed(samples, width, height))
            .toList();
    int cut = random.nextDouble() < 0.12 ? random.nextInt(length) : 0;
    shoot(frames.subList(0, cut), zoom, random);
    shoot(frames.subList(cut, length), zoom, random);
    return new Clip("a training scene", frames, 1);
  }

  private void shoot(List<Frame> shot, int zoom, RandomGenerator random) {
    if (shot.isEmpty()) {
      return;
    }
    Clip clip = clips.get(random.nextInt(clips.size()));
    VideoFormat format = clip.format();
    int shrink = zoom < 0 && format.height() >= 2 * shot.getFirst().height() ? 2 : 1;
    int spanX = shrink * shot.getFirst().width() / (zoom > 0 ? 2 : 1);
    int spanY = shrink * shot.getFirst().height() / (zoom > 0 ? 2 : 1);
    int left = random.nextInt(Math.max(1, format.width() - spanX + 1));
    int top = random.nextInt(Math.max(1, format.height() - spanY + 1));
    boolean flipped = random.nextBoolean();
    IntUnaryOperator time = drawTime(clip.length(), shot.size(), random);
    double pan = shrink == 2 && random.nextDouble() < 0.2 ? random.nextDouble(-3, 3) : 0;
    boolean slide = random.nextDouble() < 0.04;
    int held = slide ? random.nextInt(10, 60) : 1;
    double grain =
        !slide && random.nextDouble() < 0.15
            ? 0.7 * Math.pow(18, Math.pow(random.nextDouble(), 1.5))
            : 0;
    int fade = random.nextDouble() < 0.12 ? random.nextInt(8, 40) : 0;
    int dark = random.nextInt(shot.size());
    boolean fadesIn = random.nextBoolean();
    int flashes = random.nextDouble() < 0.05 ? random.nextInt(6, 40) : 0;
    var retouch = new Retouch(grain, random);
    for (int i = 0; i < shot.size(); i++) {
      int moment = time.applyAsInt(i / held * held);
      Frame source = clip.frames().get(Viewport.reflect(moment, clip.length()));
      Frame frame = shot.get(i);
      int shift = (int) Math.round(pan * (moment - time.applyAsInt(0)));
      new Viewport(shrink, left + shift, top, flipped).draw(source, frame);
      if (zoom > 0) {
        Stream.of(frame.y(), frame.u(), frame.v()).forEach(Retouch::enlarge);
      }
      if (slide) {
        Retouch.trace(frame);
      }
      retouch.addGrain(frame.y());
      if (flashes > 0 && (i + dark) % flashes == 0) {
        Retouch.flash(frame.y());
      }
      if (fade > 0) {
        Retouch.dim(
            frame, Math.clamp((fadesIn ? i - dark / 2.0 : dark + fade / 2.0 - i) / fade, 0, 1));
      }
    }
  }

  /**
   * Draws the source frame of each of a shot's: perhaps faster, repeated, in bursts, or frozen for
   * a while.
   */
  private static IntUnaryOperator drawTime(int available, int length, RandomGenerator random) {
    int speed = (random.nextDouble() < 0.08 ? 2 : 1) * (random.nextDouble() < 0.3 ? -1 : 1);
    int spare = Math.max(1, available - Math.abs(speed) * length);
    int start = speed > 0 ? random.nextInt(spare) : available - 1 - random.nextInt(spare);
    double kind = random.nextDouble();
    if (kind > 0.8 && kind <= 0.92) {
      return stopAndGo(start, length, random);
    }
    double period = kind < 0.11 ? List.of(1.25, 2.0, 2.0, 3.0, 3.0, 5.0).get(random.nextInt(6)) : 1;
    int phase = random.nextInt(5);
    int frozenFrom = kind > 0.92 && random.nextBoolean() ? random.nextInt(length) : 0;
    int frozen = kind > 0.92 ? random.nextInt(4, length + 5) : 0;
    return frame -> {
      int moving = Math.min(frame, frozenFrom) + Math.max(0, frame - frozenFrom - frozen);
      return start + speed * (int) (Math.floor((moving + phase) / period) * period - phase);
    };
  }

  /** Moves as a screen does: it stands still, runs or jumps for a few frames, and stands again. */
  private static IntUnaryOperator stopAndGo(int start, int length, RandomGenerator random) {
    var times = new int[length];
    int time = start;
    boolean moving = random.nextBoolean();
    for (int frame = 0; frame < length; moving = !moving) {
      int run = (int) Math.pow(moving ? 12 : 60, random.nextDouble());
      int speed = moving ? (int) Math.pow(60.0 / run, random.nextDouble()) : 0;
      for (int end = Math.min(frame + run, length); frame < end; frame++) {
        time += speed;
        times[frame] = time;
      }
    }
    return frame -> times[frame];
  }
}
