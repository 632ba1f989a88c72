package io.joulegraph.cli.internal.option;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Serving;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.report.internal.estimate.RatesSection;
import io.joulegraph.report.internal.estimate.Section;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Whole requests to a decoder, and what queries cost. */
public final class ServingOptions {
  @Option(
      names = "--prompt-tokens",
      paramLabel = "N",
      description = "For a decoder with a KV cache: estimate whole requests.")
  @Nullable Long promptTokens;

  @Option(
      names = "--output-tokens",
      paramLabel = "N",
      description = "The tokens that each request generates.")
  @Nullable Long outputTokens;

  @Option(
      names = "--per-1000-queries",
      description = "Also give the watt-hours of 1,000 samples or requests.")
  boolean perThousand;

  @Option(
      names = "--price-per-kwh",
      paramLabel = "PRICE",
      description = "Also give their cost, in your currency.")
  @Nullable Double price;

  @Option(names = "--co2-per-kwh", paramLabel = "GRAMS", description = "Also give their CO2.")
  @Nullable Double co2;

  public boolean servesRequests() {
    return promptTokens != null || outputTokens != null;
  }

  public Optional<Serving> serve(
      LoadedModel model, Pipeline pipeline, Function<Pipeline, Analysis> run) {
    return servesRequests()
        ? Optional.of(
            Serving.of(
                model,
                pipeline,
                Objects.requireNonNullElse(promptTokens, 0L),
                Objects.requireNonNullElse(outputTokens, 0L),
                run))
        : Optional.empty();
  }

  public Optional<Section> rates(Analysis analysis, long queries) {
    return perThousand || price != null || co2 != null
        ? Optional.of(
            new RatesSection(
                analysis, queries, rate("--price-per-kwh", price), rate("--co2-per-kwh", co2)))
        : Optional.empty();
  }

  private static OptionalDouble rate(String option, @Nullable Double value) {
    if (value != null && !(value >= 0 && value < 1e12)) {
      throw new BadInputException(option + " is " + value + ". Give a rate from 0 up.");
    }
    return value == null ? OptionalDouble.empty() : OptionalDouble.of(value);
  }
}
