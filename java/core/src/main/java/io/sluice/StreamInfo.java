package io.sluice;

import io.sluice.codec.FrameType;
import io.sluice.matroska.Contents;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.video.FrameClock;
import io.sluice.video.VideoFormat;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * What a stream holds, found without its codec or weights.
 *
 * @param version of the container
 * @param format of the pictures
 * @param codec the codec's name
 * @param modelHash names the weights that decoding needs
 * @param firstFrame the first frame's number, above 0 for a stream joined in the middle
 * @param frames how many a decoder will give, concealed ones included
 * @param seconds how long the stream plays
 * @param intraFrames how many of them are undamaged intra frames
 * @param bytes the stream's size, without any container
 * @param damage the packets that are damaged or missing; a decoder also conceals the frames that
 *     depend on them
 * @param matroska what else its container holds, unless it is bare
 */
public record StreamInfo(
    int version,
    VideoFormat format,
    String codec,
    long modelHash,
    long firstFrame,
    long frames,
    double seconds,
    long intraFrames,
    long bytes,
    List<Damage> damage,
    Optional<Contents> matroska) {

  /** Keeps a copy of the list. */
  public StreamInfo {
    damage = List.copyOf(damage);
  }

  /**
   * Reads a file to its end.
   *
   * @throws SluiceException if it cannot be read, or is not a stream
   */
  public static StreamInfo read(Path file) {
    return read(file, _ -> {});
  }

  /** Reads a file as {@link #read(Path)} does, and tells a listener of each undamaged packet. */
  public static StreamInfo read(Path file, Consumer<PacketInfo> listener) {
    try (var source = StreamSource.open(file)) {
      return read(source, listener);
    }
  }

  /**
   * Reads a stream to its end, and leaves it open.
   *
   * @param name what messages call it
   * @param listener is told of each undamaged packet
   * @throws SluiceException if it cannot be read, or is not a stream
   */
  public static StreamInfo read(InputStream input, String name, Consumer<PacketInfo> listener) {
    return read(new StreamSource(input, name), listener);
  }

  private static StreamInfo read(StreamSource source, Consumer<PacketInfo> listener) {
    StreamReader reader = source.reader();

    var damage = new DamageLog();
    long startMicros = reader.endMicros();
    long intraFrames = 0;
    for (var item = reader.next(); item != null; item = reader.next()) {
      switch (item) {
        case StreamReader.Gap gap -> {
          damage.add(gap.number(), gap.frames(), gap.cause());
        }
        case StreamReader.Stop _ -> {}
        case StreamReader.Whole(var _, FramePacket packet, long offset, int bytes) -> {
          FrameType type = packet.plan().type();
          boolean repeated = packet.kind() == FramePacket.Kind.REPEAT;
          listener.accept(
              new PacketInfo(
                  packet.number(),
                  offset,
                  bytes,
                  type,
                  packet.action(),
                  repeated,
                  FrameClock.duration(packet.plan().micros())));

          intraFrames += type == FrameType.INTRA ? 1 : 0;
        }
      }
    }
    var header = reader.header();
    long frames = reader.endFrame() - reader.firstFrame();
    return new StreamInfo(
        header.version(),
        header.format(),
        header.codec(),
        header.modelHash(),
        reader.firstFrame(),
        frames,
        FrameClock.seconds(reader.endMicros() - startMicros, frames, header.format().frameRate()),
        intraFrames,
        reader.offset(),
        damage.entries(),
        Optional.of(source.otherTracks().contents()).filter(_ -> source.isMatroska()));
  }

  /** Returns the mean bits a second. */
  public double bitrate() {
    return 8.0 * bytes / seconds();
  }
}
