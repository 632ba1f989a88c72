package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.Situation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** Finds the entry contexts of a regime, and the characterised signatures that apply. */
public record ContextSolver(
    List<Device> devices,
    Function<String, Hardware> hardware,
    List<Mechanism> mechanisms,
    InteractionGraph graph) {
  private static final int MOST_LOOPS = 60;
  private static final int MOST_LOOKUPS = 4;
  private static final double SETTLED = 1e-5;

  /** The run in a regime. */
  public EventSimulation run(List<SimulatedTask> tasks, Regime regime, boolean recording) {
    if (regime == Regime.NULL) {
      return new ContextSolver(devices, hardware, List.of(), graph)
          .run(tasks, Context.NULL, recording);
    }
    return run(tasks, regime == Regime.COLD ? each -> cold() : this::steady, recording);
  }

  /** The run from one entry context on every device. */
  public EventSimulation run(List<SimulatedTask> tasks, Context entry, boolean recording) {
    return run(tasks, each -> Collections.nCopies(devices.size(), entry), recording);
  }

  /**
   * Gives each task the signature that was characterised in its situation. That changes the times,
   * and so the situations, so the lookup is repeated until it settles.
   */
  private EventSimulation run(
      List<SimulatedTask> tasks,
      Function<List<SimulatedTask>, List<Context>> entries,
      boolean recording) {
    Map<String, Characterisation> known = new HashMap<>();
    graph.signatures().forEach(signature -> known.putIfAbsent(signature.type(), signature));
    EventSimulation run =
        new EventSimulation(this, tasks, entries.apply(tasks), recording || !known.isEmpty());
    List<SimulatedTask> current = tasks;
    for (int round = 0; round < MOST_LOOKUPS && !known.isEmpty(); round++) {
      List<Situation> situations = RealisedSituations.of(run, graph);
      List<SimulatedTask> next = new ArrayList<>();
      for (SimulatedTask task : tasks) {
        Situation situation = situations.get(next.size());
        Characterisation measured = known.get(task.activity().type());
        next.add(
            measured == null ? task : measured.at(situation).map(task::characterised).orElse(task));
      }
      if (next.equals(current)) {
        break;
      }
      current = next;
      run = new EventSimulation(this, current, entries.apply(current), true);
    }
    return run;
  }

  private List<Context> cold() {
    List<Context> entries = new ArrayList<>();
    for (Device device : devices) {
      Hardware own = hardware.apply(device.name());
      Map<String, Double> variables = new LinkedHashMap<>();
      mechanisms.forEach(each -> variables.putAll(each.cold(own).variables()));
      entries.add(new Context(variables));
    }
    return entries;
  }

  /** Iterates to the fixed point at which each device's exit context is its entry context. */
  private List<Context> steady(List<SimulatedTask> tasks) {
    List<Context> entries = Collections.nCopies(devices.size(), Context.NULL);
    List<Context> lastEntries = entries;
    List<Context> lastExits = entries;
    for (int loop = 0; loop < MOST_LOOPS; loop++) {
      List<Context> exits =
          new EventSimulation(this, tasks, entries, false)
              .timelines.stream().map(DeviceTimeline::settled).toList();
      List<Context> next = new ArrayList<>();
      boolean settled = true;
      for (int device = 0; device < exits.size(); device++) {
        Context entry = entries.get(device);
        settled &= same(entry, exits.get(device));
        next.add(damped(lastEntries.get(device), lastExits.get(device), entry, exits.get(device)));
      }
      if (settled) {
        return exits;
      }
      lastEntries = entries;
      lastExits = exits;
      entries = next;
    }
    throw new BadInputException(
        "the loop has no steady state: its context still changes after "
            + MOST_LOOPS
            + " rounds. Check the hardware's figures, or use the cold context.");
  }

  private static boolean same(Context entry, Context exit) {
    return entry.variables().size() == exit.variables().size()
        && exit.variables().entrySet().stream()
            .allMatch(
                each ->
                    Math.abs(entry.get(each.getKey(), Double.NaN) - each.getValue())
                        <= SETTLED * Math.max(1, Math.abs(each.getValue())));
  }

  /** Wegstein's step, for a variable that overshoots as the temperature does under throttling. */
  private static Context damped(Context lastEntry, Context lastExit, Context entry, Context exit) {
    Map<String, Double> next = new LinkedHashMap<>(exit.variables());
    next.replaceAll(
        (name, value) -> {
          double from = entry.get(name, Double.NaN);
          double slope =
              (value - lastExit.get(name, Double.NaN)) / (from - lastEntry.get(name, Double.NaN));
          return slope < 0 && Double.isFinite(slope) ? from + (value - from) / (1 - slope) : value;
        });
    return new Context(next);
  }
}
