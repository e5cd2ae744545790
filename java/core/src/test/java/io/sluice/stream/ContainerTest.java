package io.sluice.stream;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.StreamReader.Gap;
import io.sluice.stream.StreamReader.Whole;
import io.sluice.video.Frame;
import io.sluice.video.Plane;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import io.sluice.video.VideoTags;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ContainerTest {
  private static final StreamHeader HEADER =
      new StreamHeader(
          VideoFormat.of(352, 288, new Ratio(30, 1)),
          VideoTags.NONE,
          "lite",
          0x0123456789ABCDEFL,
          0);

  @Test
  void theExampleOfTheSpecificationIsWrittenByteForByte() {
    var writer = new PacketWriter(HEADER);
    var hex = HexFormat.ofDelimiter(" ");
    var two = MemorySegment.ofArray(new byte[] {(byte) 0xAA, (byte) 0xBB});
    var intra = new FramePacket(Kind.INTRA, 0, 1, new Action(1024, 1), 0x1234, two);
    var predicted = new FramePacket(Kind.PREDICTED, 1, 1, new Action(512, 0.75), 0x56, two);

    assertThat(hex.formatHex(writer.frame(intra).toByteArray()))
        .isEqualTo(
            "53 4c 43 01 14 00 00 e0 02 a0 02 1e 01 01 23 45 67 89 ab cd ef 6c 69 74 65 5c fe"
                + " 40 46 00 02 12 34 aa bb f4 0b");
    assertThat(hex.formatHex(writer.frame(predicted).toByteArray()))
        .isEqualTo("00 bf 08 02 4b 56 aa bb 78 8a");
    assertThat(hex.formatHex(writer.end(2).toByteArray())).isEqualTo("53 4c 43 01 01 02 fb 24");
  }

  @Test
  void theChecksumsMatchTheirStandardsCheckValues() {
    byte[] digits = "123456789".getBytes(StandardCharsets.US_ASCII);
    var strided = MemorySegment.ofArray("1.2.3.4.5".getBytes(StandardCharsets.US_ASCII));
    var picture =
        new Frame(
            new Plane(strided, 1, 5, 2),
            new Plane(MemorySegment.ofArray(new byte[3]), 1, 3, 1),
            new Plane(MemorySegment.ofArray(new byte[3]), 1, 3, 1));
    var expected = new CRC32C();
    expected.update(Arrays.copyOf(digits, 5));
    expected.update(new byte[6]);

    assertThat(Syntax.crc16(digits, 0, digits.length)).isEqualTo(0x29B1);
    assertThat(Kind.INTRA.check(picture)).isEqualTo(expected.getValue() & 0xFFFF);
  }

  @Test
  void packetsCostSevenBytesAndEightFromOneKibibyteOn() {
    var writer = new PacketWriter(HEADER);

    assertThat(writer.frame(packet(Kind.PREDICTED, 1, 1023)).size()).isEqualTo(1023 + 7);
    assertThat(writer.frame(packet(Kind.PREDICTED, 1, 131_071)).size()).isEqualTo(131_071 + 8);
  }

  @Property(tries = 100, seed = "5")
  void whatIsWrittenIsReadBackHoweverThePipeSplitsIt(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    var header = randomHeader(random);
    var writer = new PacketWriter(header);
    var bytes = new ByteArrayOutputStream();
    var written = new ArrayList<String>();
    long index = random.nextLong(1L << random.nextInt(45));
    for (int i = random.nextInt(20); i >= 0; i--) {
      Kind kind = written.isEmpty() ? Kind.INTRA : Kind.values()[random.nextInt(4)];
      byte[] payload = new byte[kind == Kind.REPEAT ? 0 : random.nextInt(1 << random.nextInt(19))];
      random.nextBytes(payload);
      var packet =
          new FramePacket(
              kind,
              index++,
              kind == Kind.RECOVERY ? random.nextInt(2, 500) : 1,
              Action.ofIndices(random.nextInt(2048), random.nextInt(50, 101)),
              random.nextInt(1 << (8 * kind.checkBytes())),
              MemorySegment.ofArray(payload));
      written.add(describe(packet));
      bytes.writeBytes(writer.frame(packet).toByteArray());
    }
    bytes.writeBytes(writer.end(index).toByteArray());
    var trickle =
        new ByteArrayInputStream(bytes.toByteArray()) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, Math.min(length, 1 << random.nextInt(17)));
          }
        };

    var reader = new StreamReader(trickle, "clip");

    assertThat(reader.header()).isEqualTo(header);
    assertThat(drain(reader)).isEqualTo(written);
  }

  @Property(tries = 2000, seed = "6")
  void forgedHeadersAreReadOrRefusedAndNothingElse(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    byte[] body = Arrays.copyOf(startBody(), random.nextInt(30));
    for (int i = 0; i < 2 && body.length > 0; i++) {
      body[random.nextInt(body.length)] = (byte) random.nextInt(256);
    }

    try {
      assertThat(open(mark(1, body)).header().format().pixels()).isPositive();
    } catch (SluiceException e) {
      assertThat(e).hasMessageStartingWith("clip: ");
    }
  }

  @Test
  void newerVersionsAreRefusedWithBothNumbers() {
    assertThatThrownBy(() -> open(mark(3, startBody())))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("version 3", "version 2");
  }

  @Test
  void picturesPastTheLimitAreRefusedFromTheHeader() {
    byte[] body = startBody();
    System.arraycopy(new byte[] {-1, 127, -1, 127}, 0, body, 2, 4);

    assertThatThrownBy(() -> open(mark(1, body)))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("16383x16383", "limit");
  }

  @Test
  void packetsPastTheLimitAreNeitherWrittenNorWaitedFor() {
    int tooLong = Syntax.maxPayloadBytes(HEADER.format()) + 1;
    var larger =
        new StreamHeader(
            VideoFormat.of(7680, 4320, new Ratio(30, 1)), VideoTags.NONE, "lite", 0, 0);
    byte[] bytes = new PacketWriter(larger).frame(packet(Kind.PREDICTED, 1, tooLong)).toByteArray();
    var input = new ByteArrayInputStream(bytes);

    assertThat(new UnitParser(new ByteWindow(input)).packet(HEADER.format(), 1, false))
        .isEqualTo(Unit.Fault.DAMAGED);
    assertThat(input.available()).isGreaterThan(tooLong - (1 << 16));
    assertThatThrownBy(() -> new PacketWriter(HEADER).frame(packet(Kind.PREDICTED, 1, tooLong)))
        .hasMessageContaining("past the limit");
  }

  @Test
  void endlessForeignInputIsRefused() {
    var zeros =
        new InputStream() {
          @Override
          public int read() {
            return 0;
          }

          @Override
          public int read(byte[] into, int offset, int length) {
            Arrays.fill(into, offset, offset + length, (byte) 0);
            return length;
          }
        };

    assertThatThrownBy(() -> new StreamReader(zeros, "zeros"))
        .hasMessageContaining("not a Sluice stream");
  }

  @Test
  void forgedFrameNumbersDoNotCallForEndlessConcealment() {
    var writer = new PacketWriter(HEADER);
    var bytes = new ByteArrayOutputStream();
    bytes.writeBytes(writer.frame(packet(Kind.INTRA, 0, 5)).toByteArray());
    bytes.writeBytes(writer.end(1L << 40).toByteArray());

    assertThat(drain(open(bytes.toByteArray())).getLast())
        .isEqualTo(new Gap(1, 0, "the stream jumps to frame " + (1L << 40)).toString());
  }

  @Test
  void nestedFalsePacketsAreNotChecksummedOverAndOver() {
    var writer = new PacketWriter(HEADER);
    var bytes = new ByteArrayOutputStream();
    bytes.writeBytes(writer.frame(packet(Kind.INTRA, 0, 5)).toByteArray());
    byte[] opening = Arrays.copyOf(writer.frame(packet(Kind.INTRA, 1, 500_000)).toByteArray(), 40);
    for (int i = 0; i < 25_000; i++) {
      bytes.writeBytes(opening);
    }

    var reader = open(bytes.toByteArray());

    // In the first half of the input, each gap stands for one pass over 500,000 bytes.
    int gaps = 0;
    while (reader.next() != null && reader.offset() < 500_000) {
      gaps++;
    }
    assertThat(gaps).isBetween(2, 20);
  }

  private static StreamHeader randomHeader(SplittableRandom random) {
    var format =
        new VideoFormat(
            random.nextInt(1, 8193),
            random.nextInt(1, 8193),
            new Ratio(random.nextInt(1, Integer.MAX_VALUE), random.nextInt(1, 2000)),
            new Ratio(random.nextInt(1, 3), random.nextInt(1, 3)),
            VideoFormat.Range.values()[random.nextInt(2)],
            VideoFormat.Matrix.values()[random.nextInt(4)],
            VideoFormat.Siting.values()[random.nextInt(3)]);
    String codec = "c".repeat(random.nextInt(1, 33));
    var tags =
        VideoTags.NONE
            .withPrimaries(random.nextInt(256))
            .withTransfer(random.nextInt(256))
            .withMatrix(random.nextInt(256))
            .withFieldOrder(VideoTags.FieldOrder.values()[random.nextInt(3)]);
    return new StreamHeader(
        format,
        random.nextBoolean() ? tags : VideoTags.NONE,
        codec,
        random.nextLong(),
        64 * random.nextInt(2));
  }

  private static FramePacket packet(Kind kind, long index, int length) {
    var payload = MemorySegment.ofArray(new byte[length]);
    return new FramePacket(kind, index, 1, new Action(512, 1), 0, payload);
  }

  private static byte[] startBody() {
    byte[] bytes = new PacketWriter(HEADER).frame(packet(Kind.INTRA, 0, 0)).toByteArray();
    return Arrays.copyOfRange(bytes, 5, 5 + bytes[4]);
  }

  private static byte[] mark(int version, byte[] body) {
    var mark = ByteBuffer.allocate(body.length + 7);
    mark.putInt((Syntax.MAGIC << 8) | version).put((byte) body.length).put(body);
    return mark.putShort((short) Syntax.crc16(mark.array(), 0, mark.position())).array();
  }

  private static StreamReader open(byte[] bytes) {
    return new StreamReader(new ByteArrayInputStream(bytes), "clip");
  }

  private static List<String> drain(StreamReader reader) {
    var items = new ArrayList<String>();
    for (var item = reader.next(); item != null; item = reader.next()) {
      items.add(item instanceof Whole whole ? describe(whole.packet()) : item.toString());
    }
    return items;
  }

  private static String describe(FramePacket packet) {
    return List.of(
            packet.kind(),
            packet.index(),
            packet.distance(),
            packet.action(),
            packet.pictureCheck(),
            Arrays.hashCode(packet.payload().toArray(JAVA_BYTE)))
        .toString();
  }
}
