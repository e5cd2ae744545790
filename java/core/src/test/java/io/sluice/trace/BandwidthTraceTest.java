package io.sluice.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import io.sluice.trace.BandwidthTrace.Step;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class BandwidthTraceTest {
  private static final String MARK = Character.toString(0xfeff);
  private static final BandwidthTrace CLEAN =
      new BandwidthTrace(List.of(new Step(0, 5e5), new Step(1.5, 1.25e6), new Step(3, 0)));

  private static BandwidthTrace parse(String text) {
    return new TraceParser("t.txt").parse(text.getBytes(StandardCharsets.UTF_8));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0 0.5\n1.5 1.25\n3 0\n",
        "0.0\t0.5\r\n1.5\t1.25\r\n3.0\t0",
        "0,0.5\r1.5,1.25\r3,0\r",
        "0, 0.5\n1.5 , 1.25\n3,  0\n",
        "0;0,5\n1,5;1,25\n3;0\n",
        "0 0,5\n1,5 1,25\n3 0\n",
        "0, 0,5\n1,5, 1,25\n3, 0\n",
        "\"0\",\"0,5\"\n\"1,5\",\"1,25\"\n\"3\",\"0\"\n",
        "2024 bus ride, RTT 40 ms\n\nseconds,Mbit/s\n0,0.5\n\n,\n1.5,1.25,\n3,0\n",
        "Trace 5\nBandwidth over time\n0 0.5\n1.5 1.25\n3 0\n",
        "# time (s)  rate (Mbit/s)\n0 0.5 # start\n// note\n% note\n  1.5   1.25  \n3 0\n",
        "sep=;\nZeit;Bandbreite\n0;5e-1\n1.5;+1.25\n3;.0\n",
        "mbps,rtt_ms,time\n0.5,40,0\n1.25,41,1.5\n0,42,3\n",
        "1700000000 0.5\n1700000001.5 1.25\n1700000003 0\n",
        "0 0.5\n1.5 0.5\n1.5 1.25\n3 1.25\n3 0\n"
      })
  void everySpellingGivesTheCleanTrace(String text) {
    assertThat(parse(text)).isEqualTo(CLEAN);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "windows-1252"})
  void everyEncodingGivesTheCleanTrace(String encoding) {
    var text = MARK + "Durée;Débit\r\n0;0,5\r\n1,5;1,25\r\n3;0\r\n";
    assertThat(new TraceParser("t.txt").parse(text.getBytes(Charset.forName(encoding))))
        .isEqualTo(CLEAN);
  }

  @Test
  void wideTextWithNoMarkIsRefusedWithTheCause() {
    byte[] bytes = "0 0.5\n".getBytes(StandardCharsets.UTF_16LE);
    assertThatThrownBy(() -> new TraceParser("t.txt").parse(bytes))
        .hasMessageContaining("save it as UTF-8");
  }

  @Test
  void aMarkBeforeTheFirstNumberDoesNotCostTheRow() {
    assertThat(parse(MARK + "0 0.5\n1.5 1.25\n3 0")).isEqualTo(CLEAN);
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        Arguments.of("0,0.5\n1,5,1,25\n", "line 2: expected 2 values"),
        Arguments.of("0;1,250\n1;2,500\n", "line 1: its comma may mark decimals or thousands"),
        Arguments.of("0;0.5\n1;1,25\n", "line 2: '1,25' is ambiguous"),
        Arguments.of("0 0.5\n2 1\n1 1\n", "line 3: the time 1 is earlier"),
        Arguments.of("0 0.5\n1 -1\n", "line 2: the bitrate -1 is negative"),
        Arguments.of("0 0.5\n1\n", "line 2: expected 2 values"),
        Arguments.of("0 n/a\n1 1\n", "line 1: 'n/a' is not a number"),
        Arguments.of("s,mbps\nNaN,0.5\n1,1\n", "line 2: 'NaN' is not a number"),
        Arguments.of("s,mbps\n#DIV/0!,0.5\n1,1\n", "line 2: '#DIV/0!' is not a number"),
        Arguments.of("s,mbps\nabout 0,0.5\n1,1\n", "line 2"),
        Arguments.of("0 1e999\n", "line 1: '1e999' is too large"),
        Arguments.of("time_ms,kbps\n0,500\n", "line 1: it says ms"),
        Arguments.of("# time (s), rate (kbit/s)\n0,500\n", "line 1: it says kbit/s"),
        Arguments.of("0 0\n1 0\n", "0 throughout"),
        Arguments.of("seconds,Mbit/s\n", "no rows"),
        Arguments.of("", "no rows"),
        Arguments.of("0 1\n" + "9".repeat(5000), "line 2: it is past the limit"));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void whatCannotBeReadOneWayIsRefusedByLine(String text, String message) {
    assertThatThrownBy(() -> parse(text))
        .isInstanceOf(SluiceException.class)
        .hasMessageStartingWith("t.txt: ")
        .hasMessageContaining(message);
  }

  @Test
  void anEndlessFileIsRefusedAtTheLimit() {
    assertThatThrownBy(() -> BandwidthTrace.read(Path.of("/dev/zero")))
        .hasMessageContaining("limit of 16 MiB");
  }

  @Test
  void aStepHoldsUntilTheNextAndTheLastForEver() {
    var trace = parse("0 1\n2 3\n4 2\n");
    assertThat(trace.bitsPerSecondAt(1.999)).isEqualTo(1e6);
    assertThat(trace.bitsPerSecondAt(2)).isEqualTo(3e6);
    assertThat(trace.bitsPerSecondAt(1000)).isEqualTo(2e6);
    assertThat(trace.bitsBetween(1, 5)).isEqualTo(9e6);
    assertThat(trace.meanBitsPerSecond()).isEqualTo(2e6);
    assertThat(trace.scaled(0.5).bitsPerSecondAt(3)).isEqualTo(1.5e6);
  }
}
