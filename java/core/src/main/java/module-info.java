/**
 * Encodes video with a neural codec, at the bitrate asked for. Start at {@link io.sluice.Encoder}
 * and {@link io.sluice.Decoder}. Packages that are not exported serve the {@code sluice} command,
 * and may change.
 */
module io.sluice {
  requires com.google.gson;
  requires io.sluice.bindings;
  requires java.management;
  requires jdk.jfr;
  requires org.apache.commons.csv;
  requires org.apache.commons.io;
  requires transitive java.desktop;
  requires transitive org.jspecify;

  exports io.sluice;
  exports io.sluice.call;
  exports io.sluice.codec;
  exports io.sluice.control;
  exports io.sluice.error;
  exports io.sluice.matroska;
  exports io.sluice.simulation;
  exports io.sluice.trace;
  exports io.sluice.video;

  uses io.sluice.batch.Workers.Provider;
  uses io.sluice.codec.CodecProvider;
  uses io.sluice.control.ControllerProvider;
  uses io.sluice.error.Failure.Factory;
  uses io.sluice.video.VideoFiles;

  provides io.sluice.error.Failure.Factory with
      io.sluice.SluiceException.Provider;
  provides io.sluice.video.VideoFiles with
      io.sluice.video.files.KnownFiles;
  provides io.sluice.codec.CodecProvider with
      io.sluice.codec.lite.LiteProvider,
      io.sluice.codec.paper.PaperProvider.Dvc,
      io.sluice.codec.paper.PaperProvider.Dcvc,
      io.sluice.codec.paper.PaperProvider.DcvcDc,
      io.sluice.codec.paper.PaperProvider.DcvcRt;
  provides io.sluice.control.ControllerProvider with
      io.sluice.control.baseline.GuessedLambda.Provider,
      io.sluice.control.baseline.RLambdaController.Provider,
      io.sluice.control.baseline.CascadeController.Provider,
      io.sluice.control.baseline.PidController.Provider,
      io.sluice.control.baseline.LiController.Provider,
      io.sluice.control.baseline.ChenController.Provider,
      io.sluice.control.baseline.ZhangController.Provider,
      io.sluice.agent.AgentProvider,
      io.sluice.agent.AgentProvider.Flat;
}
