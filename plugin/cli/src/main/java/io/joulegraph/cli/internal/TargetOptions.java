package io.joulegraph.cli.internal;

import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The GPU and its operating point. */
final class TargetOptions {
  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "The GPU, such as h100 (see 'joulegraph gpus'), or a GPU file. Required.")
  @Nullable String gpu;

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
      names = "--signatures",
      paramLabel = "FILE",
      description = "Your measured signatures, as 'joulegraph calibrate' writes them.")
  @Nullable Path signatures;

  Target target() {
    if (gpu == null) {
      throw new BadInputException(
          "no GPU is given. Add one, as in --gpu h100; 'joulegraph gpus' lists them.");
    }
    return new Target(
        Target.gpu(gpu),
        new OperatingPoint(optional(clock), optional(powerLimit), optional(temperature), false),
        Optional.ofNullable(signatures).map(SignatureLibrary::read));
  }

  private static OptionalDouble optional(@Nullable Double value) {
    return value == null ? OptionalDouble.empty() : OptionalDouble.of(value);
  }
}
