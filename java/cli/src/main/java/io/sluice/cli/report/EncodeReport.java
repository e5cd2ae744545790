package io.sluice.cli.report;

import com.google.gson.JsonObject;
import io.sluice.EncodeSummary;
import io.sluice.EncodedFrame;
import io.sluice.eval.Ssim;
import io.sluice.io.AtomicFile;
import io.sluice.video.Frame;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** What {@code encode --report} writes: a row for each frame, or plots of those rows. */
public final class EncodeReport {

  private final Path file;
  private final ReportFormat form;
  private @Nullable Frame narrowPicture;
  // Only their numbers are read: each one's picture has long been overwritten.
  private final List<EncodedFrame> frames = new ArrayList<>();
  private final List<Ssim> ssims = new ArrayList<>();
  private final Samples samples = new Samples();
  // Copies of the source frames that the encoder has taken, and has not yet coded.
  private final Queue<Frame> uncoded = new ArrayDeque<>();
  private final Queue<Frame> spares = new ArrayDeque<>();

  private EncodeReport(Path file) {
    this.file = file;
    this.form = ReportFormat.of(file);
  }

  /**
   * Starts a report, and fails now, before any work is lost, if it could not be written.
   *
   * @throws IllegalArgumentException if the name's extension is no report's
   */
  public static EncodeReport to(Path file) {
    var report = new EncodeReport(file);
    // A named pipe is left alone: its reader would take this for the end.
    if (!Files.exists(file) || Files.isRegularFile(file) || Files.isDirectory(file)) {
      AtomicFile.create(file).close();
    }
    return report;
  }

  /** Returns the same frames, of which it keeps each until {@link #add} has its picture. */
  public Iterable<Frame> watch(Iterable<Frame> video) {
    Iterator<Frame> sources = video.iterator();
    return () ->
        new Iterator<>() {
          @Override
          public boolean hasNext() {
            return sources.hasNext();
          }

          @Override
          public Frame next() {
            Frame source = sources.next();
            Frame copy =
                spares.isEmpty()
                    ? Frame.allocate(Arena.ofAuto(), source.width(), source.height())
                    : spares.remove();
            source.copyTo(copy);
            uncoded.add(copy);
            return source;
          }
        };
  }

  /** Records the next frame. */
  public void add(EncodedFrame frame) {
    Frame source = uncoded.remove();
    frames.add(frame);
    Frame picture = inEightBits(frame.picture());
    ssims.add(Ssim.between(source, picture));
    if (form == ReportFormat.HTML) {
      samples.add(source, picture, frame, ssims.getLast().all());
    }
    spares.add(source);
  }

  /** Writes the report. */
  public void write(String input, VideoFormat format, EncodeSummary summary) {
    switch (form) {
      case CSV -> AtomicFile.write(file, rows().csv());
      case JSON -> Json.write(file, json(input, format, summary));
      case HTML -> page(input, format, summary).write(file);
    }
  }

  /** SSIM and the crops are of 8 bits, as the sources' copies are. */
  private Frame inEightBits(Frame picture) {
    if (picture.depth() == 8) {
      return picture;
    }
    if (narrowPicture == null) {
      narrowPicture = Frame.allocate(Arena.ofAuto(), picture.width(), picture.height());
    }
    picture.copyTo(narrowPicture);
    return narrowPicture;
  }

  private Table rows() {
    var table =
        Table.of(
            "frame",
            "type",
            "bytes",
            "lambda",
            "scale",
            "psnr_y",
            "psnr_yuv",
            "estimated_bits",
            "target_bits",
            "buffer_bits",
            "rescue",
            "milliseconds",
            "ssim_y",
            "ssim");
    for (int i = 0; i < frames.size(); i++) {
      EncodedFrame frame = frames.get(i);
      table.row(
          frame.index(),
          frame.type().letter(),
          frame.bytes(),
          frame.action().lambda(),
          frame.action().scale(),
          frame.distortion().psnrY(),
          frame.distortion().psnrYuv(),
          frame.estimatedBits(),
          frame.targetBits(),
          frame.bufferBits(),
          frame.rescue().name().toLowerCase(Locale.ROOT),
          frame.nanos() / 1e6,
          ssims.get(i).luma(),
          ssims.get(i).all());
    }
    return table;
  }

