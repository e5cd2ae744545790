package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.Gson;
import io.sluice.Decoder;
import io.sluice.Encoder;
import io.sluice.SluiceException;
import io.sluice.codec.CodecProvider;
import io.sluice.codec.paper.Architecture.Part;
import io.sluice.codec.paper.Design.Slot;
import io.sluice.testing.Seeded;
import io.sluice.video.Ratio;
import io.sluice.video.VideoFormat;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.Arena;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WeightFilesTest {
  private static final Design NARROW_DVC = new Design(Architecture.DVC, 8, false);

  @TempDir private Path folder;

  @Test
  void aFileOfAnotherCodecNamesThatCodec() throws IOException {
    Path dvc = zeros("2048.model", NARROW_DVC, Part.INTER, slot -> slot);
    assertRefused(Architecture.DCVC, "it is dvc's video model, and does not fit dcvc", dvc);
    assertRefused(Architecture.DCVC_RT, "use --codec dvc", dvc);
    assertRefused(Architecture.DVC, "are both dvc's video model", dvc, dvc);
  }

  @Test
  void theFirstTensorThatIsMissingOrMisshapenIsNamed() throws IOException {
    Path missing =
        zeros("a", NARROW_DVC, Part.INTER, s -> s.name().contains("gdn2") ? reshaped(s, "old") : s);
    assertRefused(Architecture.DVC, "it has no tensor 'resDecoder.igdn2.beta'", missing);
    Path misshapen =
        zeros(
            "b",
            NARROW_DVC,
            Part.INTER,
            s -> s.name().equals("warpnet.conv6.bias") ? reshaped(s, "") : s);
    assertRefused(Architecture.DVC, "'warpnet.conv6.bias' is [5], and not [3]", misshapen);
  }

  @Test
  void dcvcDcTakesItsTwoFilesInAnyOrderButBothForOneColourSpace() throws IOException {
    var design = new Design(Architecture.DCVC_DC, 1, false);
    Path image = zeros("image_yuv420_psnr.pth.tar", design, Part.INTRA, slot -> slot);
    Path video = zeros("video_yuv420_psnr.pth.tar", design, Part.INTER, slot -> slot);
    assertRefused(Architecture.DCVC_DC, "dcvc-dc needs its image model", video);

    try (var arena = Arena.ofConfined()) {
      assertThat(WeightFiles.read(Architecture.DCVC_DC, List.of(video, image), arena).rgb())
          .isFalse();
    }
    Path rgb = Files.move(video, folder.resolve("video_psnr.pth.tar"));
    assertRefused(Architecture.DCVC_DC, "do not belong together", image, rgb);
  }

  @Test
  void anOfficialFilesNameGivesTheLambdaThatItWasTrainedFor() throws IOException {
    var dcvc = new Design(Architecture.DCVC, 8, false);
    assertThat(unitLambda("512.model", NARROW_DVC)).isEqualTo(512);
    assertThat(unitLambda("model_dcvc_quality_2_psnr.pth", dcvc)).isEqualTo(1024);
    assertThat(unitLambda("iter500000.model", NARROW_DVC)).isEqualTo(2048);
  }

  @Test
  void aValueThatIsNoNumberIsRefused() {
    try (var arena = Arena.ofConfined()) {
      Parameters parameters = Seeded.parameters(NARROW_DVC, 1, arena);
      parameters.values().set(JAVA_FLOAT, 0, Float.NaN);
      parameters.write(folder.resolve("nan"));
    }
    assertRefused(
        Architecture.DVC,
        "'bitEstimator_mv.f1.a' holds a value that is not",
        folder.resolve("nan"));
  }

  @Test
  void aStreamSaysWhichWeightsItNeeds() {
    Path stream = folder.resolve("clip.sluice");
    List<Path> right = List.of(folder.resolve("right"));
    List<Path> wrong = List.of(folder.resolve("wrong"));
    String hash;
    try (var arena = Arena.ofConfined()) {
      Seeded.parameters(NARROW_DVC, 1, arena).write(right.getFirst());
      Seeded.parameters(NARROW_DVC, 2, arena).write(wrong.getFirst());
      try (var model = CodecProvider.named("dvc").load(right, "cpu");
          var encoder =
              Encoder.builder(VideoFormat.of(16, 16, new Ratio(30, 1)))
                  .model(model)
                  .lambda(512)
                  .open(stream)) {
        hash = HexFormat.of().toHexDigits(model.hash());
        encoder.encode(Seeded.picture(16, 16, 0, arena));
        encoder.encode(Seeded.picture(16, 16, 1, arena));
      }
    }
    assertThatThrownBy(() -> Decoder.open(stream))
        .hasMessageContainingAll(hash, "give the weights");
    assertThatThrownBy(() -> Decoder.builder().weights(wrong).open(stream))
        .hasMessageContainingAll(hash, "give the weights that it was encoded with");
    try (var decoder = Decoder.builder().weights(right).open(stream)) {
      decoder.forEach(frame -> assertThat(frame.concealed()).isFalse());
      assertThat(decoder.damage()).isEmpty();
    }
  }

  private int unitLambda(String name, Design design) throws IOException {
    Path file = zeros(name, design, Part.INTER, slot -> slot);
    try (var arena = Arena.ofConfined()) {
      return WeightFiles.read(design.architecture(), List.of(file), arena).unitLambda();
    }
  }

  private static Slot reshaped(Slot slot, String suffix) {
    return new Slot(slot.part(), slot.name() + suffix, List.of(5L), 0);
  }

  // Safetensors as another program would write them, in half precision.
  private Path zeros(String name, Design design, Part part, UnaryOperator<Slot> change)
      throws IOException {
    var header = new LinkedHashMap<String, Object>();
    long end = 0;
    for (Slot slot : design.layout().stream().filter(s -> s.part() == part).map(change).toList()) {
      List<Long> offsets = List.of(end, end + 2 * slot.count());
      header.put(
          slot.name(), Map.of("dtype", "F16", "shape", slot.shape(), "data_offsets", offsets));
      end = offsets.getLast();
    }
    byte[] json = new Gson().toJson(header).getBytes(StandardCharsets.UTF_8);
    try (var file = new RandomAccessFile(folder.resolve(name).toFile(), "rw")) {
      file.writeLong(Long.reverseBytes(json.length));
      file.write(json);
      file.setLength(file.length() + end);
    }
    return folder.resolve(name);
  }

  private static void assertRefused(Architecture architecture, String cause, Path... files) {
    try (var arena = Arena.ofConfined()) {
      assertThatThrownBy(() -> WeightFiles.read(architecture, List.of(files), arena))
          .isInstanceOf(SluiceException.class)
          .hasMessageContaining(cause);
    }
  }
}
