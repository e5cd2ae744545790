package io.sluice;

import io.sluice.codec.FrameType;
import io.sluice.loop.DamageLog;
import io.sluice.stream.FramePacket;
import io.sluice.stream.StreamReader;
import io.sluice.stream.StreamSource;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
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
 * @param intraFrames how many of them are undamaged intra frames
 * @param bytes the stream's size
 * @param damage the packets that are damaged or missing; a decoder also conceals the frames that
 *     depend on them
 */
public record StreamInfo(
    int version,
    VideoFormat format,
    String codec,
    long modelHash,
    long firstFrame,
    long frames,
    long intraFrames,
    long bytes,
    List<Damage> damage) {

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
    try (var source = new StreamSource(file)) {
      return read(source.input(), source.name(), _ -> {});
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
    return read(input, name, _ -> {}, listener);
  }

  /**
   * Reads a stream as {@link #read(InputStream, String, Consumer)} does.
   *
   * @param tags is told how the pictures are to be shown, before the first packet
   */
  public static StreamInfo read(
      InputStream input, String name, Consumer<VideoTags> tags, Consumer<PacketInfo> listener) {
    var reader = new StreamReader(input, name);
    tags.accept(reader.header().tags());
    var damage = new DamageLog();
    long frames = 0;
    long intraFrames = 0;
    for (var item = reader.next(); item != null; item = reader.next()) {
      switch (item) {
        case StreamReader.Gap gap -> {
          damage.add(gap.index(), gap.frames(), gap.cause());
          frames += gap.frames();
        }
        case StreamReader.Whole(FramePacket packet, long offset, int bytes) -> {
          FrameType type = packet.kind().type();
          boolean repeated = packet.kind() == FramePacket.Kind.REPEAT;
          listener.accept(
              new PacketInfo(packet.index(), offset, bytes, type, packet.action(), repeated));
          frames++;
          intraFrames += type == FrameType.INTRA ? 1 : 0;
        }
      }
    }
    var header = reader.header();
    return new StreamInfo(
        header.version(),
        header.format(),
        header.codec(),
        header.modelHash(),
        reader.firstFrame(),
        frames,
        intraFrames,
        reader.offset(),
        damage.entries());
  }

  /** Returns how long the stream plays. */
  public double seconds() {
    return frames / format.frameRate().value();
  }

  /** Returns the mean bits a second. */
  public double bitrate() {
    return 8.0 * bytes / seconds();
  }
}
