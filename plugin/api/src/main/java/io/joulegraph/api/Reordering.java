package io.joulegraph.api;

import io.joulegraph.api.internal.decide.OrderStudy;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Verdict;
import java.nio.file.Path;
import java.util.List;

/**
 * The cheapest order of a model's nodes that was found; under a plan, the cheapest launch timing.
 */
public final class Reordering {
  private final OrderStudy study;

  Reordering(OrderStudy study) {
    this.study = study;
  }

  /** The model in that order, which is the given one if no other is cheaper. */
  public Estimate estimate() {
    return new Estimate(study.best().orElseThrow().analysis().get());
  }

  /** Against the model as given; never negative. */
  public Saving saving() {
    return study.best().orElseThrow().alternative().saving();
  }

  /** Undecided where the saving's interval spans zero, or some nodes are unpriced. */
  public Verdict verdict() {
    return study.best().orElseThrow().alternative().verdict();
  }

  /**
   * Writes the reordered model, or under a plan the plan file, whole or not at all.
   *
   * @return sentences on what was done to keep external data reachable
   */
  public List<String> write(Path file) {
    return study.write(file);
  }
}
