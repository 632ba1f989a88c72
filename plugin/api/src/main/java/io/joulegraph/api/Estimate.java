package io.joulegraph.api;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.annotate.BudgetTerms;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.report.internal.estimate.EstimateReport;
import java.math.BigInteger;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The energy of one iteration of a model, or of a batch of requests. Where {@link #isPartial}
 * holds, every figure is a lower bound.
 */
public final class Estimate {
  private final EstimateResult result;

  Estimate(EstimateResult result) {
    this.result = result;
  }

  EstimateResult result() {
    return result;
  }

  public double energyJoules() {
    return totals().energyJoules();
  }

  /** Where the energy of one run lies, at the chosen confidence. */
  public Interval intervalJoules() {
    return result.intervalJoules();
  }

  /** Noise plus model error. */
  public double varianceJoules2() {
    return result.varianceJoules2();
  }

  public double seconds() {
    return totals().seconds();
  }

  /**
   * Static against dynamic energy, each uncertainty by itself, and the saving over another
   * estimate.
   */
  public Totals totals() {
    return result.totals();
  }

  /**
   * Multiply-accumulates of convolutions, matrix products, attention and recurrent cells.
   *
   * @throws ArithmeticException if a cluster runs more than 64 bits hold; see {@link #exactMacs}
   */
  public long macs() {
    return exactMacs().longValueExact();
  }

  public BigInteger exactMacs() {
    return result.breakdown().macs();
  }

  /** Whether every GPU has the memory that it needs. */
  public boolean fits() {
    return result.fits();
  }

  /**
   * The tasks of one iteration, with their devices, streams and times; empty without a plan. For
   * requests, those of the prefill.
   */
  public Optional<Schedule> schedule() {
    return result.request().hasPlan() ? Optional.of(result.first().schedule()) : Optional.empty();
  }

  /** The samples or requests that it serves, over all micro-batches and replicas. */
  public long samples() {
    return result.samples();
  }

  /** How sure its intervals are. */
  public Confidence confidence() {
    return result.confidence();
  }

  /** Weights plus the most that activations take at one time. */
  public long peakMemoryBytes() {
    return result.peakMemoryBytes();
  }

  /**
   * The nodes that have a price, in execution order. Functions, branches and loops are opened up.
   */
  public List<Node> nodes() {
    return result.breakdown().priced().stream().map(Node::new).toList();
  }

  /** The nodes whose work could not be counted. */
  public List<Unpriced> unpriced() {
    return result.breakdown().unpriced().stream().map(Unpriced::new).toList();
  }

  public boolean isPartial() {
    return result.isPartial();
  }

  /** The share of the energy, from 0 to 1, whose signatures come from that source. */
  public double energyShare(Source source) {
    double joules = result.breakdown().joulesBySource().getOrDefault(source, 0.0);
    return joules > 0 ? joules / energyJoules() : 0;
  }

  /** What was guessed, borrowed or extrapolated, in sentences. */
  public List<String> assumptions() {
    return result.assumptions();
  }

  /**
   * Writes the model with this estimate in its metadata, whole or not at all. The file may be the
   * input.
   */
  public void writeAnnotated(Path file) {
    annotated().write(file);
  }

  public AnnotatedModel annotated() {
    return new AnnotatedModel(result, BudgetTerms.NONE);
  }

  public Report report() {
    return new Report("estimate", new EstimateReport(result));
  }

  @Override
  public String toString() {
    Interval joules = intervalJoules();
    String energy =
        String.format(
            Locale.ROOT, "%.3g J (%.3g to %.3g)", energyJoules(), joules.low(), joules.high());
    String time = String.format(Locale.ROOT, "%.3g s", seconds());
    return (fits() ? "" : "does not fit in memory; if it did, ")
        + (isPartial() ? "at least " : "")
        + energy
        + " in "
        + time
        + " on "
        + result.gpuNames();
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
