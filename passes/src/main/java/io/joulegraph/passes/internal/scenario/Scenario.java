package io.joulegraph.passes.internal.scenario;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.List;

/** What is run, as a weighted list of executions of the model. */
public sealed interface Scenario {
  /** One inference pass or one training step, as the plan's mode says. */
  Scenario ONE_ITERATION = new OneIteration();

  /** The bindings of each execution, in order. One with a count of 0 only has to fit in memory. */
  List<Weighted<Bindings>> executions(Model model, Bindings given);

  /** Throws {@link ImpossiblePlan} if the scenario has no meaning under the plan. */
  default void check(Plan plan) {}

  default List<String> assumptions(Model model, Bindings given, Plan plan, Regime regime) {
    return List.of();
  }

  /** See {@link #ONE_ITERATION}. */
  record OneIteration() implements Scenario {
    @Override
    public List<Weighted<Bindings>> executions(Model model, Bindings given) {
      return List.of(new Weighted<>(given, 1));
    }
  }

  /** A static batch of equal requests to a decoder: the prefill, and then the decode steps. */
  record Requests(long promptTokens, long outputTokens) implements Scenario {
    public Requests {
      if (promptTokens < 1 || outputTokens < 1) {
        throw new BadInputException(
            "--prompt-tokens and --output-tokens go together, and each is at least 1.");
      }
    }

    @Override
    public List<Weighted<Bindings>> executions(Model model, Bindings given) {
      Decoder decoder = decoder(model, given);
      List<Weighted<Bindings>> all = new ArrayList<>();
      all.add(new Weighted<>(decoder.prefill(promptTokens), 1));
      for (DecodeSpan span : DecodeSpan.of(promptTokens, outputTokens, decoder.bends())) {
        all.add(new Weighted<>(decoder.decodeStep(span.cached()), span.steps()));
      }
      if (all.get(all.size() - 1).count() > 1) {
        // The last span is priced at its middle, but the cache is longest at its end.
        all.add(new Weighted<>(decoder.decodeStep(promptTokens + outputTokens - 2), 0));
      }
      return all;
    }

    /** The last token is returned, and never goes through the model. */
    private Decoder decoder(Model model, Bindings given) {
      return new Decoder(model, given, Math.addExact(promptTokens, outputTokens - 1));
    }

    @Override
    public void check(Plan plan) {
      if (plan.trains()) {
        throw new BadInputException(
            "serving is inference. Leave out mode: training, or --prompt-tokens and --output-tokens.");
      }
      if (outputTokens > 1 && plan.sizes().context() > 1) {
        throw new ImpossiblePlan(
            PlanKey.CONTEXT_PARALLEL_SIZE,
            "context_parallel_size cannot split a decoding step, which has one token. Use tensor_parallel_size, or --output-tokens 1 for the prompt alone.");
      }
    }

    @Override
    public List<String> assumptions(Model model, Bindings given, Plan plan, Regime regime) {
      List<String> sentences = new ArrayList<>(decoder(model, given).assumptions());
      sentences.add(
          "All requests of the batch start together; sampling and queueing are not counted.");
      if (plan.sizes().pipeline() > 1) {
        sentences.add(
            "The pipeline fills and drains for every token. A server that keeps it full idles less.");
      }
      if (regime == Regime.COLD && outputTokens > 1) {
        sentences.add(
            "Only the prefill starts cold. Decode steps are priced on a warm GPU, which leaks a little more.");
      }
      return sentences;
    }
  }
}
