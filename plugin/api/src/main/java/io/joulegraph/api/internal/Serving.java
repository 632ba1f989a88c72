package io.joulegraph.api.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanText;
import io.joulegraph.passes.internal.serving.Decoder;
import io.joulegraph.passes.internal.serving.PassSeries;
import io.joulegraph.passes.internal.serving.Stretch;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A batch of equal requests to a decoder.
 *
 * @param analysis of all the passes together
 * @param decode of the passes after the prompt's; absent where one token is asked for
 */
public record Serving(
    Analysis analysis,
    long requests,
    long promptTokens,
    long outputTokens,
    Totals prefill,
    Optional<Totals> decode) {
  /** {@code run} estimates one pass of the model. */
  public static Serving of(
      LoadedModel model,
      Pipeline pipeline,
      long promptTokens,
      long outputTokens,
      Function<Pipeline, Analysis> run) {
    if (promptTokens < 1 || outputTokens < 1) {
      throw new BadInputException(
          "--prompt-tokens and --output-tokens go together, and each is at least 1.");
    }
    return model.naming(
        () -> {
          Decoder decoder = Decoder.of(model.model().graph(), pipeline.bindings());
          Analysis first =
              run.apply(pipeline.withBindings(decoder.bind(pipeline.bindings(), promptTokens, 0)));
          if (first.plan().filter(planned -> planned.estimate().plan().trains()).isPresent()
              || first.target().regime() == Regime.COLD) {
            throw new BadInputException(
                "serving is inference on a busy GPU. Leave out mode: training and --context cold.");
          }
          Optional<Plan> plan = first.plan().map(planned -> planned.estimate().plan());
          if (outputTokens > 1 && plan.filter(used -> used.sizes().context() > 1).isPresent()) {
            throw new BadInputException(
                "context_parallel_size cannot split a decoding step, which has one token. Use tensor_parallel_size, or --output-tokens 1 for the prompt alone.");
          }
          List<PassSeries.Run> runs =
              new ArrayList<>(List.of(new PassSeries.Run(first.estimate(), 1)));
          Analysis last = first;
          for (Stretch stretch : Stretch.of(promptTokens, outputTokens)) {
            last =
                run.apply(
                    pipeline.withBindings(decoder.bind(pipeline.bindings(), 1, stretch.cached())));
            runs.add(new PassSeries.Run(last.estimate(), stretch.steps()));
          }
          List<String> assumptions =
              Stream.of(
                      List.of(
                          decoder.assumption(),
                          "All requests of the batch start together; sampling and queueing are not counted."),
                      plan.map(Serving::spread).orElse(List.of()),
                      caveats(first),
                      caveats(last))
                  .flatMap(List::stream)
                  .distinct()
                  .toList();
          Analysis whole =
              new Analysis(
                  model,
                  pipeline,
                  new Target(
                      first.gpu(),
                      first.target().point(),
                      first.target().signatures(),
                      first.target().regime()),
                  first.confidence(),
                  first.program(),
                  first.prices(),
                  new PassSeries(runs).estimate(assumptions),
                  Optional.empty(),
                  Optional.empty());
          return new Serving(
              whole,
              first.samples(),
              promptTokens,
              outputTokens,
              first.estimate().totals(),
              runs.size() == 1
                  ? Optional.empty()
                  : Optional.of(new PassSeries(runs.subList(1, runs.size())).totals()));
        });
  }

  private static List<String> spread(Plan plan) {
    String gpus = "Each pass runs as: " + PlanText.summary(plan) + ".";
    return plan.sizes().pipeline() == 1
        ? List.of(gpus)
        : List.of(
            gpus,
            "The pipeline fills and drains for every token. A server that keeps it full idles less.");
  }

  /** On one GPU the whole says for itself whether it fits. */
  private static List<String> caveats(Analysis pass) {
    return pass.plan().isPresent() ? pass.assumptions() : pass.estimate().assumptions();
  }

  public double joulesPerRequest() {
    return analysis.estimate().totals().energyJoules() / (double) requests;
  }

  /** The prompt's share included. */
  public double joulesPerOutputToken() {
    return joulesPerRequest() / (double) outputTokens;
  }
}
