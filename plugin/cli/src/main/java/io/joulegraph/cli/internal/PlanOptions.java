package io.joulegraph.cli.internal;

import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A plan file, and each of its keys as an option that overrides it. */
final class PlanOptions {
  @Option(
      names = "--plan",
      paramLabel = "FILE",
      description = "A parallelism plan. The options for its keys override it.")
  @Nullable Path file;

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
  Optional<PlanSettings> settings() {
    return settings(Optional.empty());
  }

  /** A file replaces the stored plan, and keys override either. */
  Optional<PlanSettings> settings(Optional<PlanSettings> stored) {
    Optional<PlanSettings> settings = file == null ? stored : Optional.of(PlanSettings.read(file));
    for (Map.Entry<PlanKey, OptionSpec> option : options.entrySet()) {
      String text = option.getValue().getValue();
      if (text != null) {
        settings = Optional.of(settings.orElse(PlanSettings.NONE).with(option.getKey(), text));
      }
    }
    return settings;
  }
}
