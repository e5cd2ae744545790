package io.sluice.lookahead;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds the frames that start a new scene: those whose texture is in none of the last pictures. A
 * flash, a fade and the return from either are no cuts. On the training clips, 99% of the pairs of
 * different scenes have a novelty above 0.87, and fast motion stays under 0.84.
 */
public final class CutDetector {
  private static final double NEW_SCENE = 0.85;
  // In noise or spray every frame is new, and none stands out by this much.
  private static final double STANDS_OUT = 0.1;
  private static final int COMPARED = 4;
  // The pictures that a scene may come back to. A shorter scene is an insert.
  private static final int REMEMBERED = 6;
  // Contrasts. A usual picture has 6, and the first of a fade from black a tenth of that.
  private static final double BLANK = 0.1;
  private static final double FAINT = 2;

  // Motion is judged on every eighth frame, against the one 16 frames before. Above this novelty,
  // the validation clips do better with mini-GOPs of 16 than of 32.
  private static final int STRIDE = 8;
  private static final double RESTLESS = 0.55;

  private final MemorySegment earlier;
  private boolean restless;
  private final List<MemorySegment> thumbnails = new ArrayList<>();
  private final double[] novelties = new double[COMPARED];
  private long frames;
  private int known;
  private double lastContrast;
  // The pictures since the last cut, that one included.
  private int sinceCut = REMEMBERED;

  /** What a frame is to those before it. */
  public enum Verdict {
    /** It goes on with their scene. */
    SAME_SCENE,
    /** It starts a new one. */
    CUT,
    /** It returns to the scene before the last cut, which therefore was none. */
    RETURN
  }

  /** Prepares for one video. It lives as long as its arena. */
  public CutDetector(Arena arena) {
    Shim.load();
    earlier = arena.allocate(2L * sluice_h.SLUICE_THUMBNAIL_BYTES(), 64);
    for (int i = 0; i <= REMEMBERED; i++) {
      thumbnails.add(arena.allocate(sluice_h.SLUICE_THUMBNAIL_BYTES(), 64));
    }
  }

  /** Tells whether most of the picture's texture has lately changed within 16 frames. */
  public boolean isRestless() {
    return restless;
  }

  /** Judges the next frame, which must be in native memory. */
  public Verdict next(Frame frame) {
    Plane luma = frame.y();
    MemorySegment thumbnail = thumbnails.getLast();
    double contrast =
        sluice_h.sluice_thumbnail(
            luma.samples(), luma.stride(), luma.width(), luma.height(), luma.depth(), thumbnail);
    boolean fadesIn = contrast < FAINT && lastContrast < contrast / 2;
    lastContrast = contrast;
    if (frames % STRIDE == 0) {
      MemorySegment oldest =
          earlier.asSlice(frames / STRIDE % 2 * thumbnail.byteSize(), thumbnail.byteSize());
      restless =
          frames >= 2 * STRIDE && sluice_h.sluice_thumbnail_novelty(thumbnail, oldest) > RESTLESS;
      oldest.copyFrom(thumbnail);
    }
    frames++;
    if (contrast < BLANK) {
      return Verdict.SAME_SCENE;
    }
    Verdict verdict = frames == 1 || fadesIn ? Verdict.SAME_SCENE : judge(thumbnail);
    thumbnails.addFirst(thumbnails.removeLast());
    known = Math.min(known + 1, REMEMBERED);
    sinceCut =
        switch (verdict) {
          case CUT -> 1;
          case RETURN -> REMEMBERED;
          case SAME_SCENE -> Math.min(sinceCut + 1, REMEMBERED);
        };
    return verdict;
  }

  private Verdict judge(MemorySegment thumbnail) {
    double novelty =
        known == 0 ? 1 : sluice_h.sluice_thumbnail_novelty(thumbnail, thumbnails.getFirst());
    boolean usual =
        novelty < Math.max(NEW_SCENE, Arrays.stream(novelties).max().orElse(0) + STANDS_OUT);
    novelties[(int) (frames % COMPARED)] = usual || sinceCut == 1 ? novelty : 0;
    if (usual) {
      return Verdict.SAME_SCENE;
    }
    for (int back = 1; back < known; back++) {
      if (sluice_h.sluice_thumbnail_novelty(thumbnail, thumbnails.get(back)) < NEW_SCENE) {
        return back >= sinceCut ? Verdict.RETURN : Verdict.SAME_SCENE;
      }
    }
    return sinceCut == 1 ? Verdict.SAME_SCENE : Verdict.CUT;
  }
}
