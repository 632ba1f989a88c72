package io.joulegraph.passes.internal.routine;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.routine.Instruction.Run;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The work of one task. It ends when both streams have.
 *
 * @param hostOperators those that an eager host dispatches; 0 without one
 */
public record Routine(List<Instruction> instructions, long hostOperators) {
  public static Routine of(List<Run> runs) {
    return new Routine(List.copyOf(runs), 0);
  }

  public boolean isEmpty() {
    return instructions.isEmpty();
  }

  /** The kernels of both streams. */
  public List<Run> runs() {
    List<Run> runs = new ArrayList<>();
    for (Instruction instruction : instructions) {
      if (instruction instanceof Run run) {
        runs.add(run);
      } else if (instruction instanceof Instruction.Launch launch) {
        runs.addAll(launch.runs());
      }
    }
    return runs;
  }

  /** The collectives of each bucket of gradients, in order. */
  public List<List<Run>> buckets() {
    return instructions.stream()
        .filter(Instruction.Ready.class::isInstance)
        .map(each -> ((Instruction.Ready) each).runs())
        .toList();
  }

  /** See {@link Mix#workload}. */
  public Workload workload() {
    return new Mix().add(this, 1).workload();
  }

  /** Routines that share one power limit. */
  public static final class Mix {
    private final Map<Element, Long> counts = new LinkedHashMap<>();
    private long hostOperators;

    /** A routine that only runs beside others is added 0 times. */
    public Mix add(Routine routine, long times) {
      hostOperators =
          Math.addExact(hostOperators, Math.multiplyExact(routine.hostOperators, times));
      for (Instruction instruction : routine.instructions) {
        if (instruction instanceof Run run) {
          add(run, times);
        } else if (instruction instanceof Instruction.Launch launch) {
          launch.runs().forEach(run -> add(run, 0));
        }
      }
      return this;
    }

    private void add(Run run, long times) {
      counts.merge(run.element(), Math.multiplyExact(run.count(), times), Math::addExact);
    }

    /**
     * What runs beside computation adds no time in which the GPU could cool, so it has a count of
     * 0.
     */
    public Workload workload() {
      List<Launches> launches = new ArrayList<>(counts.size());
      counts.forEach((element, count) -> launches.add(new Launches(element, count)));
      return new Workload(launches, hostOperators);
    }
  }
}
