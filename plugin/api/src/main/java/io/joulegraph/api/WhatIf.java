package io.joulegraph.api;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.Element;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.transform.fusion.IncrementalPricer;
import java.util.List;
import java.util.Optional;

/**
 * Prices single changes to a model in microseconds, for a compiler's inner loop. Each answer is
 * against the model as given, by the kernel model, at the clock that the model sustains unchanged.
 * Safe across threads.
 */
public final class WhatIf {
  private final IncrementalPricer changes;

  WhatIf(Analysis analysis) {
    this.changes =
        new IncrementalPricer(
            analysis.program(),
            analysis.pipeline().rules(CustomOperators.installed()),
            analysis.prices(),
            analysis.estimate().totals());
  }

  /**
   * Runs the named nodes as one kernel. Views between them may be left out.
   *
   * @return empty where no kernel that we know can do their work, or where another node needs one
   *     of their results before the last of them
   */
  public Optional<Change> fuse(List<String> nodes) {
    return changes.fuse(nodes).map(Change::new);
  }

  /** Runs another element in the place of a node's kernels. */
  public Change swap(String node, Element element) {
    return new Change(changes.swap(node, element));
  }

  /** What a change saves; negative where it costs more. */
  public static final class Change {
    private final IncrementalPricer.Gain effect;

    private Change(IncrementalPricer.Gain effect) {
      this.effect = effect;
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
