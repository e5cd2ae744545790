package io.sluice.eval;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.EncodedFrame;
import io.sluice.SluiceException;
import io.sluice.batch.Encoding;
import io.sluice.batch.Rate;
import io.sluice.codec.CodecModel;
import io.sluice.codec.Distortion;
import io.sluice.codec.FrameType;
import io.sluice.video.Frame;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** A trial of one of Sluice's codecs. */
record SluiceTrial(Encoding encoding) implements Trial {
  @Override
  public Run call() {
    try (var model = encoding.codec().load()) {
      var stream = new ByteArrayOutputStream();
      var coded = new ArrayList<EncodedFrame>();
      // A missed target needs no warning here: it is what the table shows.
      double seconds = encoding.run(model, stream, coded::add, _ -> {}).seconds();
      return measure(model, stream.toByteArray(), coded, seconds);
    }
  }

  private Run measure(CodecModel model, byte[] stream, List<EncodedFrame> coded, double seconds) {
    String name = "the stream of " + encoding.source().path();
    var builder = Decoder.builder().model(model).threads(encoding.codec().threads());
    try (var decoder = builder.open(new ByteArrayInputStream(stream), name)) {
      List<Distortion> quality = Quality.of(encoding.source(), pictures(decoder.iterator()));
      if (!decoder.damage().isEmpty()) {
        throw new SluiceException(name + ": " + decoder.damage().getFirst().message());
      }
      var frames = new ArrayList<Run.Frame>();
      for (EncodedFrame frame : coded) {
        Distortion distortion = quality.get(frames.size());
        frames.add(
            new Run.Frame(
                frame.type() == FrameType.INTRA,
                frame.bytes(),
                frame.action().lambda(),
                frame.action().scale(),
                distortion.psnrY(),
                distortion.psnrYuv()));
      }
      double setting =
          switch (encoding.rate()) {
            case Rate.Fixed fixed -> fixed.lambda();
            case Rate.Target target -> target.bitsPerSecond();
          };
      return new Run(setting, stream.length, decoder.format().frameRate().value(), seconds, frames);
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
    return encoding + fingerprints.ofProgram() + files.stream().map(fingerprints::ofFile).toList();
  }
}
