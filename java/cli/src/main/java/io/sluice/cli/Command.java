package io.sluice.cli;

import org.apache.commons.cli.Options;

/** One subcommand. */
interface Command {
  /** The exit status when all went well. */
  int SUCCESS = 0;

  /** The exit status for bad input or a failure. */
  int FAILURE = 1;

  /** The exit status for a wrong call. */
  int WRONG_CALL = 2;

  /** The exit status when the work was done, but the stream was damaged. */
  int DAMAGED = 3;

  Help help();

  /** Returns a new set of the options, in the order in which help lists them. */
  Options options();

  /**
   * Does the work, and returns the exit status.
   *
   * @throws UsageException or IllegalArgumentException for a wrong call
   * @throws io.sluice.SluiceException for bad input or a failure
   */
  int run(Arguments args, Terminal terminal);
}
