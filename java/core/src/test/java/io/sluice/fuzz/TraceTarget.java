package io.sluice.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.sluice.SluiceException;
import io.sluice.trace.BandwidthTrace;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Trace files. One that is accepted must give rates that a controller can use. */
record TraceTarget(Path scratch) implements Target {
  @Override
  public List<byte[]> seeds() {
    return List.of(
        "0.0\t0.5\n1.5\t1e-1\n".getBytes(StandardCharsets.UTF_8),
        "A ride\n# note\nmbps,rtt,time\n0.5,4,0\n1,4,\"1,200.5\"\n"
            .getBytes(StandardCharsets.UTF_8),
        "s;Mbit/s\r\n0;0,5\r\n\r\n1.000,5;2\r\n".getBytes(StandardCharsets.UTF_16));
  }

  @Override
  public boolean accepts(byte[] data) throws IOException {
    try {
      var trace = BandwidthTrace.read(Files.write(scratch, data));
      assertThat(trace.meanBitsPerSecond()).isFinite().isNotNegative();
      assertThat(trace.bitsBetween(0, 1e6)).isFinite().isNotNegative();
      return true;
    } catch (SluiceException e) {
      assertThat(e.getMessage()).hasLineCount(1);
      return false;
    }
  }
}
