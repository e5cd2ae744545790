package io.sluice.loop;

import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FramePlan;
import io.sluice.error.Failure;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.StreamHeader;
import io.sluice.video.Frame;
import io.sluice.video.Scaler;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs the codec on packets whose references it has, and lets no picture out that fails its
 * checksum.
 */
public final class FrameDecoder {
  private final StreamHeader header;
  private final Resources resources;
  private final Arena arena;
  private final Codec codec;
  private final StateHistory history;

  private MemorySegment payload;
  private @Nullable Frame unfitted;
  private long lastExact = -1;
  private boolean codecAtLastExact;

  /** Opens decoders with one set of settings. */
  public interface Opener {
    /** Opens one for a stream that messages call by this name. */
    FrameDecoder open(StreamHeader header, String name);
  }

  private FrameDecoder(StreamHeader header, CodecModel model, int threads, Resources resources) {
    this.header = header;
    this.resources = resources;
    arena = Arena.ofShared();
    resources.add(arena::close);
    codec = model.open(header.format(), threads);
    resources.add(codec::close);
    history = new StateHistory(codec, header.history());
    resources.add(history::close);

    payload = arena.allocate(1 << 12);
  }

  /** Loads the model that a header names, and checks that it is the encoder's. */
  public static FrameDecoder open(StreamHeader header, CodecChoice choice, String name) {
    var resources = new Resources();
    return resources.closeOnFailure(
        () -> {
          String needs = name + ": it needs " + describe(header.codec(), header.modelHash());
          CodecModel model;
          try {
            model = choice.loadFor(header, resources);
          } catch (Failure e) {
            throw Failure.of(needs + ": " + e.getMessage(), e);
          }
          if (header.format().depth() > model.maxDepth()) {
            throw Failure.of(needs + ", which has no 10-bit samples");
          }
          if (!model.name().equals(header.codec()) || model.hash() != header.modelHash()) {
            throw Failure.of(
                needs
                    + ", not "
                    + describe(model.name(), model.hash())
                    + "; give the weights that it was encoded with");
          }
          return new FrameDecoder(header, model, choice.threads(), resources);
        });
  }

  public StreamHeader header() {
    return header;
  }

  /** Returns the highest number among the frames that were exact, or -1. */
  public long lastExact() {
    return lastExact;
  }

  /**
   * Decodes a packet into a packed picture, or else returns why not. A repeat leaves the picture.
   */
  private Optional<String> decode(FramePacket packet, Frame picture) {
    Kind kind = packet.kind();
    FramePlan plan = packet.plan();
    boolean hasReferences =
        switch (kind) {
          case INTRA -> true;
          case RECOVERY -> history.restore(plan.references().getFirst());
          case PREDICTED, REPEAT ->
              codecAtLastExact
                  && (plan.layer() > 0
                      ? plan.references().getLast() <= lastExact
                      : plan.references().getFirst() == lastExact);
        };
    if (!hasReferences) {
      return Optional.of("it is predicted from a frame that is missing");
    }
    codecAtLastExact = false;
    if (kind != Kind.REPEAT) {
      try {
        codec.decode(inNativeMemory(packet.payload()), plan, packet.action(), picture);
      } catch (Failure e) {
        return Optional.of("the codec refuses frame " + plan.number() + ": " + e.getMessage());
      }
      if (kind.check(picture) != packet.pictureCheck()) {
        return Optional.of(
            "frame "
                + plan.number()
                + " decodes to a picture that is not the encoder's; a floating-point codec needs the hardware and settings that encoded it");
      }
    }
    history.record(plan);
    lastExact = plan.layer() > 0 ? lastExact : plan.number();
    codecAtLastExact = true;
    return Optional.empty();
  }

  /** Decodes a packet into a playout, which conceals it if that fails. Returns why it did. */
  public Optional<String> decode(FramePacket packet, Playout playout) {
    Frame picture = playout.pictures().take();
    // A recorded call may change its size, and a video file has only one.
    if (unfitted == null && !playout.format().equals(header.format())) {
      unfitted = Frame.allocate(arena, header.format());
    }
    Optional<String> failure = decode(packet, unfitted == null ? picture : unfitted);
    boolean used = failure.isEmpty() && packet.kind() != Kind.REPEAT;
    if (used && unfitted != null) {
      Scaler.fit(unfitted, picture, playout.format());
    }
    if (failure.isPresent()) {
      playout.conceal(packet);
    } else {
      playout.add(packet, used ? picture : null);
    }
    if (!used) {
      playout.pictures().giveBack(picture);
    }
    return failure;
  }

  public void close() {
    resources.close();
  }

  private MemorySegment inNativeMemory(MemorySegment bytes) {
    if (payload.byteSize() < bytes.byteSize()) {
      // Outgrown blocks stay in the arena, and doubling keeps their sum below the last one.
      payload = arena.allocate(2 * bytes.byteSize());
    }
    return payload.asSlice(0, bytes.byteSize()).copyFrom(bytes);
  }

  private static String describe(String codec, long hash) {
    return "the codec " + codec + " with weights " + HexFormat.of().toHexDigits(hash);
  }
}
