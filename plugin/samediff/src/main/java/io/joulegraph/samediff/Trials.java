package io.joulegraph.samediff;

import io.joulegraph.api.Estimate;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Saving;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.autodiff.samediff.optimize.OptimizationHelper;
import org.nd4j.autodiff.samediff.optimize.Optimizer;
import org.nd4j.autodiff.samediff.optimize.OptimizerSet;

/** Tries rewrites on a copy of a graph, and repeats on the graph itself those that save energy. */
final class Trials {
  /** A rewritten graph runs many times, so noise averages out and model error decides. */
  private static final long RUNS = 1_000_000;

  /** Rewrites can enable each other. As many rounds as GraphOptimizer makes. */
  private static final int ROUNDS = 3;

  private final SameDiff graph;
  private final OptimizationHelper helper;
  private final Function<SameDiff, Estimate> estimator;
  private final Consumer<String> log;
  private Estimate current;

  /** Has the graph's operators whenever it is present. */
  private @Nullable SameDiff copy;

  Trials(
      SameDiff graph,
      OptimizationHelper helper,
      Function<SameDiff, Estimate> estimator,
      Consumer<String> log) {
    this.graph = graph;
    this.helper = helper;
    this.estimator = estimator;
    this.log = log;
    this.current = estimator.apply(graph);
  }

  /** Returns whether the graph changed. */
  boolean run(List<OptimizerSet> sets) {
    int round = 0;
    while (round < ROUNDS && round(sets)) {
      round++;
    }
    return round > 0;
  }

  Estimate estimate() {
    return current;
  }

  private boolean round(List<OptimizerSet> sets) {
    boolean changed = false;
    for (OptimizerSet set : sets) {
      for (Optimizer optimizer : set.getOptimizers()) {
        for (String name : List.copyOf(graph.getOps().keySet())) {
          if (graph.getOps().containsKey(name) && saves(optimizer, name)) {
            apply(optimizer, graph, helper, name);
            current = estimator.apply(graph);
            changed = true;
          }
        }
      }
    }
    return changed;
  }

  private boolean saves(Optimizer optimizer, String name) {
    SameDiff trial = copy != null ? copy : graph.dup();
    copy = trial;
    String kind = optimizer.getClass().getName().replaceFirst(".*[.]", "");
    String subject = kind + " at '" + name + "'";
    Estimate after;
    try {
      if (!apply(optimizer, trial, new OptimizationHelper(trial, helper.getProperties()), name)) {
        return false;
      }
      copy = null;
      after = estimator.apply(trial);
    } catch (RuntimeException failure) {
      copy = null;
      log.accept(
          "Declined " + subject + ": it failed on a copy of the graph: " + failure.getMessage());
      return false;
    }
    // A rewrite that no estimate can see, such as dropping unused constants, leaves the copy fit
    // for use.
    if (after.energyJoules() == current.energyJoules()
        && LiveGraph.read(trial).nodes().equals(LiveGraph.read(graph).nodes())) {
      copy = trial;
    }
    if (current.isPartial() || after.isPartial()) {
      log.accept(
          "Declined " + subject + ": some operators are unpriced, so no saving can be shown.");
      return false;
    }
    Saving saving = after.totals().savingOver(current.totals());
    Interval interval = saving.intervalJoules(after.confidence(), RUNS);
    boolean saves = interval.low() > 0;
    String amount =
        String.format(
            Locale.ROOT, "%.3g J (%.3g to %.3g)", saving.joules(), interval.low(), interval.high());
    log.accept((saves ? "Applied " : "Declined ") + subject + ": it saves " + amount + ".");
    return saves;
  }

  private static boolean apply(
      Optimizer optimizer, SameDiff to, OptimizationHelper helper, String name) {
    return optimizer.checkAndApply(
        to, helper, to.getOps().get(name), to.getConstantArrays(), to.getVariablesArrays());
  }
}
