package io.sluice;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

/** Tells Java Flight Recorder of one encoded frame. */
@Name("io.sluice.Frame")
@Label("Encoded Frame")
@Description("One frame, from the controller's plan to its packet")
@Category("Sluice")
@StackTrace(false)
final class FrameEvent extends Event {
  @Label("Encoder")
  @Description("Tells the encoders of one process apart")
  int encoder;

  @Label("Frame")
  long index;

  @Label("Type")
  String type = "";

  @Label("Size")
  @DataAmount
  int bytes;

  @Label("Target Bits")
  double targetBits;

  @Label("Buffer Bits")
  double bufferBits;

  @Label("Lambda")
  double lambda;

  @Label("Scale")
  double scale;

  @Label("Luma PSNR")
  double psnrY;

  @Label("Coding Time")
  @Timespan
  long nanos;

  @Label("Rescue")
  String rescue = "";

  /** Records a frame, if a recording wants it. */
  static void record(Object source, EncodedFrame frame) {
    new FrameEvent().finish(source, frame);
  }

  private void finish(Object source, EncodedFrame frame) {
    if (shouldCommit()) {
      encoder = System.identityHashCode(source);
      index = frame.index();
      type = frame.type().name();
      bytes = frame.bytes();
      targetBits = frame.targetBits().orElse(Double.NaN);
      bufferBits = frame.bufferBits().orElse(Double.NaN);
      lambda = frame.action().lambda();
      scale = frame.action().scale();
      psnrY = frame.distortion().psnrY();
      rescue = frame.rescue().name();
      nanos = frame.nanos();
      commit();
    }
  }
}
