package io.joulegraph.cost.schedule;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.Require;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * Work placed on a device. It starts when its stream is free and all of {@code after} have ended.
 *
 * @param work a term for one device
 * @param stream tasks of one device and stream run in the order given; streams overlap
 * @param after the names of tasks on any device
 * @param delaySeconds how much later it starts than it could
 * @param operatingPoint names the device-wide settings that it needs; empty if any will do
 */
public record Task(
    String name,
    String device,
    Term work,
    String stream,
    List<String> after,
    double delaySeconds,
    String operatingPoint) {
  /** The stream of a task that names none. */
  public static final String DEFAULT_STREAM = "compute";

  public Task {
    after = List.copyOf(after);
    Require.nonNegative("a delay", delaySeconds);
  }

  public static Task of(String name, String device, Term work) {
    return new Task(name, device, work, DEFAULT_STREAM, List.of(), 0, "");
  }

  public static Task of(String name, String device, Signature signature) {
    return of(name, device, Term.leaf(name, signature));
  }

  /** This task, waiting for these too. */
  public Task after(String first, String... others) {
    List<String> all = new ArrayList<>(after);
    all.add(first);
    Collections.addAll(all, others);
    return new Task(name, device, work, stream, all, delaySeconds, operatingPoint);
  }

  public Task onStream(String other) {
    return new Task(name, device, work, other, after, delaySeconds, operatingPoint);
  }

  public Task delayed(double seconds) {
    return new Task(name, device, work, stream, after, seconds, operatingPoint);
  }

  public Task at(String point) {
    return new Task(name, device, work, stream, after, delaySeconds, point);
  }

  public Task withWork(Term other) {
    return new Task(name, device, other, stream, after, delaySeconds, operatingPoint);
  }
}
