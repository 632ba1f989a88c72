package io.joulegraph.cli.internal.command;

import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cost.pricing.Gpu;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Spec;

/** {@code joulegraph completion}. */
@Command(
    description = "Print a script that completes commands and options in bash and zsh.",
    footer = "  source <(joulegraph completion)")
public final class CompletionCommand implements Callable<Integer> {
  public static final String NAME = "completion";

  @Spec @Nullable CommandSpec command;

  @Override
  public Integer call() {
    CommandLine root = Objects.requireNonNull(command).root().commandLine();
    root.getSubcommands().values().forEach(each -> offerValues(each.getCommandSpec()));
    root.getOut().print(AutoComplete.bash(root.getCommandName(), root));
    return ExitStatus.DONE;
  }

  /** An option's label, such as {@code text|json|csv}, already lists its values. */
  private static void offerValues(CommandSpec command) {
    for (OptionSpec option : List.copyOf(command.options())) {
      List<String> values =
          option.longestName().equals("--gpu")
              ? Gpu.all().stream().map(Gpu::id).toList()
              : option.paramLabel().matches("[a-z0-9-]+\\|[a-z0-9|-]+")
                  ? List.of(option.paramLabel().split("\\|"))
                  : List.of();
      if (!values.isEmpty()) {
        command.remove(option).addOption(option.toBuilder().completionCandidates(values).build());
      }
    }
  }
}