  private JsonObject json(String input, VideoFormat format, EncodeSummary summary) {
    var totals =
        Table.of(
                "frames",
                "bytes",
                "bitrate",
                "target_bitrate",
                "rate_error_percent",
                "psnr_y",
                "psnr_yuv",
                "reencoded",
                "scaled_down",
                "faded",
                "repeated",
                "ssim_y",
                "ssim")
            .row(
                summary.frames(),
                summary.bytes(),
                summary.bitrate(),
                summary.targetBitrate(),
                errorPercent(summary),
                summary.psnrY(),
                summary.psnrYuv(),
                summary.reencoded(),
                summary.scaledDown(),
                summary.faded(),
                summary.repeated(),
                mean(Ssim::luma),
                mean(Ssim::all));
    var document = Json.report();
    document.addProperty("input", input);
    document.addProperty("width", format.width());
    document.addProperty("height", format.height());
    document.addProperty("frame_rate", format.frameRate().value());
    document.add("summary", totals.json().get(0));
    document.add("frames", rows().json());
    return document;
  }

  private Page page(String input, VideoFormat format, EncodeSummary summary) {
    var totals =
        Table.of(
                "bytes",
                "kbit/s",
                "target kbit/s",
                "rate error %",
                "PSNR Y",
                "PSNR YUV 6:1:1",
                "SSIM")
            .row(
                summary.bytes(),
                summary.bitrate() / 1000,
                summary.targetBitrate().orElse(Double.NaN) / 1000,
                errorPercent(summary),
                summary.psnrY(),
                summary.psnrYuv(),
                Table.precise(mean(Ssim::all)));
    Page page =
        Page.titled("Sluice: " + input)
            .paragraph(
                format.width()
                    + "×"
                    + format.height()
                    + ", "
                    + summary.frames()
                    + " frames at "
                    + format.frameRate()
                    + " a second.")
            .table(totals);
    samples.comparisons(summary.psnrYuv(), format, summary.bitrate()).forEach(page::comparison);
    return page.charts(charts());
  }

  private double mean(ToDoubleFunction<Ssim> part) {
    return ssims.stream().mapToDouble(part).average().orElse(Double.NaN);
  }

  private Chart[] charts() {
    double[] x = column(frame -> (double) frame.index());
    double[] targets = column(frame -> frame.targetBits().orElse(Double.NaN));
    double[] buffer = column(frame -> frame.bufferBits().orElse(Double.NaN));
    var bits =
        Chart.of("Bits", "frame", "bits").line("spent", x, column(f -> 8.0 * f.bytes())).logY();
    var charts = new ArrayList<Chart>();
    charts.add(
        Arrays.stream(targets).anyMatch(Double::isFinite)
            ? bits.steps("target", x, targets)
            : bits);
    charts.add(
        Chart.of("PSNR", "frame", "dB")
            .line("Y", x, column(frame -> frame.distortion().psnrY()))
            .line("YUV 6:1:1", x, column(frame -> frame.distortion().psnrYuv())));
    charts.add(
        Chart.of("SSIM", "frame", "SSIM")
            .line("Y", x, ssims.stream().mapToDouble(Ssim::luma).toArray())
            .line("all planes", x, ssims.stream().mapToDouble(Ssim::all).toArray()));
    charts.add(Chart.of("λ", "frame", "λ").line("λ", x, column(f -> f.action().lambda())).logY());
    double[] scales = column(frame -> frame.action().scale());
    if (Arrays.stream(scales).anyMatch(scale -> scale < 1)) {
      charts.add(Chart.of("Scale m", "frame", "m").steps("m", x, scales).spanY(0.48, 1.02));
    }
    if (Arrays.stream(buffer).anyMatch(Double::isFinite)) {
      charts.add(Chart.of("Decoder's buffer", "frame", "bits").line("held", x, buffer));
    }
    return charts.toArray(Chart[]::new);
  }

  private double[] column(ToDoubleFunction<EncodedFrame> value) {
    return frames.stream().mapToDouble(value).toArray();
  }

  private static double errorPercent(EncodeSummary summary) {
    return 100 * (summary.bitrate() / summary.targetBitrate().orElse(Double.NaN) - 1);
  }
}
