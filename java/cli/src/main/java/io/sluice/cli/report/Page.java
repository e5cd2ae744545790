package io.sluice.cli.report;

import io.sluice.eval.Comparison;
import io.sluice.io.AtomicFile;
import io.sluice.video.Frame;
import io.sluice.video.Images;
import io.sluice.video.VideoFormat;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Locale;

/** An HTML page that needs no other file and runs no script. All text given to it is escaped. */
public final class Page {
  private static final String HEAD =
      """
      <!doctype html>
      <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <style>
      body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff;
             max-width: 1160px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
      h2 { margin-top: 1.8em; border-bottom: 1px solid #ccc }
      table { display: block; overflow-x: auto; border-collapse: collapse; margin: 1em 0;
              font-variant-numeric: tabular-nums; white-space: nowrap }
      th, td { padding: .2em .7em; text-align: right; border-bottom: 1px solid #e4e4e4 }
      th { white-space: normal; overflow-wrap: normal; vertical-align: bottom }
      .text { text-align: left }
      img { width: 560px; max-width: 100%; margin: .5em 12px .5em 0 }
      h3 { margin: 1.2em 0 .3em }
      figure { display: inline-block; vertical-align: top; width: 272px; margin: 0 12px .8em 0 }
      figure img { display: block; width: 100%; margin: 0; image-rendering: pixelated }
      figcaption { font-size: 13px; white-space: pre-line }
      </style>
      """;

  private final StringBuilder html = new StringBuilder(HEAD);

  private Page() {}

  /** Starts a page. */
  public static Page titled(String title) {
    return new Page().element("title", title).element("h1", title);
  }

  /** Starts a section. */
  public Page heading(String text) {
    return element("h2", text);
  }

  /** Adds prose. */
  public Page paragraph(String text) {
    return element("p", text);
  }

  /** Adds a table. */
  public Page table(Table table) {
    html.append(table.html(Page::escape));
    return this;
  }

  /** Adds plots, side by side where they fit. */
  public Page charts(Chart... charts) {
    html.append("<div>");
    for (Chart chart : charts) {
      image(chart.title(), chart.png());
    }
    html.append("</div>\n");
    return this;
  }

  /** Adds one crop of the source and of each decode, enlarged. */
  public Page comparison(Comparison shown) {
    element("h3", (shown.worst() ? "The worst frame, " : "A typical frame, ") + shown.frame());
    html.append("<div>");
    figure("source", shown.source(), shown.format());
    for (Comparison.Decode decode : shown.decodes()) {
      String caption =
          String.format(
              Locale.ROOT,
              "%s, %,.0f kbit/s\n%.2f dB, SSIM %.4f",
              decode.label(),
              decode.bitrate() / 1000,
              decode.psnr(),
              decode.ssim());
      figure(caption, decode.crop(), shown.format());
    }
    html.append("</div>\n");
    return this;
  }

  /** Writes the page, whole or not at all. */
  public void write(Path file) {
    AtomicFile.write(file, html + "</html>\n");
  }

  private void figure(String caption, Frame crop, VideoFormat video) {
    var format = video.withSize(crop.width(), crop.height());
    html.append("<figure>");
    image(caption, Chart.encode(Images.toImage(crop, format)));
    element("figcaption", caption);
    html.append("</figure>");
  }

  private void image(String description, byte[] png) {
    html.append("<img alt=\"").append(escape(description));
    html.append("\" src=\"data:image/png;base64,");
    html.append(Base64.getEncoder().encodeToString(png)).append("\">");
  }

  private Page element(String tag, String text) {
    html.append("<%s>%s</%s>\n".formatted(tag, escape(text), tag));
    return this;
  }

  /** Returns text as HTML that shows it. */
  public static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
