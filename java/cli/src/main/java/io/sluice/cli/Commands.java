package io.sluice.cli;

import java.util.List;
import java.util.function.Supplier;

/** The table of subcommands. */
final class Commands {
  /**
   * One row. A command is only made when it is called, so that it costs the others nothing.
   *
   * @param name one word, or two for a member of a group such as {@code train agent}
   * @param summary a few words for the overview
   * @param factory makes the command
   */
  record Entry(String name, String summary, Supplier<Command> factory) {
    List<String> words() {
      return List.of(name.split(" ", -1));
    }
  }

  static final List<Entry> ALL =
      List.of(
          new Entry("demo", "encode, decode and compare a clip", DemoCommand::new),
          new Entry("encode", "encode a video", EncodeCommand::new),
          new Entry("decode", "turn a stream back into video", DecodeCommand::new),
          new Entry("play", "play a stream in a browser", PlayCommand::new),
          new Entry("info", "describe and check a stream", InfoCommand::new),
          new Entry("eval", "compare controllers and codecs on clips", EvalCommand::new),
          new Entry("simulate", "play a live call over a recorded network", SimulateCommand::new),
          new Entry("train agent", "train a rate-control policy", TrainAgentCommand::new),
          new Entry("train codec", "train a codec on clips", TrainCodecCommand::new),
          new Entry("train zhang", "train the zhang baseline's networks", TrainZhangCommand::new),
          new Entry("experiment", "run one of the paper's experiments", ExperimentCommand::new));

  private Commands() {}
}
