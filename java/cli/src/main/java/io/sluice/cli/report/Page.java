package io.sluice.cli.report;

import io.sluice.io.AtomicFile;
import java.nio.file.Path;
import java.util.Base64;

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
      .text { text-align: left }
      img { width: 560px; max-width: 100%; margin: .5em 12px .5em 0 }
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
      html.append("<img alt=\"").append(escape(chart.title()));
      html.append("\" src=\"data:image/png;base64,");
      html.append(Base64.getEncoder().encodeToString(chart.png())).append("\">");
    }
    html.append("</div>\n");
    return this;
  }

  /** Writes the page, whole or not at all. */
  public void write(Path file) {
    AtomicFile.write(file, html + "</html>\n");
  }

  private Page element(String tag, String text) {
    html.append("<%s>%s</%s>\n".formatted(tag, escape(text), tag));
    return this;
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
