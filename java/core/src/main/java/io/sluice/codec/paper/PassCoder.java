package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.sluice.bindings.sluice_h;
import io.sluice.bindings.sluice_paper_pass;
import io.sluice.entropy.RangeDecoder;
import io.sluice.entropy.RangeEncoder;
import io.sluice.entropy.ScaleTables;
import io.sluice.entropy.SymbolTable;
import io.sluice.error.Failure;
import io.sluice.tensor.Upcalls;
import java.lang.foreign.MemorySegment;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Entropy-codes a frame's latents, a pass at a time, as the network calls back with them. */
final class PassCoder implements sluice_paper_pass.Function {
  private static final ScaleTables LAPLACE = ScaleTables.laplace();
  private static final ScaleTables GAUSSIAN = ScaleTables.gaussian();

  private final RangeEncoder encoder = new RangeEncoder();
  private final Upcalls upcalls = new Upcalls();
  private @Nullable RangeDecoder decoder;
  private double bits;

  /** Runs a native encoder, and returns its bytes, on the heap until the next call. */
  MemorySegment encode(IntSupplier network) {
    // Drops what a frame that failed may have left.
    encoder.finish();
    decoder = null;
    bits = 0;
    upcalls.call(network);
    return encoder.finish();
  }

  /** Runs a native decoder on these bytes. */
  void decode(MemorySegment payload, IntSupplier network) {
    decoder = new RangeDecoder(payload);
    upcalls.call(network);
  }

  /** Returns the information in the last frame that was encoded. */
  double bits() {
    return bits;
  }

  @Override
  public int apply(
      int family, MemorySegment distribution, MemorySegment symbols, long channels, long count) {
    return upcalls.guard(
        () -> {
          if (family == sluice_h.SLUICE_PAPER_FACTORIZED()) {
            codeByChannel(distribution, symbols, channels, count / channels);
          } else {
            ScaleTables tables = family == sluice_h.SLUICE_PAPER_LAPLACE() ? LAPLACE : GAUSSIAN;
            for (long i = 0; i < count; i++) {
              code(tables.at(distribution.getAtIndex(JAVA_FLOAT, i)), symbols, i);
            }
          }
        });
  }

  private void codeByChannel(MemorySegment edges, MemorySegment symbols, long channels, long area) {
    int reach = sluice_h.SLUICE_PAPER_REACH();
    var probabilities = new double[2 * reach + 1];
    for (long channel = 0; channel < channels; channel++) {
      long first = channel * (probabilities.length + 1);
      for (int i = 0; i < probabilities.length; i++) {
        probabilities[i] =
            edges.getAtIndex(JAVA_FLOAT, first + i + 1) - edges.getAtIndex(JAVA_FLOAT, first + i);
      }
      var table = new SymbolTable(-reach, probabilities);
      for (long i = channel * area; i < (channel + 1) * area; i++) {
        code(table, symbols, i);
      }
    }
  }

  private void code(SymbolTable table, MemorySegment symbols, long index) {
    if (decoder == null) {
      bits += table.encode(encoder, symbols.getAtIndex(JAVA_INT, index));
      return;
    }
    int symbol = table.decode(decoder);
    if (Math.abs(symbol) > sluice_h.SLUICE_PAPER_MAX_SYMBOL()) {
      throw Failure.of("a latent is larger than any that an encoder writes");
    }
    symbols.setAtIndex(JAVA_INT, index, symbol);
  }
}
