package io.joulegraph.cost.calculus;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import io.joulegraph.cost.calculus.internal.TermFold;
import io.joulegraph.cost.calculus.internal.TermPrinter;
import io.joulegraph.cost.calculus.internal.TermSampler;
import io.joulegraph.cost.calculus.internal.UpperBound;
import java.util.List;
import java.util.function.Function;

/**
 * A schedule in operator form.
 *
 * <p>Every device that a term touches is held for its whole time. Work outside any {@link Timeline}
 * runs on the first device of the term around it, which idles at the static power of its last
 * element. Each occurrence of a leaf is an independent run.
 */
public sealed interface Term {
  static Leaf leaf(String name, Signature signature) {
    return new Leaf(name, signature, false);
  }

  static Idle idle(double staticWatts, double seconds) {
    return new Idle(staticWatts, seconds, List.of());
  }

  static Sequence sequence(Term... parts) {
    return new Sequence(List.of(parts));
  }

  static Overlap overlap(Term... parts) {
    return new Overlap(List.of(parts));
  }

  static AcrossDevices acrossDevices(Term... parts) {
    return new AcrossDevices(List.of(parts));
  }

  default Repeat repeat(long count) {
    return new Repeat(this, count);
  }

  default Composite named(String name) {
    return new Composite(name, this);
  }

  default Timeline on(Device device) {
    return new Timeline(device, this);
  }

  /**
   * Evaluates this term without context, in time proportional to its size as written.
   *
   * @throws BadInputException if elements overlap at different static powers, or a device is in two
   *     places at once
   */
  default Totals totals() {
    return new TermEvaluator().totals(this);
  }

  /** Draws whole runs, each with its own noise and model error. A seed always gives the same. */
  default Samples sample(int count, long seed) {
    return new TermSampler(this).sample(count, seed);
  }

  /** The same structure with each leaf replaced. A shared part is visited once. */
  default Term replaceLeaves(Function<Leaf, Term> replacement) {
    return TermFold.rewrite(
        this, term -> term instanceof Leaf leaf ? replacement.apply(leaf) : term);
  }

  /**
   * This term with every s, T and d raised to the top of its interval. By monotonicity, its energy
   * bounds every run whose elements all stay within theirs, unless a device idles at more than its
   * active static power.
   */
  default Term upperBound(Confidence confidence) {
    return new UpperBound(List.of(this), confidence).of(this);
  }

  /**
   * The term as text, such as {@code norm ; (attention | all_reduce)}. Each composite appears by
   * name and is defined on a further line.
   */
  default String formula() {
    return TermPrinter.print(this);
  }

  /**
   * One element.
   *
   * @param inContext whether the signature was characterised at the context where it runs, so that
   *     it adds nothing to the bias bound
   */
  record Leaf(String name, Signature signature, boolean inContext) implements Term {}

  /**
   * A fixed period in which a ready device runs nothing.
   *
   * @param modelError the error of the draw; only each sensitivity's static power counts
   */
  record Idle(double staticWatts, double seconds, List<Sensitivity> modelError) implements Term {
    public Idle {
      Require.nonNegative("idle power", staticWatts);
      Require.nonNegative("idle time", seconds);
      modelError = List.copyOf(modelError);
    }
  }

  /** Parts that run one after another, written {@code a ; b}. */
  record Sequence(List<Term> parts) implements Term {
    public Sequence {
      parts = List.copyOf(parts);
    }
  }

  /** Parts that start together on one device and share its static power, written {@code a | b}. */
  record Overlap(List<Term> parts) implements Term {
    public Overlap {
      parts = List.copyOf(parts);
    }
  }

  /** Parts that start together on different devices, which idle until all end: {@code a || b}. */
  record AcrossDevices(List<Term> parts) implements Term {
    public AcrossDevices {
      parts = List.copyOf(parts);
    }
  }

  /** A sequence of {@code count} runs of one term. */
  record Repeat(Term body, long count) implements Term {
    public Repeat {
      Require.atLeast("a repeat count", count, 0);
    }
  }

  /** A composition under a name. It is an element that keeps its term. */
  record Composite(String name, Term body) implements Term {}

  /** What each replica of a device runs. It ends when the slowest replica does. */
  record Timeline(Device device, Term body) implements Term {}
}
