package io.sluice.loop;

import io.sluice.Decoder;
import io.sluice.LiveDecoder;
import io.sluice.SluiceException;
import io.sluice.codec.Codec;
import io.sluice.codec.CodecModel;
import io.sluice.stream.FramePacket;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.StreamHeader;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.Optional;

/**
 * Runs the codec on packets whose references it has, and lets no picture out that fails its
 * checksum. It is behind both {@link Decoder} and {@link LiveDecoder}.
 */
public final class FrameDecoder {
  private final StreamHeader header;
  private final Resources resources;
  private final Arena arena;
  private final Codec codec;
  private final StateHistory history;

  // Two pictures, so that frames concealed just before a good one can be handed out beside it.
  private Frame shown;
  private Frame spare;
  private MemorySegment payload;
  private long lastExact = -1;
  private boolean codecAtLastExact;

  private FrameDecoder(StreamHeader header, CodecModel model, int threads, Resources resources) {
    this.header = header;
    this.resources = resources;
    arena = Arena.ofShared();
    resources.add(arena::close);
    codec = model.open(header.format(), threads);
    resources.add(codec::close);
    history = new StateHistory(codec, header.history());
    resources.add(history::close);
    shown = Pictures.grey(arena, header.format());
    spare = Pictures.grey(arena, header.format());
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
          } catch (SluiceException e) {
            throw new SluiceException(needs + ": " + e.getMessage(), e);
          }
          if (!model.name().equals(header.codec()) || model.hash() != header.modelHash()) {
            throw new SluiceException(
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

  /** Returns the last picture that was exact, or grey. */
  public Frame shown() {
    return shown;
  }

  /** Returns that picture's number, or -1. */
  public long lastExact() {
    return lastExact;
  }

  /** Makes a packet's picture the one shown, or else returns why not. */
  public Optional<String> decode(FramePacket packet) {
    Kind kind = packet.kind();
    long reference = kind == Kind.INTRA ? -1 : packet.index() - packet.distance();
    boolean hasReference =
        switch (kind) {
          case INTRA -> true;
          case RECOVERY -> history.restore(reference);
          case PREDICTED, REPEAT -> codecAtLastExact && reference == lastExact;
        };
    if (!hasReference) {
      return Optional.of("it is predicted from a frame that is missing");
    }
    codecAtLastExact = false;
    Frame picture = shown;
    if (kind != Kind.REPEAT) {
      try {
        picture = codec.decode(inNativeMemory(packet.payload()), kind.type(), packet.action());
      } catch (SluiceException e) {
        return Optional.of("the codec refuses frame " + packet.index() + ": " + e.getMessage());
      }
    }
    if (kind.check(picture) != packet.pictureCheck()) {
      return Optional.of(
          "frame "
              + packet.index()
              + " decodes to a picture that is not the encoder's; a floating-point codec needs the"
              + " hardware and settings that encoded it");
    }
    picture.copyTo(spare);
    Frame previous = shown;
    shown = spare;
    spare = previous;
    history.record(packet.index(), reference);
    lastExact = packet.index();
    codecAtLastExact = true;
    return Optional.empty();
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
