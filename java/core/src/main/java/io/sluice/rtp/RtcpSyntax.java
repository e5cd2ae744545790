package io.sluice.rtp;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;

/** The bytes of {@link Rtcp}'s messages. */
final class RtcpSyntax {
  // The packet type, and for feedback the format above it.
  private static final int SENDER_REPORT = 200;
  private static final int RECEIVER_REPORT = 201;
  private static final int DESCRIPTION = 202;
  private static final int BYE = 203;
  private static final int TRANSPORT_FEEDBACK = 205;
  private static final int NACK = 1 << 8 | 205;
  private static final int ARRIVALS = 11 << 8 | 205;
  private static final int PICTURE_LOSS = 1 << 8 | 206;
  private static final int FRAME_LOSS = 3 << 8 | 206;

  private static final int MOST_BYTES = 1500;
  private static final int RECEIVED = 0x8000;

  private RtcpSyntax() {}

  static List<Rtcp> parse(byte[] datagram) {
    var messages = new ArrayList<Rtcp>();
    var in = ByteBuffer.wrap(datagram);
    try {
      while (in.hasRemaining() && datagram.length <= MOST_BYTES) {
        int first = in.get() & 0xFF;
        int type = in.get() & 0xFF;
        int length = 4 * in.getChar();
        if ((first & 0xC0) != RtpPacket.VERSION || length > in.remaining()) {
          return List.of();
        }
        read(
            type < TRANSPORT_FEEDBACK ? type : (first & 31) << 8 | type,
            first & 31,
            in.slice(in.position(), length),
            messages);
        in.position(in.position() + length);
      }
    } catch (BufferUnderflowException _) {
      return List.of();
    }
    return messages;
  }

  static byte[] write(int from, List<Rtcp> messages) {
    var out = ByteBuffer.allocate(MOST_BYTES);
    for (Rtcp message : messages) {
      int start = out.position();
      close(out, start, writeBody(message, out.putInt(0).putInt(from)));
      if (message instanceof Rtcp.SenderReport || message instanceof Rtcp.ReceiverReport) {
        start = out.position();
        byte[] name = HexFormat.of().toHexDigits(from).getBytes(StandardCharsets.US_ASCII);
        out.putInt(0).putInt(from).put((byte) 1).put((byte) name.length).put(name).put((byte) 0);
        close(out, start, 1 << 8 | DESCRIPTION);
      }
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private static void read(int kind, int count, ByteBuffer in, List<Rtcp> messages) {
    int from = in.remaining() < Integer.BYTES ? 0 : in.getInt();
    switch (kind) {
      case SENDER_REPORT ->
          messages.add(
              new Rtcp.SenderReport(from, in.getLong(), in.getInt(), in.getInt(), in.getInt()));
      case RECEIVER_REPORT -> {
        for (int block = 0; block < count; block++) {
          int source = in.getInt();
          int losses = in.getInt();
          messages.add(
              new Rtcp.ReceiverReport(
                  source,
                  losses >>> 24,
                  losses << 8 >> 8,
                  in.getInt(),
                  in.getInt(),
                  in.getInt(),
                  in.getInt()));
        }
      }
      case BYE -> messages.add(new Rtcp.Bye(from));
      case NACK -> messages.add(readNack(in));
      case PICTURE_LOSS -> messages.add(new Rtcp.PictureLoss(in.getInt()));
      case FRAME_LOSS -> {
        int source = in.getInt();
        in.getChar();
        messages.add(new Rtcp.FrameLoss(source, in.getLong(), in.getLong()));
      }
      case ARRIVALS -> {
        while (in.remaining() > Integer.BYTES) {
          messages.add(readArrivals(in));
        }
      }
      default -> {}
    }
  }

  private static Rtcp readNack(ByteBuffer in) {
    int source = in.getInt();
    var sequences = new ArrayList<Integer>();
    while (in.hasRemaining()) {
      int first = in.getChar();
      int wanted = in.getChar() << 1 | 1;
      IntStream.rangeClosed(0, 16)
          .filter(bit -> (wanted >> bit & 1) != 0)
          .forEach(bit -> sequences.add((first + bit) & 0xFFFF));
    }
    return new Rtcp.Nack(source, sequences);
  }

  private static Rtcp readArrivals(ByteBuffer in) {
    int source = in.getInt();
    int first = in.getChar();
    int count = in.getChar();
    var ages = new ArrayList<Integer>();
    for (int i = 0; i < count + count % 2; i++) {
      int metric = in.getChar();
      ages.add((metric & RECEIVED) == 0 ? -1 : metric & 0x1FFF);
    }
    return new Rtcp.Arrivals(
        source, first, ages.subList(0, count), in.getInt(in.limit() - Integer.BYTES));
  }

  /** Returns the packet's type, with its count or format above it. */
  private static int writeBody(Rtcp message, ByteBuffer out) {
    return switch (message) {
      case Rtcp.SenderReport report -> {
        out.putLong(report.ntp())
            .putInt(report.timestamp())
            .putInt(report.packets())
            .putInt(report.octets());
        yield SENDER_REPORT;
      }
      case Rtcp.ReceiverReport report -> {
        out.putInt(report.source())
            .putInt(report.fractionLost() << 24 | (report.lost() & 0xFFFFFF))
            .putInt(report.highest());
        out.putInt(report.jitter()).putInt(report.lastReport()).putInt(report.sinceReport());
        yield 1 << 8 | RECEIVER_REPORT;
      }
      case Rtcp.Bye _ -> 1 << 8 | BYE;
      case Rtcp.Nack nack -> {
        writeNack(nack, out.putInt(nack.source()));
        yield NACK;
      }
      case Rtcp.PictureLoss loss -> {
        out.putInt(loss.source());
        yield PICTURE_LOSS;
      }
      case Rtcp.FrameLoss loss -> {
        // 16 bits of padding follow.
        out.putInt(loss.source())
            .put((byte) 16)
            .put((byte) RtpPacket.VIDEO)
            .putLong(loss.first())
            .putLong(loss.last());
        yield FRAME_LOSS;
      }
      case Rtcp.Arrivals arrivals -> {
        out.putInt(arrivals.source())
            .putChar((char) arrivals.first())
            .putChar((char) arrivals.ages().size());
        arrivals.ages().forEach(age -> out.putChar((char) (age < 0 ? 0 : RECEIVED | age)));
        pad(out).putInt(arrivals.time());
        yield ARRIVALS;
      }
    };
  }

  private static void writeNack(Rtcp.Nack nack, ByteBuffer out) {
    int first = -1;
    for (int sequence : nack.sequences()) {
      int bit = (sequence - first - 1) & 0xFFFF;
      if (first >= 0 && bit < 16) {
        out.putChar(out.position() - 2, (char) (out.getChar(out.position() - 2) | 1 << bit));
      } else {
        first = sequence;
        out.putChar((char) first).putChar((char) 0);
      }
    }
  }

  private static void close(ByteBuffer out, int start, int kind) {
    out.putChar(start, (char) (RtpPacket.VERSION << 8 | kind));
    out.putChar(start + 2, (char) ((pad(out).position() - start) / 4 - 1));
  }

  private static ByteBuffer pad(ByteBuffer out) {
    return out.position((out.position() + 3) & -4);
  }
}
