package io.sluice.eval;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.EncodedFrame;
import io.sluice.SluiceException;
import io.sluice.batch.Encoding;
import io.sluice.batch.Rate;
import io.sluice.codec.CodecModel;
import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * A trial of one of Sluice's codecs.
 *
 * @param encoding what is coded, and how
 * @param upstream whether one of the paper's codecs is run and measured as in its authors' tests
 */
record SluiceTrial(Encoding encoding, boolean upstream) implements Trial {
  @Override
  public Result call() {
    try (var model =
        upstream ? UpstreamModel.of(encoding.codec().load()) : encoding.codec().load()) {
      var output = new ByteArrayOutputStream();
      var coded = new ArrayList<EncodedFrame>();
      // A missed target needs no warning here: it is what the table shows.
      double seconds = encoding.run(model, output, coded::add, _ -> {}).seconds();
      byte[] stream = output.toByteArray();
      ToDoubleFunction<Frame> rgbPsnr =
          model instanceof UpstreamModel own ? own::rgbPsnr : _ -> Double.NaN;
      List<Quality> quality =
          decode(model, stream, decoded -> Quality.of(encoding.source(), decoded, rgbPsnr));
      var frames = new ArrayList<Run.Frame>();
      for (EncodedFrame frame : coded) {
        boolean intra = frame.type() == FrameType.INTRA;
        frames.add(
            quality
                .get(frames.size())
                .toFrame(intra, frame.bytes(), frame.action().lambda(), frame.action().scale()));
      }
      double setting =
          switch (encoding.rate()) {
            case Rate.Quality _ ->
                throw new IllegalStateException("an evaluation has no runs at a quality");
            case Rate.Fixed fixed -> fixed.lambda();
            case Rate.Flat flat -> flat.lambda();
            case Rate.Target target -> target.bitsPerSecond();
          };
      double frameRate = encoding.source().inspect(_ -> {}).frameRate().value();
      return new Result(new Run(setting, stream.length, frameRate, seconds, frames), stream);
    }
  }

  @Override
  public <T> T decode(byte[] stream, Function<Iterator<Frame>, T> viewer) {
    try (var model = encoding.codec().load()) {
      return decode(model, stream, viewer);
    }
  }

  private <T> T decode(CodecModel model, byte[] stream, Function<Iterator<Frame>, T> viewer) {
    String name = "the stream of " + encoding.source().path();
    var builder = Decoder.builder().model(model).threads(encoding.codec().threads());
    try (var decoder = builder.open(new ByteArrayInputStream(stream), name)) {
      T result = viewer.apply(pictures(decoder.iterator()));
      if (!decoder.damage().isEmpty()) {
        throw new SluiceException(name + ": " + decoder.damage().getFirst().message());
      }
      return result;
    }
  }

  private static Iterator<Frame> pictures(Iterator<DecodedFrame> decoded) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return decoded.hasNext();
      }

      @Override
      public Frame next() {
        return decoded.next().picture();
      }
    };
  }

  @Override
  public String identity(Fingerprints fingerprints) {
    var files = new ArrayList<>(encoding.codec().weights());
    files.add(encoding.source().path());
    if (encoding.rate() instanceof Rate.Target target && !target.policy().isEmpty()) {
      files.add(target.policy());
    }
    return this + fingerprints.ofProgram() + files.stream().map(fingerprints::ofFile).toList();
  }
}
