package io.joulegraph.cli.internal;

import io.joulegraph.cli.internal.command.CalibrateCommand;
import io.joulegraph.cli.internal.command.CheckCommand;
import io.joulegraph.cli.internal.command.CompareCommand;
import io.joulegraph.cli.internal.command.CompletionCommand;
import io.joulegraph.cli.internal.command.ComposeCommand;
import io.joulegraph.cli.internal.command.EstimateCommand;
import io.joulegraph.cli.internal.command.FrontierCommand;
import io.joulegraph.cli.internal.command.FuseCommand;
import io.joulegraph.cli.internal.command.GpusCommand;
import io.joulegraph.cli.internal.command.KernelsCommand;
import io.joulegraph.cli.internal.command.PlaceCommand;
import io.joulegraph.cli.internal.command.ReorderCommand;
import io.joulegraph.cli.internal.command.ValidateCommand;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code joulegraph} command. */
@Command(
    name = "joulegraph",
    description = "Estimates the GPU energy of ML models, with no GPU at hand.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    footerHeading = "%nExample:%n",
    footer = "  joulegraph estimate model.onnx --gpu h100 --dim batch=8")
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    // No option has these types, and picocli would look each of them up.
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    System.setProperty("picocli.disable.closures", "true");
    System.exit(
        run(
            arguments,
            new PrintWriter(new StandardOutput(), false, StandardCharsets.UTF_8),
            new PrintWriter(System.err, true, StandardCharsets.UTF_8)));
  }

  /** Runs one command and returns its exit status. */
  public static int run(String[] arguments, PrintWriter out, PrintWriter err) {
    CommandLine line = new CommandLine(new Main());
    // Reading a command's annotations takes time, so only the one that was asked for is added.
    Map<String, Supplier<Object>> commands = commands();
    boolean named =
        arguments.length > 0
            && commands.containsKey(arguments[0])
            && !arguments[0].equals(CompletionCommand.NAME);
    commands.forEach(
        (name, command) -> {
          if (!named || name.equals(arguments[0])) {
            line.addSubcommand(name, command.get());
          }
        });
    line.setOut(out)
        .setErr(err)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setExecutionStrategy(parsed -> execute(parsed, err))
        .setParameterExceptionHandler((error, ignored) -> badUsage(error, err))
        .setExecutionExceptionHandler((error, command, parsed) -> failed(error, err));
    if (arguments.length == 0) {
      line.usage(err);
      return ExitStatus.BAD_INPUT;
    }
    try {
      int status = line.execute(arguments);
      // This flushes, and finds a full disk behind a redirection.
      return out.checkError()
          ? failed(new BadInputException("Cannot write the result to standard output."), err)
          : status;
    } catch (OutOfMemoryError e) {
      return failed(outOfMemory(), err);
    } catch (StackOverflowError e) {
      // Left to the JVM it would end in status 1, which says that a budget is not met.
      return failed(e, err);
    }
  }

  private static BadInputException outOfMemory() {
    long mebibytes = Runtime.getRuntime().maxMemory() >> 20;
    return new BadInputException(
        "Out of memory: Java may use "
            + mebibytes
            + " MiB. Allow more, as with JAVA_OPTS=-Xmx"
            + Math.max(4, mebibytes / 512 + 1)
            + "g, or give a smaller input.");
  }

  private static Map<String, Supplier<Object>> commands() {
    Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
    commands.put("estimate", EstimateCommand::new);
    commands.put("check", CheckCommand::new);
    commands.put("compare", CompareCommand::new);
    commands.put("place", PlaceCommand::new);
    commands.put("kernels", KernelsCommand::new);
    commands.put("calibrate", CalibrateCommand::new);
    commands.put("compose", ComposeCommand::new);
    commands.put("fuse", FuseCommand::new);
    commands.put("reorder", ReorderCommand::new);
    commands.put("validate", ValidateCommand::new);
    commands.put("frontier", FrontierCommand::new);
    commands.put("gpus", GpusCommand::new);
    commands.put(CompletionCommand.NAME, CompletionCommand::new);
    return commands;
  }

  /** Bad files to write are refused before any work is done. */
  private static int execute(CommandLine.ParseResult parsed, PrintWriter err) {
    try {
      parsed.subcommands().forEach(each -> PageOptions.check(each.commandSpec()));
      parsed.subcommands().forEach(each -> WrittenFiles.check(each.commandSpec()));
    } catch (BadInputException | java.nio.file.InvalidPathException e) {
      return failed(e, err);
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  private static int badUsage(ParameterException error, PrintWriter err) {
    say(error, err);
    UnmatchedArgumentException.printSuggestions(error, err);
    err.println("See '" + error.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return ExitStatus.BAD_INPUT;
  }

  private static int failed(Throwable error, PrintWriter err) {
    if (error instanceof BadInputException || error instanceof java.nio.file.InvalidPathException) {
      say(error, err);
      return ExitStatus.BAD_INPUT;
    }
    err.println("joulegraph: internal error: " + UserText.printable(error.toString()));
    err.println("Please report it, with the trace that JOULEGRAPH_TRACE=1 prints.");
    if (System.getenv("JOULEGRAPH_TRACE") != null) {
      error.printStackTrace(err);
    }
    return ExitStatus.FAULT;
  }

  private static void say(Throwable error, PrintWriter err) {
    ("joulegraph: " + error.getMessage()).lines().map(UserText::printable).forEach(err::println);
  }

  /** The version in the jar's manifest. */
  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "joulegraph "
            + Objects.requireNonNullElse(
                Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
      };
    }
  }
}
