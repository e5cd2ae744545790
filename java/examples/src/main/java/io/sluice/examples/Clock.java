package io.sluice.examples;

import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.image.BufferedImage;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;

/** Stands in for a camera: a moving ball, and the time in digits and in bits. */
final class Clock {
  static final int WIDTH = 640;
  static final int HEIGHT = 360;

  private static final int BITS = 20;
  private static final DateTimeFormatter DIGITS =
      DateTimeFormatter.ofPattern("HH:mm:ss.SSS", Locale.ROOT).withZone(ZoneOffset.UTC);

  private final BufferedImage image = new BufferedImage(WIDTH, HEIGHT, BufferedImage.TYPE_INT_RGB);

  /**
   * Returns the picture of a moment. The squares along its top are the low bits of the
   * milliseconds.
   */
  BufferedImage at(Instant now) {
    long millis = now.toEpochMilli();
    Graphics2D pen = image.createGraphics();
    pen.setColor(new Color(0x14304f));
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    pen.setColor(Color.ORANGE);
    pen.fillOval(
        (int) (280 + 250 * Math.sin((double) millis / 700)),
        (int) (230 + 40 * Math.cos((double) millis / 300)),
        80,
        80);
    pen.setColor(Color.WHITE);
    pen.setFont(new Font(Font.MONOSPACED, Font.BOLD, 64));
    pen.drawString(DIGITS.format(now), 90, 140);
    for (int bit = 0; bit < BITS; bit++) {
      pen.setColor((millis >> bit & 1) == 0 ? Color.BLACK : Color.WHITE);
      pen.fillRect(bit * WIDTH / BITS, 0, WIDTH / BITS, WIDTH / BITS);
    }
    pen.dispose();
    return image;
  }
}
