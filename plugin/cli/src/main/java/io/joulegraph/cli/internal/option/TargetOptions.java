package io.joulegraph.cli.internal.option;

import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The GPU and its operating point. */
public final class TargetOptions {
  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "The GPU, such as h100 (see 'joulegraph gpus'), or a GPU file. Required.")
  List<String> gpus = new ArrayList<>();

  @Option(
      names = "--clock",
      paramLabel = "MHZ",
      description = "The highest clock; the power limit may lower it. Default: the boost clock.")
  @Nullable Double clock;

  @Option(names = "--power-limit", paramLabel = "W", description = "Default: the stock limit.")
  @Nullable Double powerLimit;

  @Option(
      names = "--temperature",
      paramLabel = "C",
      description = "Default: the GPU's temperature under load.")
  @Nullable Double temperature;

  @Option(
      names = "--burst",
      description = "Price a short burst on a rested GPU, not the sustained rate.")
  boolean burst;

  @Option(
      names = "--signatures",
      paramLabel = "FILE",
      description = "Your measured signatures, as 'joulegraph calibrate' writes them.")
  @Nullable Path signatures;

  public @Mixin ContextOption contextOption = new ContextOption();

  public Target target() {
    return target(Optional::empty);
  }

  /** The one GPU given, or else that of the plan's first stage. */
  public Target target(Optional<PlanSettings> plan) {
    return target(
        () -> plan.flatMap(Planning::firstGpu).map(gpu -> new Target(gpu, OperatingPoint.DEFAULT)));
  }

  /** The one GPU given, or else the default one, whose operating point then fills in too. */
  public Target target(Supplier<Optional<Target>> defaults) {
    if (gpus.size() > 1) {
      throw new BadInputException(
          "--gpu is given more than once. Use 'joulegraph compare' for several GPUs.");
    }
    Optional<Target> stored = gpus.isEmpty() ? defaults.get() : Optional.empty();
    return stored
        .map(target -> target(target.gpu(), target.point(), target.regime()))
        .orElseGet(() -> targets().get(0));
  }

  /** Every GPU given; at least one. */
  public List<Target> targets() {
    if (gpus.isEmpty()) {
      throw new BadInputException(
          "no GPU is given. Add one, as in --gpu h100; 'joulegraph gpus' lists them.");
    }
    return gpus.stream()
        .map(gpu -> target(Target.gpu(gpu), OperatingPoint.DEFAULT, Regime.NULL))
        .toList();
  }

  private Target target(Gpu gpu, OperatingPoint defaults, Regime regime) {
    return new Target(
        gpu,
        new OperatingPoint(
            or(clock, defaults.clockMhz()),
            or(powerLimit, defaults.powerLimitWatts()),
            or(temperature, defaults.temperatureCelsius()),
            burst || defaults.burst()),
        Optional.ofNullable(signatures).map(SignatureLibrary::read),
        contextOption.regime().orElse(regime));
  }

  private static OptionalDouble or(@Nullable Double value, OptionalDouble fallback) {
    return value == null ? fallback : OptionalDouble.of(value);
  }
}
