package io.joulegraph.api;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.store.Annotating;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The energy of one pass of a model. Where {@link #isPartial} holds, every figure is a lower bound.
 */
public final class Estimate {
  private final Analysis analysis;

  Estimate(Analysis analysis) {
    this.analysis = analysis;
  }

  Analysis analysis() {
    return analysis;
  }

  public double energyJoules() {
    return totals().energyJoules();
  }

  /** Where the energy of one run lies, at the chosen confidence. */
  public Interval intervalJoules() {
    return analysis.intervalJoules();
  }

  /** Noise plus model error. */
  public double varianceJoules2() {
    return analysis.estimate().varianceJoules2();
  }

  public double seconds() {
    return totals().seconds();
  }

  /**
   * Static against dynamic energy, each uncertainty by itself, and the saving over another
   * estimate.
   */
  public Totals totals() {
    return analysis.estimate().totals();
  }

  /**
   * Multiply-accumulates of convolutions, matrix products, attention and recurrent cells.
   *
   * @throws ArithmeticException if a cluster runs more than 64 bits hold; see {@link #exactMacs}
   */
  public long macs() {
    return analysis.estimate().macs();
  }

  public BigInteger exactMacs() {
    return analysis.estimate().exactMacs();
  }

  /** Whether every GPU has the memory that it needs. */
  public boolean fits() {
    return analysis.fits();
  }

  /** The tasks of one iteration, with their devices, streams and times; empty without a plan. */
  public Optional<Schedule> schedule() {
    return analysis.plan().map(planned -> planned.estimate().schedule());
  }

  /** Weights plus the most that activations take at one time. */
  public long peakMemoryBytes() {
    return analysis.estimate().memory().peakBytes();
  }

  /**
   * The nodes that have a price, in execution order. Functions, branches and loops are opened up.
   */
  public List<Node> nodes() {
    return analysis.estimate().nodes().stream()
        .filter(NodeEstimate::isPriced)
        .map(Node::new)
        .toList();
  }

  /** The nodes whose work could not be counted. */
  public List<Unpriced> unpriced() {
    return analysis.estimate().unpriced().stream().map(Unpriced::new).toList();
  }

  public boolean isPartial() {
    return analysis.estimate().isPartial();
  }

  /** The share of the energy, from 0 to 1, whose signatures come from that source. */
  public double energyShare(Source source) {
    double joules = analysis.estimate().joulesBySource().getOrDefault(source, 0.0);
    return joules > 0 ? joules / energyJoules() : 0;
  }

  /** What was guessed, borrowed or extrapolated, in sentences. */
  public List<String> assumptions() {
    return analysis.assumptions();
  }

  /**
   * Writes the model with this estimate in its metadata, whole or not at all. The file may be the
   * input.
   */
  public void writeAnnotated(Path file) {
    Annotating.write(analysis, List.of(), file);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%s%.3g J (%.3g to %.3g) in %.3g s on %s",
        isPartial() ? "at least " : "",
        energyJoules(),
        intervalJoules().low(),
        intervalJoules().high(),
        seconds(),
        analysis.target().gpu().id());
  }

  /** One node, summed over all its executions. */
  public static final class Node {
    private final NodeEstimate estimate;

    private Node(NodeEstimate estimate) {
      this.estimate = estimate;
    }

    public String name() {
      return estimate.node().name();
    }

    public String operator() {
      return estimate.node().operator();
    }

    public double energyJoules() {
      return estimate.cost().energyJoules();
    }

    /** Noise plus model error. Nodes share model error, so their variances do not add up. */
    public double varianceJoules2() {
      return estimate.cost().varianceJoules2();
    }

    public double seconds() {
      return estimate.cost().seconds();
    }

    public long macs() {
      return estimate.cost().macs();
    }

    /** Where its signature comes from; empty for a node that runs no kernel. */
    public Optional<Source> source() {
      return Optional.ofNullable(estimate.cost().source());
    }
  }

  /** A node with no price. */
  public static final class Unpriced {
    private final NodeEstimate estimate;

    private Unpriced(NodeEstimate estimate) {
      this.estimate = estimate;
    }

    public String name() {
      return estimate.node().name();
    }

    public String operator() {
      return estimate.node().operator();
    }

    public String reason() {
      return estimate.because();
    }
  }
}
