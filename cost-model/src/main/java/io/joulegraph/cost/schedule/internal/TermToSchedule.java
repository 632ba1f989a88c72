package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.HeldDevice;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import io.joulegraph.cost.calculus.internal.TermFold;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Turns a term into tasks. It keeps its own stack, so that a deep term cannot overflow Java's. */
public final class TermToSchedule {
  private static final int MOST_TASKS = 1_000_000;

  private final TermEvaluator evaluator = new TermEvaluator();
  private final Deque<Runnable> steps = new ArrayDeque<>();
  private final List<Task> tasks = new ArrayList<>();
  private final Set<String> names = new HashSet<>();
  private int streams = 1;

  /**
   * Where a part runs.
   *
   * @param devices one for each device that the part holds
   * @param latest the tasks that it waits for, which it replaces with those that end it
   */
  private record Place(List<Device> devices, String stream, List<String> latest) {}

  public ScheduleSpec describe(Term root) {
    if (TermFold.<Double>over(root, TermFold::parts, TermToSchedule::size, new IdentityHashMap<>())
        > MOST_TASKS) {
      throw new BadInputException(
          "the term unrolls to more than "
              + MOST_TASKS
              + " steps; schedule its parts as composite tasks instead");
    }
    List<HeldDevice> heldDevices = evaluator.cost(root).heldDevices();
    List<String> deviceNames = HeldDevice.names(heldDevices);
    List<Device> devices = new ArrayList<>();
    for (HeldDevice held : heldDevices) {
      String name = deviceNames.get(devices.size());
      Device device = held.device();
      devices.add(device != null ? device : new Device(name, held.idleWatts(), 1, idleError(held)));
    }
    place(root, new Place(devices, Task.DEFAULT_STREAM, new ArrayList<>()));
    while (!steps.isEmpty()) {
      steps.pop().run();
    }
    return new ScheduleSpec(devices, tasks, List.of(), Map.of());
  }

  private static double size(Term term, List<Double> parts) {
    double size = Math.max(1, parts.stream().mapToDouble(each -> each).sum());
    return term instanceof Term.Repeat repeat ? size * repeat.count() : size;
  }

  private void place(Term term, Place place) {
    if (evaluator.cost(term).heldDevices().isEmpty()) {
      return;
    }
    if (term instanceof Term.Leaf || term instanceof Term.Idle) {
      String name = add(term, place.devices.get(0), place);
      place.latest.clear();
      place.latest.add(name);
      return;
    }
    List<Runnable> next = new ArrayList<>();
    if (term instanceof Term.Overlap || term instanceof Term.AcrossDevices) {
      inParallel(term, place, next);
    } else if (term instanceof Term.Timeline timeline) {
      next.add(() -> place(timeline.body(), place));
    } else {
      List<Term> parts =
          term instanceof Term.Repeat repeat
              ? Collections.nCopies((int) repeat.count(), repeat.body())
              : TermFold.parts(term);
      parts.forEach(part -> inSequence(term, part, place, next));
    }
    for (int i = next.size() - 1; i >= 0; i--) {
      steps.push(next.get(i));
    }
  }

  private void inSequence(Term whole, Term part, Place place, List<Runnable> next) {
    List<HeldDevice> heldDevices = evaluator.cost(whole).heldDevices();
    TermCost cost = evaluator.cost(part);
    int[] positions = HeldDevice.positions(cost.heldDevices(), heldDevices);
    List<Device> used = new ArrayList<>();
    for (int i = 0; i < positions.length; i++) {
      used.add(place.devices.get(positions[i]));
      if (cost.heldDevices().get(i).replicas() != heldDevices.get(positions[i]).replicas()) {
        throw new BadInputException(
            "a task runs on every replica of its device; put all the work of "
                + UserText.quote(used.get(i).name())
                + " on its timeline");
      }
    }
    List<String> pads = new ArrayList<>();
    next.add(
        () -> {
          for (int i = 0; i < heldDevices.size(); i++) {
            if (!used.contains(place.devices.get(i))) {
              pad(heldDevices.get(i), place.devices.get(i), cost.seconds(), place, pads);
            }
          }
          place(part, new Place(used, place.stream, place.latest));
        });
    next.add(() -> place.latest.addAll(pads));
  }

  private void inParallel(Term whole, Place place, List<Runnable> next) {
    boolean across = whole instanceof Term.AcrossDevices;
    double seconds = evaluator.cost(whole).seconds();
    Set<String> ends = new LinkedHashSet<>();
    int taken = 0;
    for (Term part : TermFold.parts(whole)) {
      TermCost cost = evaluator.cost(part);
      List<Device> devices =
          across
              ? List.copyOf(place.devices.subList(taken, taken + cost.heldDevices().size()))
              : place.devices;
      String stream = across || taken == 0 ? place.stream : "stream" + streams++;
      taken += cost.heldDevices().size();
      Place branch = new Place(devices, stream, new ArrayList<>(place.latest));
      next.add(() -> place(part, branch));
      next.add(
          () -> {
            ends.addAll(branch.latest);
            double waiting = seconds - cost.seconds();
            for (int i = 0; across && i < devices.size(); i++) {
              pad(cost.heldDevices().get(i), devices.get(i), waiting, branch, ends);
            }
          });
    }
    next.add(
        () -> {
          place.latest.clear();
          place.latest.addAll(ends);
        });
  }

  /** A wait needs an idle task only where the term's idle power is not the device's. */
  private void pad(
      HeldDevice held, Device device, double seconds, Place place, Collection<String> ends) {
    if (seconds > 0 && held.idleWatts() != device.idleWatts()) {
      ends.add(add(new Term.Idle(held.idleWatts(), seconds, idleError(held)), device, place));
    }
  }

  private List<Sensitivity> idleError(HeldDevice held) {
    return evaluator.factors().ofStaticPower(held.idleError());
  }

  private String add(Term work, Device device, Place place) {
    String name = work instanceof Term.Leaf leaf ? leaf.name() : "idle";
    while (!names.add(name)) {
      name += "#" + tasks.size();
    }
    tasks.add(new Task(name, device.name(), work, place.stream, place.latest, 0, ""));
    return name;
  }
}
