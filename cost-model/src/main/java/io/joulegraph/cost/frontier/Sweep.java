package io.joulegraph.cost.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.frontier.internal.SweepNode;
import io.joulegraph.cost.frontier.internal.SweepSolver;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Option;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A term whose elements each have several options. It keeps them all until its frontier is asked
 * for, because an option that is dominated alone can be the best beside something slower.
 */
public final class Sweep {
  private static final int MOST_POINTS = 200_000;

  private final SweepNode root;

  private Sweep(SweepNode root) {
    this.root = root;
  }

  public static Sweep element(String name, List<Option> options) {
    if (options.isEmpty()) {
      throw new BadInputException("element " + UserText.quote(name) + " needs at least one option");
    }
    return new Sweep(SweepNode.element(name, options));
  }

  public static Sweep element(String name, Option... options) {
    return element(name, List.of(options));
  }

  /** Parts in sequence, each free to take its own operating point. */
  public static Sweep sequence(Sweep... parts) {
    return of(SweepNode.Kind.SEQUENCE, parts);
  }

  /** Parts on one device, which must agree on its operating point and its static power. */
  public static Sweep overlap(Sweep... parts) {
    return of(SweepNode.Kind.OVERLAP, parts);
  }

  /** Parts on different devices, each with its own operating point. */
  public static Sweep acrossDevices(Sweep... parts) {
    return of(SweepNode.Kind.ACROSS_DEVICES, parts);
  }

  private static Sweep of(SweepNode.Kind kind, Sweep... parts) {
    Require.atLeast("the number of parts", parts.length, 1);
    return new Sweep(SweepNode.of(kind, Arrays.stream(parts).map(part -> part.root).toList()));
  }

  /** This work on a device with its own idle draw and replicas. */
  public Sweep on(Device device) {
    return new Sweep(SweepNode.on(device, root));
  }

  /** Every point that no other matches in both time and energy, convex or not. */
  public Frontier frontier() {
    return solve(0, 0);
  }

  /** The exact frontier, or nothing if it or that of any part has more than that many points. */
  public Optional<Frontier> frontierOfAtMost(int points) {
    return solve(0, 0, points);
  }

  /**
   * The frontier with its doubtful neighbours: a way to run any part is dropped only when one that
   * is no slower has an energy interval wholly below its own.
   */
  public Frontier frontier(Confidence confidence) {
    return solve(confidence.multiplier(), 0);
  }

  /**
   * A frontier of fewer points, found without ever holding the exact one.
   *
   * @param errorBound such as 0.01; see {@link Frontier#errorBound}
   */
  public Frontier thinFrontier(double errorBound) {
    Require.nonNegative("the error bound", errorBound);
    return solve(0, errorBound);
  }

  private Frontier solve(double multiplier, double errorBound) {
    String tooMany =
        "the frontier has more than %s points; ask for a thin one, or a wider error bound";
    return solve(multiplier, errorBound, MOST_POINTS)
        .orElseThrow(() -> new BadInputException(tooMany.formatted(MOST_POINTS)));
  }

  private Optional<Frontier> solve(double multiplier, double errorBound, int mostPoints) {
    SweepSolver solver = new SweepSolver(multiplier, mostPoints);
    return solver
        .solve(root, errorBound)
        .map(candidates -> new Frontier(candidates, solver.choicesByLeaf(), errorBound));
  }
}
