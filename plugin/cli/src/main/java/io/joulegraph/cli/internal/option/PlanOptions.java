package io.joulegraph.cli.internal.option;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A plan file, and each of its keys as an option that overrides it. */
public final class PlanOptions {
  @Option(
      names = "--plan",
      paramLabel = "FILE",
      description = "A parallelism plan. The options for its keys override it.")
  public List<Path> files = new ArrayList<>();

  private final Map<PlanKey, OptionSpec> options = new EnumMap<>(PlanKey.class);

  @Spec(Spec.Target.MIXEE)
  void addKeys(CommandSpec command) {
    for (PlanKey key : PlanKey.values()) {
      OptionSpec.Builder option =
          OptionSpec.builder(key.option())
              .type(String.class)
              .paramLabel(key.placeholder())
              .description(key.description());
      if (key == PlanKey.OVERLAP) {
        option.arity("0..1").fallbackValue("true");
      }
      options.computeIfAbsent(
          key,
          absent -> {
            OptionSpec built = option.build();
            command.addOption(built);
            return built;
          });
    }
  }

  /** Empty if neither a file nor a key is given. */
  public Optional<PlanSettings> settings() {
    return settings(Optional.empty());
  }

  /** A file replaces the stored plan, and keys override either. */
  public Optional<PlanSettings> settings(Optional<PlanSettings> stored) {
    return overridden(file().or(() -> stored));
  }

  /** The one plan file, without the keys given as options. */
  public Optional<PlanSettings> file() {
    if (files.size() > 1) {
      throw new BadInputException(
          "--plan is given more than once. Use 'joulegraph compare' for several plans.");
    }
    return files.stream().findFirst().map(PlanSettings::read);
  }

  /** The keys given as options. */
  public PlanSettings keys() {
    return overridden(Optional.empty()).orElse(PlanSettings.NONE);
  }

  /** One for each file; with no file, the keys alone. */
  public List<Optional<PlanSettings>> each() {
    return files.isEmpty()
        ? List.of(overridden(Optional.empty()))
        : files.stream().map(file -> overridden(Optional.of(PlanSettings.read(file)))).toList();
  }

  private Optional<PlanSettings> overridden(Optional<PlanSettings> base) {
    Optional<PlanSettings> settings = base;
    for (Map.Entry<PlanKey, OptionSpec> option : options.entrySet()) {
      String text = option.getValue().getValue();
      if (text != null) {
        settings = Optional.of(settings.orElse(PlanSettings.NONE).with(option.getKey(), text));
      }
    }
    return settings;
  }
}
