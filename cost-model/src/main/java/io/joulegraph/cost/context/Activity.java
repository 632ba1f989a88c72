package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.schedule.Task;

/**
 * One run of an element, as mechanisms see it.
 *
 * @param type shared by all runs of the same work; interactions are recorded between types
 * @param signature alone, at the null context
 */
public record Activity(String name, String type, Signature signature, Trace trace) {
  /** An element that is its own type. */
  public static Activity of(String name, Signature signature, Trace trace) {
    return new Activity(name, name, signature, trace);
  }

  /** A kernel as these prices have it. Its type is the one that signature libraries use. */
  public static Activity of(Element element, Prices prices) {
    return of(ElementText.format(element), prices.signature(element), Trace.of(element, prices));
  }

  /** A task's whole work as one element. A leaf's name is its type. */
  public static Activity of(Task task, Trace trace) {
    return task.work() instanceof Term.Leaf leaf
        ? new Activity(task.name(), leaf.name(), leaf.signature(), trace)
        : of(task.name(), task.work().totals().signature(), trace);
  }

  public Activity withTrace(Trace other) {
    return new Activity(name, type, signature, other);
  }

  public Activity withSignature(Signature other) {
    return new Activity(name, type, other, trace);
  }

  /** The mean draw above static power, or 0 if it takes no time. */
  public double dynamicWatts() {
    return signature.seconds() > 0 ? signature.dynamicJoules() / signature.seconds() : 0;
  }
}
