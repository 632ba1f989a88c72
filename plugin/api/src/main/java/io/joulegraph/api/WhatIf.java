package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.execute.price.StagePrices;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.pipeline.LoweredModel;
import io.joulegraph.passes.internal.transform.fusion.IncrementalPricer;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * Prices single changes to a model in microseconds, for a compiler's inner loop. Each answer is
 * against the model as given, by the measured signatures and the kernel model, at the clock that
 * the model sustains unchanged. Safe across threads.
 */
public final class WhatIf {
  private final IncrementalPricer changes;
  private final EstimateResult result;

  WhatIf(EstimateResult result) {
    if (result.iterations().size() > 1
        || result.plan().sizes().gpus() > 1
        || !result.first().isKernelSequence()) {
      throw new BadInputException(
          "A what-if prices one pass on one GPU. Leave the plan and requests(...) out, or call fuse().");
    }
    this.result = result;
    StagePrices prices = result.first().stages().get(0).prices();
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
    return changes.fuse(nodes).map(gain -> new Change(gain, result));
  }

  /** Runs another element in the place of a node's kernels. */
  public Change swap(String node, Element element) {
    return new Change(changes.swap(node, element), result);
  }

  /**
   * What a change saves; negative where it costs more. Its text has the verdict and the
   * assumptions.
   */
  public static final class Change {
    private final IncrementalPricer.Gain effect;
    private final EstimateResult given;

    private Change(IncrementalPricer.Gain effect, EstimateResult given) {
      this.effect = effect;
      this.given = given;
    }

    /**
     * All that the saving rests on, the gravest first: a model that does not fit, a precision that
     * the GPU lacks, unpriced nodes and so on. It is never empty, and takes far longer than the
     * saving does.
     */
    public List<String> assumptions() {
      Set<String> sentences = new LinkedHashSet<>();
      given.compiled().memoryWarning().ifPresent(sentences::add);
      // These kernels alone would sustain another clock. The model's own sentences tell of the real
      // one.
      GpuTarget hardware = given.first().stages().get(0).prices().hardware();
      KernelPrices alone = hardware.price(new Workload(effect.launches().get(), 0));
      alone.modelAssumptions().stream()
          .filter(each -> !each.contains(" clock"))
          .forEach(sentences::add);
      sentences.addAll(effect.assumptions().get());
      if (given.isPartial()) {
        sentences.add(
            "Some of the model's nodes are unpriced. The clock is found without them, and so is the noise of the saving.");
      }
      sentences.add(
          "The change is priced at the "
              + Math.round(given.prices().clockMhz())
              + " MHz that the model sustains without it, and without context. What it does to memory is not checked.");
      sentences.addAll(alone.libraryAssumptions());
      sentences.addAll(given.assumptions());
      return List.copyOf(sentences);
    }

    @Override
    public String toString() {
      Interval joules = saving().intervalJoules(given.confidence());
      String verdict = UserText.spelling(saving().verdict(given.confidence()));
      return (given.fits() ? "" : "does not fit in memory, but otherwise ")
          + String.format(
              Locale.ROOT,
              "%s: saves %.3g J (%.3g to %.3g) and %.3g s, assuming:\n  - %s",
              verdict,
              saving().joules(),
              joules.low(),
              joules.high(),
              savedSeconds(),
              String.join("\n  - ", assumptions()));
    }

    /**
     * In energy, with its interval and its verdict. Both hold only under the {@link #assumptions}.
     */
    public Saving saving() {
      return effect.saving();
    }

    public double savedSeconds() {
      return effect.seconds();
    }
  }
}
