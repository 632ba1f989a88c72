package io.joulegraph.cli.internal.option;

import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.passes.internal.budget.Quantity;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The limits of a budget. */
public final class BudgetOptions {
  @Option(
      names = "--max-energy",
      paramLabel = "ENERGY",
      description = "A budget for one pass, such as 2.5J, 250mJ or 0.5Wh.")
  @Nullable String energy;

  @Option(names = "--max-time", paramLabel = "TIME", description = "A budget such as 40ms.")
  @Nullable String time;

  @Option(
      names = "--max-power",
      paramLabel = "POWER",
      description = "A budget for the peak of all GPUs together, such as 600W.")
  @Nullable String power;

  @Option(
      names = "--max-layer-energy",
      paramLabel = "LAYER=E",
      description = "A budget for each layer that matches, as in 'encoder/layer.*=300mJ'.")
  List<String> layers = new ArrayList<>();

  public List<Limit> limits() {
    return Stream.of(
            whole(Quantity.ENERGY, energy),
            whole(Quantity.TIME, time),
            whole(Quantity.POWER, power),
            layers.stream().map(Limit::ofLayerEnergy))
        .flatMap(Function.identity())
        .toList();
  }

  private static Stream<Limit> whole(Quantity quantity, @Nullable String amount) {
    return amount == null ? Stream.empty() : Stream.of(new Limit(quantity, amount, ""));
  }
}
