package io.sluice.stream;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.sluice.SluiceException;
import io.sluice.codec.Action;
import io.sluice.codec.FramePlan;
import io.sluice.stream.FramePacket.Kind;
import io.sluice.stream.StreamReader.Gap;
import io.sluice.stream.StreamReader.Whole;
import io.sluice.video.Frame;
import io.sluice.video.FrameClock;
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
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ContainerTest {
  private static final StreamHeader HEADER =
      StreamHeader.of(VideoFormat.of(352, 288, new Ratio(30, 1)), "lite", 0x0123456789ABCDEFL);

  @Test
  void theExampleOfTheSpecificationIsWrittenByteForByte() {
    var writer = new PacketWriter(HEADER);
    var hex = HexFormat.ofDelimiter(" ");
    assertThat(
            List.of(
                hex.formatHex(writer.frame(example().getFirst()).take()),
                hex.formatHex(writer.frame(example().getLast()).take()),
                hex.formatHex(writer.end(2, 66_667).take())))
        .containsExactly(
            "53 4c 43 03 15 00 01 00 e0 02 a0 02 1e 01 01 23 45 67 89 ab cd ef 6c 69 74 65 10 c1"
                + " 44 60 02 12 34 aa bb fd d0",
            "0b f0 20 4b 02 56 aa bb 5d f4",
            "53 4c 43 03 01 02 95 44");
  }

  @Test
  void theExampleOfVersionOneIsReadAsTheSamePackets() {
    byte[] bytes =
        HexFormat.of()
            .parseHex(
                "534c4301140000e002a0021e010123456789abcdef6c6974655cfe"
                    + "404600021234aabbf40b"
                    + "00bf08024b56aabb788a"
                    + "534c43010102fb24");
    assertThat(drain(open(bytes)))
        .isEqualTo(example().stream().map(ContainerTest::describe).toList());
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

    assertThat(Syntax.crc16(digits, 0, digits.length, 0)).isEqualTo(0x29B1);
    assertThat(Kind.INTRA.check(picture)).isEqualTo(expected.getValue() & 0xFFFF);
  }

  @Test
  void packetsCostSixBytesAndMoreWithTheirLengthAndARepeatThree() {
    var writer = new PacketWriter(HEADER);
    assertThat(writer.frame(packet(Kind.PREDICTED, 1, 127)).size()).isEqualTo(127 + 6);
    assertThat(writer.frame(packet(Kind.PREDICTED, 1, 16_383)).size()).isEqualTo(16_383 + 7);
    assertThat(writer.frame(FramePacket.repeat(packet(Kind.PREDICTED, 1, 0).plan())).size())
        .isEqualTo(3);
  }

  @Property(tries = 100, seed = "5")
  void whatIsWrittenIsReadBackHoweverThePipeSplitsIt(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    var header = randomHeader(random);
    var writer = new PacketWriter(header);
    var bytes = new ByteArrayOutputStream();
    var written = new ArrayList<String>();
    var times = new ArrayDeque<Long>();
    long number = random.nextLong(1L << random.nextInt(35));
    long micros = random.nextLong(-1000, 1L << 40);
    var miniGop = new MiniGop();
    for (int i = random.nextInt(20); i >= 0 || !miniGop.isDone(); i--) {
      Kind kind =
          written.isEmpty()
              ? Kind.INTRA
              : miniGop.isDone()
                  ? Kind.values()[random.nextInt(4)]
                  : random.nextBoolean() ? Kind.PREDICTED : Kind.REPEAT;
      int bframes =
          miniGop.isDone() && kind == Kind.PREDICTED && header.sender().isEmpty()
              ? random.nextInt(32) >> random.nextInt(6)
              : 0;
      micros += 1000L * random.nextInt(1, 1 << random.nextInt(1, 20));
      FramePlan plan;
      if (miniGop.isDone()) {
        plan =
            kind == Kind.INTRA
                ? FramePlan.key(number, micros)
                : FramePlan.predicted(
                    number + bframes,
                    micros,
                    number - (kind == Kind.RECOVERY ? random.nextInt(2, 500) : 1));
        miniGop.open(plan.number(), bframes, number - 1);
        number = plan.number() + 1;
      } else {
        plan = miniGop.plan(micros);
        miniGop.advance(kind == Kind.REPEAT);
      }
      byte[] payload = new byte[random.nextInt(1 << random.nextInt(17))];
      random.nextBytes(payload);
      var packet =
          kind == Kind.REPEAT
              ? FramePacket.repeat(plan)
              : new FramePacket(
                  kind,
                  plan,
                  bframes,
                  Action.ofIndices(random.nextInt(2048), random.nextInt(50, 101)),
                  random.nextInt(1 << (8 * kind.checkBytes())),
                  MemorySegment.ofArray(payload));
      written.add(describe(packet));
      times.add(micros);
      bytes.writeBytes(writer.frame(packet).take());
    }
    bytes.writeBytes(writer.end(number, micros).take());
    var trickle =
        new ByteArrayInputStream(bytes.toByteArray()) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, Math.min(length, 1 << random.nextInt(17)));
          }
        };

    var reader = new StreamReader(() -> trickle, "clip");

    assertThat(reader.header()).isEqualTo(header);
    assertThat(drain(reader)).isEqualTo(written);
    var again = open(bytes.toByteArray());
    while (again.next() instanceof Whole whole) {
      assertThat(whole.packet().plan().micros()).isCloseTo(times.remove(), within(502L));
    }
  }

  @Property(tries = 2000, seed = "6")
  void forgedHeadersAreReadOrRefusedAndNothingElse(@ForAll long seed) {
    var random = new SplittableRandom(seed);
    byte[] body = Arrays.copyOf(startBody(), random.nextInt(30));
    for (int i = 0; i < 2 && body.length > 0; i++) {
      body[random.nextInt(body.length)] = (byte) random.nextInt(256);
    }

    try {
      assertThat(open(mark(random.nextInt(1, 4), body)).header().format().pixels()).isPositive();
    } catch (SluiceException e) {
      assertThat(e).hasMessageStartingWith("clip: ");
    }
  }

  @Test
  void newerVersionsAreRefusedWithBothNumbers() {
    assertThatThrownBy(() -> open(mark(4, startBody())))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("version 4", "version 3");
  }

  @Test
  void picturesPastTheLimitAreRefusedFromTheHeader() {
    byte[] body = startBody();
    System.arraycopy(new byte[] {-1, 127, -1, 127}, 0, body, 3, 4);

    assertThatThrownBy(() -> open(mark(3, body)))
        .isInstanceOf(SluiceException.class)
        .hasMessageContainingAll("16383x16383", "limit");
  }

  @Test
  void packetsPastTheLimitAreNeitherWrittenNorWaitedFor() {
    int tooLong = Syntax.maxPayloadBytes(HEADER.format()) + 1;
    var larger = HEADER.withFormat(HEADER.format().withSize(7680, 4320));
    byte[] bytes = new PacketWriter(larger).frame(packet(Kind.PREDICTED, 1, tooLong)).take();
    var input = new ByteArrayInputStream(bytes);

    assertThat(new PacketParser(new Unit.Start(HEADER, 0, 0)).parse(new ByteWindow(input), false))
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

    assertThatThrownBy(() -> new StreamReader(() -> zeros, "zeros"))
        .hasMessageContaining("not a Sluice stream");
  }

  @Test
  void forgedFrameNumbersDoNotCallForEndlessConcealment() {
    var writer = new PacketWriter(HEADER);
    var bytes = new ByteArrayOutputStream();
    bytes.writeBytes(writer.frame(packet(Kind.INTRA, 0, 5)).take());
    bytes.writeBytes(writer.end(1L << 40, 0).take());

    assertThat(drain(open(bytes.toByteArray())).getLast())
        .isEqualTo(new Gap(1, 0, "the stream jumps to frame " + (1L << 40)).toString());
  }

  @Test
  void nestedFalsePacketsAreNotChecksummedOverAndOver() {
    var writer = new PacketWriter(HEADER);
    var bytes = new ByteArrayOutputStream();
    bytes.writeBytes(writer.frame(packet(Kind.INTRA, 0, 5)).take());
    byte[] opening = Arrays.copyOf(writer.frame(packet(Kind.INTRA, 1, 500_000)).take(), 40);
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
    var tags =
        new VideoTags(
            random.nextInt(256),
            random.nextInt(256),
            VideoTags.FieldOrder.values()[random.nextInt(3)],
            Optional.of(
                    new VideoTags.Mastering(
                        random.ints(8, 0, 50_001).boxed().toList(),
                        random.nextInt(1000),
                        random.nextInt(1000, 100_000_000)))
                .filter(_ -> random.nextBoolean()),
            Optional.of(new VideoTags.LightLevel(random.nextInt(65_536), random.nextInt(65_536)))
                .filter(_ -> random.nextBoolean()));
    var format =
        new VideoFormat(
            random.nextInt(1, 8193),
            random.nextInt(1, 8193),
            new Ratio(random.nextInt(200, Integer.MAX_VALUE), random.nextInt(1, 2000)),
            new Ratio(random.nextInt(1, 3), random.nextInt(1, 3)),
            8 + 2 * random.nextInt(2),
            VideoFormat.Range.values()[random.nextInt(2)],
            new VideoFormat.Matrix(random.nextInt(16)),
            VideoFormat.Siting.values()[random.nextInt(3)],
            random.nextBoolean() ? tags : VideoTags.NONE);
    return new StreamHeader(
        Syntax.VERSION,
        format,
        "c".repeat(random.nextInt(1, 33)),
        random.nextLong(),
        64 * random.nextInt(2),
        random.ints(random.nextInt(2)).findAny());
  }

  private static List<FramePacket> example() {
    var two = MemorySegment.ofArray(new byte[] {(byte) 0xAA, (byte) 0xBB});
    return List.of(
        new FramePacket(Kind.INTRA, FramePlan.key(0, 0), 0, new Action(1024, 1), 0x1234, two),
        new FramePacket(
            Kind.PREDICTED,
            FramePlan.predicted(1, 33_333, 0),
            0,
            new Action(512, 0.75),
            0x56,
            two));
  }

  private static FramePacket packet(Kind kind, long index, int length) {
    var payload = MemorySegment.ofArray(new byte[length]);
    long micros = FrameClock.micros(index, HEADER.format().frameRate());
    return new FramePacket(
        kind,
        kind == Kind.INTRA
            ? FramePlan.key(index, micros)
            : FramePlan.predicted(index, micros, index - 1),
        0,
        new Action(512, 1),
        0,
        payload);
  }

  private static byte[] startBody() {
    byte[] bytes = new PacketWriter(HEADER).frame(packet(Kind.INTRA, 0, 0)).take();
    return Arrays.copyOfRange(bytes, 5, 5 + bytes[4]);
  }

  private static byte[] mark(int version, byte[] body) {
    var mark = ByteBuffer.allocate(body.length + 7);
    mark.putInt((Syntax.MAGIC << 8) | version).put((byte) body.length).put(body);
    return mark.putShort((short) Syntax.crc16(mark.array(), 0, mark.position(), 0)).array();
  }

  private static StreamReader open(byte[] bytes) {
    return new StreamReader(() -> new ByteArrayInputStream(bytes), "clip");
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
            packet.number(),
            packet.plan().layer(),
            packet.plan().references(),
            packet.bframes(),
            packet.action(),
            packet.pictureCheck(),
            Arrays.hashCode(packet.payload().toArray(JAVA_BYTE)))
        .toString();
  }
}
