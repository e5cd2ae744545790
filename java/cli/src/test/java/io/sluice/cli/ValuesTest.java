package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.loop.Gop;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  private final List<String> warnings = new ArrayList<>();

  private Arguments parse(String... words) {
    return Arguments.parse("encode", new EncodeCommand().options(), List.of(words), warnings::add);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "500k",
        "500K",
        "0.5M",
        ".5m",
        "500kbps",
        "500Kbps",
        "500KBPS",
        "500 kbit/s",
        "500kb/s",
        "0.5Mbps",
        "500000",
        "500000bps",
        "5e5",
        " 500k "
      })
  void allSpellingsAreOneBitrate(String text) {
    assertThat(parse("--bitrate", text).bits("bitrate")).contains(500_000.0);
    assertThat(warnings).isEmpty();
  }

  @Test
  void aSmallBareBitrateIsTakenAsTypedWithAQuestion() {
    assertThat(parse("--bitrate=500").bits("bitrate")).contains(500.0);
    assertThat(warnings).singleElement().asString().endsWith("did you mean 500k?");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "500kB/s | may mean bytes",
        "0,5M | with a point",
        "500,000 | thousands unmarked",
        "0 | above 0",
        "-5 | not a number of bits",
        "NaN | not a number of bits",
        "1e99 | at most"
      })
  void aDoubtfulBitrateIsRefusedWithItsOption(String text, String message) {
    assertThatThrownBy(() -> parse("--bitrate", text).bits("bitrate"))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll("--bitrate", text, message);
  }

  @Test
  void theLastOfARepeatedOptionCountsAndWeightsAddUp() {
    var args = parse("--gop", "7", "--weights", "a", "--gop", "9", "--weights", "b");
    assertThat(Flags.gop(args)).isEqualTo(new Gop.Frames(9));
    assertThat(args.texts("weights")).containsExactly("a", "b");
  }

  @Test
  void aNameMayStartWithADash() {
    var args = parse("-o", "-out.sluice", "-y", "--", "-in.y4m");
    assertThat(args.required("output")).isEqualTo("./-out.sluice");
    assertThat(args.operand("IN")).isEqualTo("-in.y4m");
    assertThat(args.has("overwrite")).isTrue();
  }
}
