package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.execute.price.StagePrices;
import io.joulegraph.passes.internal.pipeline.LoweredModel;
import io.joulegraph.passes.internal.transform.fusion.IncrementalPricer;
import java.util.List;
import java.util.Optional;

/**
 * Prices single changes to a model in microseconds, for a compiler's inner loop. Each answer is
 * against the model as given, by the measured signatures and the kernel model, at the clock that
 * the model sustains unchanged. Safe across threads.
 */
public final class WhatIf {
  private final IncrementalPricer changes;

  private final StagePrices prices;

  WhatIf(EstimateResult result) {
    if (result.iterations().size() > 1
        || result.plan().sizes().gpus() > 1
        || !result.first().isKernelSequence()) {
      throw new BadInputException(
          "A what-if prices one pass on one GPU. Leave the plan and requests(...) out, or call fuse().");
    }
    prices = result.first().stages().get(0).prices();
    LoweredModel model = result.compiled().first().model().lowered();
    changes =
        new IncrementalPricer(
            model.program(), model.rules(), prices.kernelPrices(), result.totals());
  }

  /**
   * Runs the named nodes as one kernel. Views between them may be left out.
   *
   * @return empty where no kernel that we know can do their work, or where another node needs one
   *     of their results before the last of them
   */
  public Optional<Change> fuse(List<String> nodes) {
    return changes.fuse(nodes).map(gain -> new Change(gain, prices));
  }

  /** Runs another element in the place of a node's kernels. */
  public Change swap(String node, Element element) {
    return new Change(changes.swap(node, element), prices);
  }

  /** What a change saves; negative where it costs more. */
  public static final class Change {
    private final IncrementalPricer.Gain effect;

    private final StagePrices prices;

    private Change(IncrementalPricer.Gain effect, StagePrices prices) {
      this.effect = effect;
      this.prices = prices;
    }

    /**
     * What the prices of the new kernels rest on, such as a precision that the GPU lacks. This
     * takes far longer than the saving does.
     */
    public List<String> assumptions() {
      return prices.hardware().price(new Workload(effect.launches(), 0)).assumptions();
    }

    /** In energy, with its interval and its verdict. */
    public Saving saving() {
      return effect.saving();
    }

    public double savedSeconds() {
      return effect.seconds();
    }
  }
}
