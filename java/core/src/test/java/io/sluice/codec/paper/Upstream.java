package io.sluice.codec.paper;

import io.sluice.codec.Action;
import io.sluice.codec.CodedFrame;
import io.sluice.codec.FrameType;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.lang.foreign.Arena;
import java.util.List;

/** The pictures and bits that upstream's Python computed from seeded weights. */
final class Upstream {
  /**
   * How near a model comes, at its worst frame.
   *
   * @param psnr of its picture against upstream's
   * @param bitsError of its network's estimate, as a fraction of upstream's
   * @param bytesError of its real payload, as a fraction of upstream's estimate
   */
  record Agreement(double psnr, double bitsError, double bytesError) {}

  private final List<String[]> rows;
  private final byte[] pictures;

  Upstream(Architecture architecture) {
    rows = Seeded.rows(architecture.codecName() + ".txt");
    pictures = Seeded.resource(architecture.codecName() + ".yuv");
  }

  long seed() {
    return Long.parseLong(rows.getFirst()[0]);
  }

  int frames() {
    return rows.size() - 1;
  }

  Agreement compare(PaperModel model, int frames) {
    int width = Integer.parseInt(rows.getFirst()[1]);
    int height = Integer.parseInt(rows.getFirst()[2]);
    double psnr = Double.POSITIVE_INFINITY;
    double bitsError = 0;
    double bytesError = 0;
    try (var arena = Arena.ofConfined();
        var codec =
            model.open(VideoFormat.of(width, height, new Ratio(30, 1)), 1, Convention.STRETCHED)) {
      for (int time = 0; time < frames; time++) {
        String[] row = rows.get(time + 1);
        FrameType type = row[0].equals("I") ? FrameType.INTRA : FrameType.PREDICTED;
        var action = new Action(Double.parseDouble(row[1]), 1);
        CodedFrame coded = codec.encode(Seeded.picture(width, height, time, arena), type, action);
        double bits = Double.parseDouble(row[2]);
        // DVC and DCVC are given their first frame, so upstream has no figure for it.
        if (bits > 0) {
          psnr = Math.min(psnr, psnr(coded.picture(), time));
          bitsError = Math.max(bitsError, Math.abs(codec.networkBits() / bits - 1));
          bytesError = Math.max(bytesError, Math.abs(8 * coded.payload().byteSize() / bits - 1));
        }
      }
    }
    return new Agreement(psnr, bitsError, bytesError);
  }

  private double psnr(Frame picture, int time) {
    byte[] ours = Seeded.bytes(picture);
    double sum = 0;
    for (int i = 0; i < ours.length; i++) {
      sum += Math.pow((ours[i] & 0xff) - (pictures[time * ours.length + i] & 0xff), 2);
    }
    return 10 * Math.log10(255.0 * 255 * ours.length / sum);
  }
}
