package io.sluice.codec.paper;

import static java.lang.foreign.ValueLayout.JAVA_FLOAT;

import io.sluice.codec.paper.Design.Slot;
import io.sluice.testing.Seeded;
import io.sluice.video.Frame;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Weights that make each network a real codec, though a crude one: one colour for each 16x16 block
 * is carried through the layers, quantised and painted back. All other weights are zero. Seeded
 * weights cannot show that quality rises, or that a colour survives, and these can.
 */
final class PassThrough {
  private static final int COLOURS = 3;
  private static final int GAIN = 24;
  private static final float SCALE = 24;

  private final List<Slot> layout;
  private final MemorySegment values;

  private PassThrough(Design design, Arena arena) {
    layout = design.layout();
    values = Parameters.allocate(layout, arena);
  }

  static Parameters parameters(Architecture architecture, Arena arena) {
    var design = new Design(architecture, architecture.isFixedRate() ? 4 : 1, false);
    var weights = new PassThrough(design, arena);
    weights.fill(".*(beta|q_basic_...|q_recon)", 0, Integer.MAX_VALUE, 1);
    weights.fill(".*f[1-4].h", 0, Integer.MAX_VALUE, 3);
    switch (architecture) {
      case DVC -> weights.dvc();
      case DCVC -> weights.dcvc();
      case DCVC_DC -> weights.dcvcDc();
      case DCVC_RT -> weights.dcvcRt();
    }
    return new Parameters(
        design,
        weights.values,
        architecture != Architecture.DCVC_RT,
        Parameters.DEFAULT_UNIT_LAMBDA);
  }

  /** Returns a frame of 16x16 blocks, each of one colour that RGB can hold. */
  static Frame picture(int width, int height, int time, Arena arena) {
    Frame frame = Frame.allocate(arena, width, height);
    Seeded.paint(frame.y(), 0, (x, y) -> 60 + noise(x / 16, y / 16, time, 130));
    Seeded.paint(frame.u(), 0, (x, y) -> 124 + noise(x / 8, y / 8, time + 100, 4));
    Seeded.paint(frame.v(), 0, (x, y) -> 136 + noise(x / 8, y / 8, time + 200, 4));
    return frame;
  }

  private static int noise(int column, int row, int time, int bound) {
    return new SplittableRandom((time * 1000L + row) * 1000 + column).nextInt(bound);
  }

  private void dvc() {
    carry("resEncoder.conv[123]", 1, 1, 1);
    carry("resEncoder.conv4", 1, 1, GAIN);
    for (Slot slot : slots("resDecoder.deconv..weight")) {
      for (int colour = 0; colour < COLOURS; colour++) {
        // These four taps of a transposed 5x5 kernel repeat a sample over 2x2.
        for (int tap : new int[] {12, 13, 17, 18}) {
          set(slot, colour, colour, tap, slot.name().contains("deconv1") ? 1f / GAIN : 1);
        }
      }
    }
    fill("respriorDecoder.deconv3.bias", 0, COLOURS, 2);
  }

  private void dcvc() {
    carry("contextualEncoder.[036]|contextualDecoder_part2.0", 1, 1, 1);
    carry("contextualEncoder.8", 1, 1, GAIN);
    carry("contextualDecoder_part1.[0258].0", 1, 4, 1);
    carry("contextualDecoder_part2.3", 1, 1, 1f / GAIN);
    fill("entropy_parameters.4.bias", 96 / 4, COLOURS, SCALE);
  }

  private void dcvcDc() {
    carry("enc.enc_..[02].downsample|enc.enc_2.4|contextual_encoder.conv.", 1, 1, 1);
    carry("dec.dec_....upsample.0|contextual_decoder.up..0", 1, 4, 1);
    carry("(refine.0|.*unet_.).(conv1|up_conv2).block.0.adaptor", 1, 1, 1);
    carry("refine.1|recon_generation_net.(first|recon)_conv", 1, 1, 1);
    fill("y_prior_fusion.1.block.0.conv2.bias", 128, COLOURS, SCALE);
    fill("y_prior_fusion.1.block.0.adaptor.bias", 256, COLOURS, SCALE);
    fill("y_spatial_prior.2.block.0.conv2.bias", 0, COLOURS, SCALE);
    gains(".*q_scale_enc", 1);
    gains(".*q_scale_dec", -1);
  }

  private void dcvcRt() {
    carry("enc.enc_1.adaptor|encoder.conv1", 64, 1, 1);
    carry("enc.enc_2.6|encoder.(conv2.0.adaptor|down)", 1, 1, 1);
    carry("decoder.(conv1.0.adaptor|conv2)|recon_generation_net.conv.0.adaptor", 1, 1, 1);
    carry("dec.dec_1.0.up.conv.0|decoder.up.conv.0", 1, 4, 1);
    // Undoes a block with two skips, and the two gains of 1.25 that a prior of zero gives.
    carry("dec.dec_2.adaptor", 1, 64, 1 / (2 * 1.25f * 1.25f));
    carry("recon_generation_net.head", 1, 64, 1);
    fill("y_prior_fusion.3.bias", 2, COLOURS, SCALE);
    fill("y_prior_fusion.conv.3.bias", 128, COLOURS, SCALE);
    fill("y_spatial_prior.(3|conv.2).bias", 0, COLOURS, SCALE);
    gains("q_scale_enc|q_encoder", 1);
    gains("q_scale_dec|q_decoder", -1);
  }

  // Takes each colour from one input channel, at the kernel's centre, to a run of output channels.
  private void carry(String layers, int inputSpacing, int outputs, float gain) {
    for (Slot slot : slots("(" + layers + ").weight")) {
      int centre = (int) (slot.shape().get(2) * slot.shape().get(3) / 2);
      for (int output = 0; output < COLOURS * outputs; output++) {
        set(slot, output, output / outputs * inputSpacing, centre, gain);
      }
    }
  }

  // As in the published tables, a later row is a finer quantiser.
  private void gains(String tables, int power) {
    for (Slot slot : slots(tables)) {
      long rows = slot.shape().getFirst();
      for (int row = 0; row < rows; row++) {
        float gain = (float) Math.pow(3 * Math.pow(6, row / (rows - 1.0)), power);
        for (int channel = 0; channel < slot.shape().get(1); channel++) {
          set(slot, row, channel, 0, gain);
        }
      }
    }
  }

  private void fill(String tensors, int first, int count, float value) {
    for (Slot slot : slots(tensors)) {
      for (long i = first, end = Math.min(slot.count(), (long) first + count); i < end; i++) {
        slot.in(values).setAtIndex(JAVA_FLOAT, i, value);
      }
    }
  }

  private void set(Slot slot, int first, int second, int tap, float value) {
    long[] shape = slot.extents();
    long index = (first * shape[1] + second) * shape[2] * shape[3] + tap;
    slot.in(values).setAtIndex(JAVA_FLOAT, index, value);
  }

  private List<Slot> slots(String names) {
    return layout.stream().filter(slot -> slot.name().matches(names)).toList();
  }
}
