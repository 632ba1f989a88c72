package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.ir.Lazy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The work of one task, on a main stream and a side stream. It ends when both have. */
public final class StreamProgram {
  private final List<Instruction> instructions;
  private final long hostOperators;
  private final Lazy<Map<Element, Long>> counts = new Lazy<>(this::countElements);

  StreamProgram(List<Instruction> instructions, long hostOperators) {
    this.instructions = instructions;
    this.hostOperators = hostOperators;
  }

  public static StreamProgram of(List<Run> runs) {
    return new StreamProgram(List.copyOf(runs), 0);
  }

  public List<Instruction> instructions() {
    return instructions;
  }

  /** The operators that an eager host dispatches; 0 without one. */
  public long hostOperators() {
    return hostOperators;
  }

  public boolean isEmpty() {
    return instructions.isEmpty();
  }

  /** The collectives of each bucket of gradients, in order. */
  public List<List<Run>> buckets() {
    return instructions.stream()
        .filter(Instruction.Ready.class::isInstance)
        .map(each -> ((Instruction.Ready) each).runs())
        .toList();
  }

  public Workload workload() {
    return new WorkloadBuilder().add(this, 1).build();
  }

  /** A kernel on the side stream adds no time in which the GPU could cool, so it counts 0 times. */
  private Map<Element, Long> countElements() {
    Map<Element, Long> found = new LinkedHashMap<>();
    for (Instruction instruction : instructions) {
      if (instruction instanceof Run run) {
        found.merge(run.element(), run.count(), Math::addExact);
      } else if (instruction instanceof Instruction.Launch launch) {
        launch.runs().forEach(run -> found.putIfAbsent(run.element(), 0L));
      }
    }
    return found;
  }

  /** Adds up the programs that share one power limit. */
  public static final class WorkloadBuilder {
    private final Map<Element, Long> counts = new LinkedHashMap<>();
    private long hostOperators;

    /** A program that only runs beside others is added 0 times. */
    public WorkloadBuilder add(StreamProgram program, long times) {
      hostOperators =
          Math.addExact(hostOperators, Math.multiplyExact(program.hostOperators, times));
      program
          .counts
          .get()
          .forEach(
              (element, count) ->
                  counts.merge(element, Math.multiplyExact(count, times), Math::addExact));
      return this;
    }

    public Workload build() {
      List<Launches> launches = new ArrayList<>(counts.size());
      counts.forEach((element, count) -> launches.add(new Launches(element, count)));
      return new Workload(launches, hostOperators);
    }
  }
}
