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
import io.joulegraph.cost.BadInputException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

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
    PrintWriter out = new PrintWriter(new StandardOutput(), false, StandardCharsets.UTF_8);
    System.exit(run(arguments, out, new PrintWriter(System.err, true, StandardCharsets.UTF_8)));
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
    if (named) {
      commands.keySet().retainAll(List.of(arguments[0]));
    }
    commands.forEach((name, command) -> line.addSubcommand(name, command.get()));
    CommandRunner execution = new CommandRunner(err);
    line.setOut(out)
        .setErr(err)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setExecutionStrategy(execution)
        .setParameterExceptionHandler(execution)
        .setExecutionExceptionHandler(execution);
    if (arguments.length == 0) {
      line.usage(err);
      return ExitStatus.BAD_INPUT;
    }
    try {
      int status = line.execute(arguments);
      // This flushes, and finds a full disk behind a redirection.
      return out.checkError()
          ? execution.failed(new BadInputException("Cannot write the result to standard output."))
          : status;
    } catch (OutOfMemoryError e) {
      return execution.failed(outOfMemory());
    } catch (StackOverflowError e) {
      // Left to the JVM it would end in status 1, which says that a budget is not met.
      return execution.failed(e);
    }
  }

  private static BadInputException outOfMemory() {
    long mebibytes = Runtime.getRuntime().maxMemory() >> 20;
    return new BadInputException(
        "Out of memory: Java may use %s MiB. Allow more, as with JAVA_OPTS=-Xmx%sg, or give a smaller input."
            .formatted(mebibytes, Math.max(4, mebibytes / 512 + 1)));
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

  /** The version in the jar's manifest. */
  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"joulegraph " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
