package io.joulegraph.cli.internal;

import io.joulegraph.api.Report;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cost.BadInputException;
import java.io.PrintWriter;
import java.nio.file.InvalidPathException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Runs a parsed command, and turns what goes wrong into a message and an exit status.
 *
 * <p>Lambdas of picocli's interfaces would be left out of the class archive, and slow every start.
 */
final class CommandRunner
    implements CommandLine.IExecutionStrategy,
        CommandLine.IParameterExceptionHandler,
        CommandLine.IExecutionExceptionHandler {
  private final PrintWriter err;

  CommandRunner(PrintWriter err) {
    this.err = err;
  }

  /** Bad files to write are refused before any work is done. */
  @Override
  public int execute(ParseResult parsed) {
    try {
      for (ParseResult command : parsed.subcommands()) {

        WrittenFiles.check(command.commandSpec());
      }
    } catch (BadInputException | InvalidPathException e) {
      return failed(e);
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  @Override
  public int handleParseException(ParameterException error, String[] arguments) {
    say(error);
    UnmatchedArgumentException.printSuggestions(error, err);
    err.println("See '" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return ExitStatus.BAD_INPUT;
  }

  @Override
  public int handleExecutionException(Exception error, CommandLine command, ParseResult parsed) {
    return failed(error);
  }

  int failed(Throwable error) {
    if (error instanceof BadInputException || error instanceof InvalidPathException) {
      say(error);
      return ExitStatus.BAD_INPUT;
    }
    err.println("joulegraph: internal error: " + Report.printable(error.toString()));
    err.println("Please report it, with the trace that JOULEGRAPH_TRACE=1 prints.");
    if (System.getenv("JOULEGRAPH_TRACE") != null) {
      error.printStackTrace(err);
    }
    return ExitStatus.FAULT;
  }

  private void say(Throwable error) {
    String message =
        error instanceof BadInputException bad ? bad.commandLineMessage() : error.getMessage();
    ("joulegraph: " + message).lines().map(Report::printable).forEach(err::println);
  }
}
