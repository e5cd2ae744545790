package io.sluice.video.y4m;

import io.sluice.video.Frame;
import io.sluice.video.FrameSink;
import io.sluice.video.Plane;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.nio.charset.StandardCharsets;

/** Y4M or raw YUV on a channel. Nothing is held back, so a live reader sees each frame at once. */
public final class PlanarSink implements FrameSink {
  private final WritableByteChannel channel;
  private final ByteBuffer frameLine;
  private final ByteBuffer header;

  private PlanarSink(WritableByteChannel channel, String header, String frameLine) {
    this.channel = channel;
    this.header = StandardCharsets.US_ASCII.encode(header);
    this.frameLine = StandardCharsets.US_ASCII.encode(frameLine);
  }

  public static PlanarSink y4m(WritableByteChannel channel, VideoFormat format) {
    return new PlanarSink(channel, Y4mHeader.of(format), Y4mHeader.FRAME + "\n");
  }

  public static PlanarSink raw(WritableByteChannel channel) {
    return new PlanarSink(channel, "", "");
  }

  @Override
  public boolean hasOneRate() {
    return true;
  }

  @Override
  public void write(Frame frame, long micros) throws IOException {
    drain(header);
    drain(frameLine.rewind());
    write(frame.y());
    write(frame.u());
    write(frame.v());
  }

  /** The writer hands over packed frames, so a plane is one run of bytes. */
  private void write(Plane plane) throws IOException {
    drain(plane.samples().asByteBuffer());
  }

  private void drain(ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }

  @Override
  public void finish(long endMicros) throws IOException {
    drain(header);
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
