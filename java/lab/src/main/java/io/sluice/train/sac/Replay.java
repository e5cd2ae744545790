package io.sluice.train.sac;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.sluice.SluiceException;
import io.sluice.agent.nn.Extractor;
import io.sluice.agent.nn.Row;
import io.sluice.agent.nn.Rows;
import io.sluice.agent.policy.Picture;
import io.sluice.tensor.Tensor;
import io.sluice.tensor.TensorFile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;

/**
 * Whole trajectories, off the heap, where the networks read them in place. The oldest make room for
 * the newest. While the extractor learns, each step also keeps the picture that it was given.
 */
public final class Replay {
  // A row holds what networks read, and then the terms of its reward.
  private static final int TERMS = 4;
  private static final int EMBEDDING_BATCH = 512;

  private final int width;
  private final Rows rows;
  private final int maxTrajectories;
  private final List<Trajectory> trajectories = new ArrayList<>();
  private MemorySegment pictures;
  private int next;

  /**
   * Consecutive rows, the last of which ends its episode.
   *
   * @param first its first row
   * @param length its number of rows
   */
  public record Trajectory(int first, int length) {
    /** Returns its rows. */
    public IntStream rows() {
      return IntStream.range(first, first + length);
    }
  }

  /**
   * Some trajectories.
   *
   * @param rows of all their steps, one trajectory's after another's
   * @param lengths of each
   */
  public record Batch(int[] rows, int[] lengths) {}

  /**
   * Allocates an empty replay.
   *
   * @param pictureRows the rows in use while pictures are kept; 0 if they are not
   */
  public Replay(
      Arena arena, int capacity, int maxTrajectories, int pictureRows, int actions, String device) {
    width = Row.width(actions) + TERMS;
    rows = new Rows(arena, capacity, width, actions, device);
    this.maxTrajectories = maxTrajectories;
    pictures = arena.allocate((long) Math.min(pictureRows, capacity) * Picture.BYTES);
  }

  /** Returns the table that holds all steps. */
  public Rows rows() {
    return rows;
  }

  /** Returns whether the extractor is still learning. */
  public boolean keepsPictures() {
    return pictures.byteSize() > 0;
  }

  MemorySegment pictures() {
    return pictures;
  }

  List<Trajectory> trajectories() {
    return Collections.unmodifiableList(trajectories);
  }

  /** Makes room for a trajectory, whose rows are zeros for the caller to fill. */
  public Trajectory add(int length) {
    int room = keepsPictures() ? (int) (pictures.byteSize() / Picture.BYTES) : rows.capacity();
    var added = new Trajectory(next + length > room ? 0 : next, length);
    next = added.first() + length;
    trajectories.removeIf(old -> old.first() < next && old.first() + old.length() > added.first());
    if (trajectories.size() == maxTrajectories) {
      trajectories.removeFirst();
    }
    trajectories.add(added);
    rows.slice(added.first(), length).fill((byte) 0);
    return added;
  }

  /**
   * Makes room for the episodes of two mirrored rollouts, so that those that match are neighbours.
   *
   * @return each rollout's trajectories
   */
  public List<List<Trajectory>> addPair(List<Integer> lengths) {
    List<List<Trajectory>> added = List.of(new ArrayList<>(), new ArrayList<>());
    lengths.forEach(length -> added.forEach(own -> own.add(add(length))));
    return added;
  }

  /** Draws at most so many distinct trajectories, in the mirrored pairs that they were added in. */
  public Batch sample(int count, RandomGenerator random) {
    int pairs = trajectories.size() / 2;
    var drawn = new ArrayList<Trajectory>();
    random
        .ints(0, pairs)
        .distinct()
        .limit(Math.min(pairs, count / 2))
        .map(pair -> trajectories.size() - 2 * pair)
        .forEach(end -> drawn.addAll(trajectories.subList(end - 2, end)));
    return new Batch(
        drawn.stream().flatMapToInt(Trajectory::rows).toArray(),
        drawn.stream().mapToInt(Trajectory::length).toArray());
  }

  /** Stores a step's state and action, and its picture if those are kept. */
  public void store(int row, Rows step, MemorySegment picture) {
    rows.slice(row, 1).copyFrom(step.slice(0, 1));
    if (keepsPictures()) {
      pictures.asSlice((long) row * Picture.BYTES, Picture.BYTES).copyFrom(picture);
    }
  }

  /** Embeds every picture for the last time, with an extractor that will change no more. */
  public void dropPictures(Extractor extractor) {
    int used = usedRows();
    for (int first = 0; first < used; first += EMBEDDING_BATCH) {
      rows.choose(IntStream.range(first, Math.min(first + EMBEDDING_BATCH, used)).toArray());
      extractor.embed(pictures, rows);
    }
    pictures = pictures.asSlice(0, 0);
    next = used;
  }

  /** Adds views of the content to a checkpoint's tensors. */
  public void expose(Map<String, Tensor> tensors) {
    int used = usedRows();
    var index = new int[2 * trajectories.size() + 2];
    index[0] = next;
    index[1] = keepsPictures() ? 1 : 0;
    for (int i = 0; i < trajectories.size(); i++) {
      index[2 * i + 2] = trajectories.get(i).first();
      index[2 * i + 3] = trajectories.get(i).length();
    }
    tensors.put(
        "replay.index", Tensor.of(Tensor.Type.I32, MemorySegment.ofArray(index), index.length));
    tensors.put("replay.rows", Tensor.of(Tensor.Type.F32, rows.slice(0, used), used, width));
    if (keepsPictures()) {
      MemorySegment kept = pictures.asSlice(0, (long) used * Picture.BYTES);
      tensors.put("replay.pictures", Tensor.of(Tensor.Type.U8, kept, used, Picture.BYTES));
    }
  }

  /** Takes the content from a checkpoint. */
  public void restore(TensorFile file) {
    try {
      int[] index = file.tensor("replay.index").data().toArray(JAVA_INT);
      next = Objects.checkIndex(index[0], rows.capacity() + 1);
      trajectories.clear();
      for (int i = 2; i < index.length; i += 2) {
        Objects.checkFromIndexSize(index[i], index[i + 1], rows.capacity());
        trajectories.add(new Trajectory(index[i], index[i + 1]));
      }
      int used = usedRows();
      rows.slice(0, used).copyFrom(file.tensor("replay.rows", Tensor.Type.F32, used, width).data());
      if (index[1] == 0) {
        pictures = pictures.asSlice(0, 0);
      } else {
        pictures.copyFrom(
            file.tensor("replay.pictures", Tensor.Type.U8, used, Picture.BYTES).data());
      }
    } catch (IndexOutOfBoundsException | IllegalStateException e) {
      throw new SluiceException(file.name() + ": its replay does not fit this training's", e);
    }
  }

  private int usedRows() {
    return trajectories.stream().mapToInt(t -> t.first() + t.length()).max().orElse(0);
  }
}
