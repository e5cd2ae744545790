package io.sluice.lookahead;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.bindings.sluice_h;
import io.sluice.tensor.Shim;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Analyses the frames of one video, in order. It lives as long as its arena. */
public final class SourceAnalyzer {
  private final ProbeGrid grid;
  private final MemorySegment results;
  private final MemorySegment handle;

  /** Prepares for frames of the grid's size. */
  public SourceAnalyzer(ProbeGrid grid, Arena arena) {
    this.grid = grid;
    handle =
        Shim.own(
            arena,
            out ->
                sluice_h.sluice_analyzer_create(
                    grid.width(), grid.height(), grid.columns(), grid.rows(), out),
            sluice_h::sluice_analyzer_free);
    results = arena.allocate(JAVA_FLOAT, FrameAnalysis.size(grid));
  }

  /** Analyses the next frame, which must be in native memory. */
  public FrameAnalysis analyze(Frame frame) {
    if (frame.width() != grid.width() || frame.height() != grid.height()) {
      throw new IllegalArgumentException("the frame is not of the video's size");
    }
    Shim.check(sluice_h.sluice_analyze(handle, frame.y().samples(), frame.y().stride(), results));
    return new FrameAnalysis(results.toArray(JAVA_FLOAT));
  }
}
