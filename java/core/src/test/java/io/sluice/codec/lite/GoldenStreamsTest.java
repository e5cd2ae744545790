package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.DecodedFrame;
import io.sluice.Decoder;
import io.sluice.video.Frame;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/**
 * Streams of generated scenes, with the SHA-256 of what their encoder showed. They pin the format
 * and the shipped weights: add to them, but never replace one. Their transcripts go to {@code
 * target/golden}, for {@code scripts/check-native neon}.
 */
class GoldenStreamsTest {
  @ParameterizedTest
  @CsvFileSource(resources = "golden.csv", numLinesToSkip = 1)
  void decodesToTheSameBytesOnEveryKernelPathAndThreadCount(
      String name, String weights, String expected) throws NoSuchAlgorithmException, IOException {
    for (String path : KernelPaths.available()) {
      for (int threads : new int[] {1, 3}) {
        var digest = MessageDigest.getInstance("SHA-256");
        try (var model =
                new Transcript(
                    LiteWeights.resource(weights + ".safetensors", Arena.ofAuto()), path);
            var decoder =
                Decoder.builder()
                    .model(model)
                    .threads(threads)
                    .open(getClass().getResourceAsStream(name), name)) {
          for (DecodedFrame frame : decoder) {
            MemorySegment packed = Arena.ofAuto().allocate(Frame.byteSize(decoder.format()));
            frame.picture().copyTo(Frame.packed(packed, decoder.format()));
            digest.update(packed.toArray(JAVA_BYTE));
          }
          assertThat(decoder.damage()).isEmpty();
          Files.write(
              Files.createDirectories(Path.of("target", "golden")).resolve(name + ".frames"),
              model.bytes());
        }
        assertThat(HexFormat.of().formatHex(digest.digest()))
            .as("%s on %d threads", path, threads)
            .isEqualTo(expected);
      }
    }
  }

  @Test
  void anOldStreamFindsItsModelEvenWhenTheProgramSharesANewerOne() {
    try (var newest = new LiteProvider().load(List.of(), "cpu");
        var decoder =
            Decoder.builder()
                .model(newest)
                .open(getClass().getResourceAsStream("odd-size.sluice"), "old")) {
      assertThat(decoder).isNotEmpty();
      assertThat(decoder.damage()).isEmpty();
    }
  }
}
