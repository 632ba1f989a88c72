package io.joulegraph.cost.internal.tradeoff.problem;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.TaskGraph;
import io.joulegraph.cost.schedule.internal.Transitions;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The discrete time-cost trade-off problem in arrays, with the tasks numbered in topological order.
 * A choice gives each task the index of one of its options. Its energy is that of its options and
 * transitions, plus {@link #idleWatts} for the whole makespan.
 */
public final class TradeoffProblem {

  private static final int FEW_TASKS = 100;

  public final int size;

  /** Each task's predecessors. */
  public final int[][] before;

  /** Each task's successors. A task with none has the sink, which is numbered {@link #size}. */
  public final int[][] after;

  /**
   * Edges are numbered in the order of {@link #after}. This is each task's first, then their count.
   */
  public final int[] firstEdge;

  public final double[] delay;
  public final int[] device;

  /** The task before each one on its stream, or -1. */
  final int[] previous;

  public final int[] streamOf;
  public final int[][] streams;

  /** Fastest first. */
  public final TaskOption[][] options;

  /** The transition of each device; none where it has none or never needs it. */
  public final @Nullable TaskOption[] transition;

  /** The idle draw of all devices together. */
  public final double idleWatts;

  /** The number of distinct operating points. */
  public final int points;

  /**
   * Whether tasks that overlap on a device affect each other, so that their costs do not simply
   * add: they must agree on an operating point, or they share a static power above idle.
   */
  public final boolean hasOverlaps;

  public final boolean hasTransitions;

  /** The least that all transitions together can add, which is zero or negative. */
  public final double leastTransitionJoules;

  /** Each task's first option, or its fastest where the first is dominated. */
  public final int[] firstOptions;

  /** The time of each task's fastest option, and the energy of its cheapest. */
  public final double[] leastSeconds;

  public final double[] leastJoules;

  /** Each task's position in the schedule as it was given. */
  private final int[] specIndex;

  public TradeoffProblem(TunableSchedule schedule) {
    ScheduleSpec spec = schedule.spec();
    TaskGraph graph = new TaskGraph(spec);
    size = graph.order.length;
    specIndex = graph.order;
    int[] number = new int[size];
    IntStream.range(0, size).forEach(task -> number[specIndex[task]] = task);
    before = new int[size][];
    delay = new double[size];
    device = new int[size];
    previous = new int[size];
    streamOf = new int[size];
    Map<Integer, List<Integer>> byStream = new LinkedHashMap<>();
    for (int task = 0; task < size; task++) {
      int[] earlier = graph.before[specIndex[task]];
      before[task] = Arrays.stream(earlier).map(each -> number[each]).distinct().toArray();
      delay[task] = spec.tasks().get(specIndex[task]).delaySeconds();
      device[task] = graph.device[specIndex[task]];
      List<Integer> stream =
          byStream.computeIfAbsent(graph.stream[specIndex[task]], first -> new ArrayList<>());
      previous[task] = stream.isEmpty() ? -1 : stream.get(stream.size() - 1);
      stream.add(task);
    }
    after = reversed(before);
    firstEdge = new int[size + 1];
    for (int task = 0; task < size; task++) {
      firstEdge[task + 1] = firstEdge[task] + after[task].length;
    }
    streams =
        byStream.values().stream()
            .map(tasks -> tasks.stream().mapToInt(task -> task).toArray())
            .toArray(int[][]::new);
    List<List<int[]>> streamsByDevice = new ArrayList<>();
    spec.devices().forEach(each -> streamsByDevice.add(new ArrayList<>()));
    for (int stream = 0; stream < streams.length; stream++) {
      streamsByDevice.get(device[streams[stream][0]]).add(streams[stream]);
      for (int task : streams[stream]) {
        streamOf[task] = stream;
      }
    }
    options = new TaskOption[size][];
    transition = new TaskOption[streamsByDevice.size()];
    Map<String, Integer> pointNumbers = new HashMap<>();
    boolean anyOverlaps = false;
    for (int each = 0; each < transition.length; each++) {
      listOptions(schedule, spec.devices().get(each), streamsByDevice.get(each), pointNumbers);
      anyOverlaps |= addTransition(spec, each, streamsByDevice.get(each));
    }
    hasOverlaps = anyOverlaps;
    points = pointNumbers.size();
    hasTransitions = Arrays.stream(transition).anyMatch(Objects::nonNull);
    idleWatts =
        spec.devices().stream().mapToDouble(each -> each.replicas() * each.idleWatts()).sum();
    double least = 0;
    for (int task = 0; task < size; task++) {
      TaskOption change = transition[device[task]];
      if (change != null) {
        least +=
            Math.min(
                0, change.dynamicJoules() + Math.min(0, change.extraWatts()) * change.seconds());
      } else if (!hasOverlaps) {
        // Otherwise a dominated option may avoid a transition or move an overlap.
        options[task] = TaskOption.front(options[task]).toArray(new TaskOption[0]);
      }
    }
    leastTransitionJoules = least;
    firstOptions = new int[size];
    leastSeconds = new double[size];
    leastJoules = new double[size];
    for (int task = 0; task < size; task++) {
      leastSeconds[task] = options[task][0].seconds();
      leastJoules[task] = Double.POSITIVE_INFINITY;
      Option first = schedule.options().get(specIndex[task]).get(0);
      for (int option = 0; option < options[task].length; option++) {
        firstOptions[task] = options[task][option].source() == first ? option : firstOptions[task];
        leastJoules[task] = Math.min(leastJoules[task], options[task][option].joules());
      }
    }
  }

  private static int[][] reversed(int[][] before) {
    int[] counts = new int[before.length];
    Arrays.stream(before).flatMapToInt(Arrays::stream).forEach(task -> counts[task]++);
    int[][] after =
        Arrays.stream(counts)
            .mapToObj(count -> count == 0 ? new int[] {before.length} : new int[count])
            .toArray(int[][]::new);
    for (int task = before.length - 1; task >= 0; task--) {
      for (int earlier : before[task]) {
        after[earlier][--counts[earlier]] = task;
      }
    }
    return after;
  }

  private void listOptions(
      TunableSchedule schedule,
      Device owner,
      List<int[]> deviceStreams,
      Map<String, Integer> pointNumbers) {
    IntToDoubleFunction seconds =
        task -> schedule.options().get(specIndex[task]).get(0).signature().seconds();
    Comparator<int[]> byBusyTime =
        Comparator.comparingDouble(tasks -> Arrays.stream(tasks).mapToDouble(seconds).sum());
    int main = deviceStreams.stream().max(byBusyTime).map(tasks -> tasks[0]).orElse(-1);
    for (int[] stream : deviceStreams) {
      for (int task : stream) {
        List<Option> sources = schedule.options().get(specIndex[task]);
        options[task] = new TaskOption[sources.size()];
        for (int option = 0; option < sources.size(); option++) {
          String name = sources.get(option).operatingPoint();
          int point =
              name.isEmpty()
                  ? TaskOption.ANY
                  : pointNumbers.computeIfAbsent(name, key -> pointNumbers.size());
          options[task][option] =
              TaskOption.of(sources.get(option), point, owner, stream[0] == main);
        }
        Arrays.sort(options[task], TaskOption::compareFastestFirst);
      }
    }
  }

  /** Records the device's transition, and returns whether it makes {@link #hasOverlaps} true. */
  private boolean addTransition(ScheduleSpec spec, int number, List<int[]> deviceStreams) {
    BitSet devicePoints = new BitSet();
    int streamsWithPoints = 0;
    boolean aboveIdle = false;
    for (int[] stream : deviceStreams) {
      boolean hasPoint = false;
      for (int task : stream) {
        for (TaskOption option : options[task]) {
          aboveIdle |= option.extraWatts() != 0;
          if (option.point() != TaskOption.ANY) {
            hasPoint = true;
            devicePoints.set(option.point());
          }
        }
      }
      streamsWithPoints += hasPoint ? 1 : 0;
    }
    Device owner = spec.devices().get(number);
    Term work = spec.transitions().get(owner.name());
    if (work != null && devicePoints.cardinality() > 1) {
      Signature signature = TunableSchedule.signatureOf(work);
      TaskOption change =
          TaskOption.of(Option.of(Transitions.NAME, signature), TaskOption.ANY, owner, true);
      transition[number] = change;
      aboveIdle |= change.extraWatts() != 0;
    }
    return deviceStreams.size() > 1
        && (aboveIdle || (streamsWithPoints > 1 && devicePoints.cardinality() > 1));
  }

  /** When the last of a task's predecessors ends. */
  public double ready(int task, double[] end) {
    double ready = 0;
    for (int earlier : before[task]) {
      if (end[earlier] > ready) {
        ready = end[earlier];
      }
    }
    return ready;
  }

  public int edgeBetween(int earlier, int later) {
    return firstEdge[earlier] + Arrays.binarySearch(after[earlier], later);
  }

  /** Whether a single task is a large enough part of the whole for local changes to matter. */
  public boolean isSmall() {
    return size <= FEW_TASKS;
  }

  public double combinations() {
    return Arrays.stream(options).mapToDouble(each -> each.length).reduce(1, (a, b) -> a * b);
  }

  /** The options of a choice, in the order that the tasks were written. */
  public List<Option> chosenOptions(int[] choice) {
    Option[] sources = new Option[size];
    for (int task = 0; task < size; task++) {
      sources[specIndex[task]] = options[task][choice[task]].source();
    }
    return List.of(sources);
  }
}
