package io.sluice.batch;

import io.sluice.lookahead.CutDetector;
import io.sluice.video.Frame;
import java.io.Serializable;
import java.lang.foreign.Arena;
import java.util.TreeSet;

/**
 * Looks for the cuts in a stretch of a video, so that parts can begin where key frames would fall.
 *
 * @param source the whole video
 * @param first the stretch's first frame
 * @param frames how many it has at most
 */
record Scan(Source source, long first, long frames) implements Task<Scan.Found> {
  // The frames on either side that tell a cut from an insert.
  private static final int MARGIN = 8;

  /**
   * What a stretch holds.
   *
   * @param cuts the numbers of the frames that start a scene
   */
  record Found(TreeSet<Long> cuts) implements Serializable {}

  @Override
  public Found call() {
    long from = Math.max(first - MARGIN, 0);
    var cuts = new TreeSet<Long>();
    try (var video = source.part(from, first - from + frames + MARGIN).open();
        var arena = Arena.ofConfined()) {
      var detector = new CutDetector(arena);
      long number = from;
      for (Frame frame : video) {
        switch (detector.next(frame)) {
          case CUT -> cuts.add(number);
          case RETURN -> cuts.pollLast();
          case SAME_SCENE -> {}
        }
        number++;
      }
    }
    return new Found(new TreeSet<>(cuts.subSet(first, first + frames)));
  }
}
