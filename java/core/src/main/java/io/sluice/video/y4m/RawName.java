package io.sluice.video.y4m;

import io.sluice.io.BadVideoException;
import io.sluice.video.PixelFormat;
import io.sluice.video.PixelFormat.Chroma;
import io.sluice.video.Ratio;
import io.sluice.video.ReadOptions.Size;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What the name of a raw file says about it, as in {@code BasketballPass_416x240_50.yuv} or {@code
 * Beauty_1920x1080_120fps_420_8bit_YUV.yuv}.
 */
public final class RawName {
  private static final String START = "(?<![a-z0-9])";
  private static final String END = "(?![a-z0-9])";
  private static final String RATE = "(\\d{1,3}(?:\\.\\d{1,3})?|2997|5994|23976)";
  private static final Pattern SIZE = Pattern.compile("(?<!\\d)(\\d{1,9})[x×](\\d{1,9})");
  private static final Pattern NAMED_SIZE =
      Pattern.compile(START + "(qcif|cif|4cif|720p|1080p|2160p)(?![a-z])");
  private static final Map<String, Size> NAMED_SIZES =
      Map.of(
          "qcif", new Size(176, 144),
          "cif", new Size(352, 288),
          "4cif", new Size(704, 576),
          "720p", new Size(1280, 720),
          "1080p", new Size(1920, 1080),
          "2160p", new Size(3840, 2160));
  private static final Pattern MARKED_RATE = Pattern.compile(START + RATE + "[ _]?(?:fps|hz)");
  private static final Pattern RATE_AFTER_SIZE = Pattern.compile("[-_ @p]?" + RATE + END);
  private static final Pattern CHROMA =
      Pattern.compile(START + "(?:yuv|[ip])?(400|420|422|444)(?:p(\\d{1,2})?(?:le)?)?" + END);
  private static final Pattern GRAY = Pattern.compile(START + "gray(\\d{1,2})?(?:le)?" + END);
  private static final Pattern DEPTH =
      Pattern.compile(START + "(8|9|10|12|14|16)[-_]?b(?:its?|pp)?" + END);
  private static final Pattern INTERLEAVED =
      Pattern.compile(START + "(nv12|nv21|yv12|p010(?:le)?|yuy2|yuyv(?:422)?|uyvy(?:422)?)" + END);

  private final String name;

  /** Where the size ends: what comes before it is the clip's title, and describes nothing. */
  private final int sizeEnd;

  public RawName(String fileName) {
    name = fileName.toLowerCase(Locale.ROOT);
    sizeEnd = find(SIZE, 0).or(() -> find(NAMED_SIZE, 0)).map(Matcher::end).orElse(0);
  }

  public Optional<Size> size() throws BadVideoException {
    try {
      return find(SIZE, 0)
          .map(m -> new Size(Integer.parseInt(m.group(1)), Integer.parseInt(m.group(2))))
          .or(() -> find(NAMED_SIZE, 0).map(m -> NAMED_SIZES.get(m.group(1))));
    } catch (IllegalArgumentException e) {
      throw new BadVideoException("the size in its name is wrong: " + e.getMessage(), e);
    }
  }

  public Optional<Ratio> frameRate() {
    var bare = RATE_AFTER_SIZE.matcher(name).region(sizeEnd, name.length());
    boolean follows =
        sizeEnd > 0
            && bare.lookingAt()
            && !bare.group(1).matches("400|420|422|444")
            && !DEPTH.matcher(name).region(bare.start(1), name.length()).lookingAt();
    return find(MARKED_RATE, 0)
        .or(() -> follows ? Optional.of(bare) : Optional.empty())
        .map(m -> m.group(1).replaceFirst("^(29|59|23)(97|94|976)$", "$1.$2"))
        .filter(rate -> Double.parseDouble(rate) > 0)
        .map(Ratio::parseFrameRate);
  }

  public PixelFormat layout() throws BadVideoException {
    var interleaved = find(INTERLEAVED, sizeEnd);
    if (interleaved.isPresent()) {
      throw new BadVideoException(
          "its name says "
              + interleaved.get().group(1)
              + ", and raw video must be planar Y, U, V; convert it, or give --pix-fmt");
    }
    var digits = find(CHROMA, sizeEnd);
    var gray = find(GRAY, sizeEnd);
    int depth =
        find(DEPTH, 0)
            .map(m -> m.group(1))
            .or(() -> digits.map(m -> m.group(2)))
            .or(() -> gray.map(m -> m.group(1)))
            .map(Integer::parseInt)
            .filter(bits -> bits >= 8 && bits <= 16)
            .orElse(8);
    var chroma = digits.map(m -> Chroma.ofDigits(m.group(1)));
    return new PixelFormat(chroma.orElse(gray.isPresent() ? Chroma.MONO : Chroma.C420), depth);
  }

  private Optional<Matcher> find(Pattern pattern, int from) {
    var match = pattern.matcher(name);
    return match.find(from) ? Optional.of(match) : Optional.empty();
  }
}
