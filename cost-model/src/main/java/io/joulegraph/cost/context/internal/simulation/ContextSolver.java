package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Context;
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
import java.util.Optional;
import java.util.function.BiFunction;

/** Finds the entry contexts of a regime, and the characterised signatures that apply. */
public record ContextSolver(
    List<SimulatedDevice> stations, List<Mechanism> mechanisms, InteractionGraph graph) {
  private static final int MOST_LOOPS = 60;
  private static final int MOST_LOOKUPS = 4;
  private static final double SETTLED = 1e-5;

  /** The run in a regime. */
  public EventSimulation run(List<SimulatedTask> jobs, Regime regime, boolean recording) {
    if (regime == Regime.NULL) {
      return new ContextSolver(stations, List.of(), graph).run(jobs, Context.NULL, recording);
    }
    return characterised(
        jobs,
        recording,
        (each, record) -> simulate(each, regime == Regime.COLD ? cold() : steady(each), record));
  }

  /** The run from one entry context on every device. */
  public EventSimulation run(List<SimulatedTask> jobs, Context entry, boolean recording) {
    return characterised(
        jobs,
        recording,
        (each, record) -> simulate(each, Collections.nCopies(stations.size(), entry), record));
  }

  private EventSimulation simulate(
      List<SimulatedTask> jobs, List<Context> entries, boolean recording) {
    return new EventSimulation(jobs, stations, mechanisms, entries, recording);
  }

  /** A characterised signature moves the windows that chose it, so the choice is made again. */
  private EventSimulation characterised(
      List<SimulatedTask> jobs,
      boolean recording,
      BiFunction<List<SimulatedTask>, Boolean, EventSimulation> runner) {
    Map<String, Characterisation> known = new HashMap<>();
    graph.signatures().forEach(signature -> known.putIfAbsent(signature.type(), signature));
    EventSimulation run = runner.apply(jobs, recording || !known.isEmpty());
    List<SimulatedTask> current = jobs;
    for (int round = 0; round < MOST_LOOKUPS && !known.isEmpty(); round++) {
      List<Situation> situations = RealisedSituations.of(run, graph);
      List<SimulatedTask> next = new ArrayList<>();
      for (SimulatedTask job : jobs) {
        Situation situation = situations.get(next.size());
        next.add(
            Optional.ofNullable(known.get(job.activity().type()))
                .flatMap(signature -> signature.at(situation))
                .map(job::characterised)
                .orElse(job));
      }
      if (next.equals(current)) {
        break;
      }
      current = next;
      run = runner.apply(current, true);
    }
    return run;
  }

  private List<Context> cold() {
    List<Context> entries = new ArrayList<>();
    for (SimulatedDevice station : stations) {
      Map<String, Double> variables = new LinkedHashMap<>();
      mechanisms.forEach(each -> variables.putAll(each.cold(station.hardware()).variables()));
      entries.add(new Context(variables));
    }
    return entries;
  }

  private List<Context> steady(List<SimulatedTask> jobs) {
    List<Context> entries = Collections.nCopies(stations.size(), Context.NULL);
    List<Context> lastEntries = entries;
    List<Context> lastExits = entries;
    for (int loop = 0; loop < MOST_LOOPS; loop++) {
      List<Context> exits =
          simulate(jobs, entries, false).tracks.stream().map(DeviceState::settled).toList();
      List<Context> next = new ArrayList<>();
      boolean settled = true;
      for (int device = 0; device < exits.size(); device++) {
        settled &= same(entries.get(device), exits.get(device));
        next.add(
            damped(
                lastEntries.get(device),
                lastExits.get(device),
                entries.get(device),
                exits.get(device)));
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
