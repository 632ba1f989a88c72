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
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An open schedule in arrays, with its tasks numbered in an order that can run. A choice gives each
 * task the index of one of its ways. Its energy is that of its ways and transitions, plus {@link
 * #idleWatts} for the whole makespan.
 */
public final class TradeoffProblem {
  /** Figures closer than this share differ by rounding alone. */
  public static final double ROUNDING = 1e-12;

  private static final int FEW_TASKS = 100;

  public final int size;
  public final int[][] before;

  /** What waits for each task. The makespan, numbered {@link #size}, waits where no task does. */
  public final int[][] after;

  /**
   * The waits are numbered in the order of {@link #after}; this is each task's first, then their
   * count.
   */
  public final int[] firstWait;

  public final double[] delay;
  public final int[] device;

  /** The task before each one on its stream, or -1. */
  final int[] previous;

  public final int[] streamOf;
  public final int[][] streams;

  /** Fastest first. */
  public final TaskOption[][] ways;

  /** The transition of each device; none where it has none or never needs it. */
  public final @Nullable TaskOption[] transition;

  public final double idleWatts;
  public final int points;

  /** Whether overlaps on some device can be illegal or share a static power that matters. */
  public final boolean entangled;

  public final boolean switches;

  /** The least that all transitions together can add, which is zero or negative. */
  public final double leastTransitionJoules;

  /** Each task's first option, or its fastest where another is better in every way. */
  public final int[] given;

  private final int[] written;

  public TradeoffProblem(TunableSchedule open) {
    ScheduleSpec spec = open.spec();
    TaskGraph graph = new TaskGraph(spec);
    size = graph.order.length;
    written = graph.order;
    int[] number = new int[size];
    IntStream.range(0, size).forEach(task -> number[written[task]] = task);
    before = new int[size][];
    delay = new double[size];
    device = new int[size];
    previous = new int[size];
    streamOf = new int[size];
    Map<Integer, List<Integer>> byStream = new LinkedHashMap<>();
    for (int task = 0; task < size; task++) {
      before[task] =
          Arrays.stream(graph.before[written[task]]).map(each -> number[each]).distinct().toArray();
      delay[task] = spec.tasks().get(written[task]).delaySeconds();
      device[task] = graph.device[written[task]];
      List<Integer> stream =
          byStream.computeIfAbsent(graph.stream[written[task]], first -> new ArrayList<>());
      previous[task] = stream.isEmpty() ? -1 : stream.get(stream.size() - 1);
      stream.add(task);
    }
    after = reversed(before);
    firstWait = new int[size + 1];
    for (int task = 0; task < size; task++) {
      firstWait[task + 1] = firstWait[task] + after[task].length;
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
    ways = new TaskOption[size][];
    transition = new TaskOption[streamsByDevice.size()];
    Map<String, Integer> pointNumbers = new HashMap<>();
    boolean anyEntangled = false;
    for (int each = 0; each < transition.length; each++) {
      listWays(open, spec.devices().get(each), streamsByDevice.get(each), pointNumbers);
      anyEntangled |= addTransition(spec, each, streamsByDevice.get(each));
    }
    entangled = anyEntangled;
    points = pointNumbers.size();
    switches = Arrays.stream(transition).anyMatch(Objects::nonNull);
    idleWatts =
        spec.devices().stream().mapToDouble(each -> each.replicas() * each.idleWatts()).sum();
    double least = 0;
    for (int task = 0; task < size; task++) {
      TaskOption change = transition[device[task]];
      least +=
          change == null
              ? 0
              : Math.min(
                  0, change.dynamicJoules() + Math.min(0, change.extraWatts()) * change.seconds());
      // Elsewhere a slower and dearer way may avoid a transition or move an overlap.
      if (change == null && !entangled) {
        ways[task] = undominated(ways[task]);
      }
    }
    leastTransitionJoules = least;
    given = new int[size];
    for (int task = 0; task < size; task++) {
      Option first = open.options().get(written[task]).get(0);
      for (int way = 0; way < ways[task].length; way++) {
        given[task] = ways[task][way].option() == first ? way : given[task];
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

  private void listWays(
      TunableSchedule open, Device on, List<int[]> itsStreams, Map<String, Integer> pointNumbers) {
    ToDoubleFunction<int[]> busy =
        tasks ->
            Arrays.stream(tasks)
                .mapToDouble(task -> open.options().get(written[task]).get(0).signature().seconds())
                .sum();
    int main =
        itsStreams.stream().max(Comparator.comparingDouble(busy)).map(tasks -> tasks[0]).orElse(-1);
    for (int[] stream : itsStreams) {
      for (int task : stream) {
        List<Option> options = open.options().get(written[task]);
        ways[task] = new TaskOption[options.size()];
        for (int way = 0; way < options.size(); way++) {
          String name = options.get(way).operatingPoint();
          int point =
              name.isEmpty()
                  ? TaskOption.ANY
                  : pointNumbers.computeIfAbsent(name, key -> pointNumbers.size());
          ways[task][way] = TaskOption.of(options.get(way), point, on, stream[0] == main);
        }
        Arrays.sort(ways[task], TaskOption::compareFastestFirst);
      }
    }
  }

  /** Returns whether the device is entangled. */
  private boolean addTransition(ScheduleSpec spec, int number, List<int[]> itsStreams) {
    BitSet itsPoints = new BitSet();
    int pointedStreams = 0;
    boolean aboveIdle = false;
    for (int[] stream : itsStreams) {
      boolean pointed = false;
      for (int task : stream) {
        for (TaskOption way : ways[task]) {
          aboveIdle |= way.extraWatts() != 0;
          if (way.point() != TaskOption.ANY) {
            pointed = true;
            itsPoints.set(way.point());
          }
        }
      }
      pointedStreams += pointed ? 1 : 0;
    }
    Device on = spec.devices().get(number);
    Term work = spec.transitions().get(on.name());
    if (work != null && itsPoints.cardinality() > 1) {
      Signature signature = TunableSchedule.signatureOf(work);
      TaskOption change =
          TaskOption.of(Option.of(Transitions.NAME, signature), TaskOption.ANY, on, true);
      transition[number] = change;
      aboveIdle |= change.extraWatts() != 0;
    }
    return itsStreams.size() > 1
        && (aboveIdle || (pointedStreams > 1 && itsPoints.cardinality() > 1));
  }

  private static TaskOption[] undominated(TaskOption[] sorted) {
    List<TaskOption> kept = new ArrayList<>();
    for (TaskOption way : sorted) {
      if (kept.isEmpty() || way.joules() < kept.get(kept.size() - 1).joules()) {
        kept.add(way);
      }
    }
    return kept.toArray(new TaskOption[0]);
  }

  /** When all that a task waits for has ended. */
  public double ready(int task, double[] end) {
    double ready = 0;
    for (int earlier : before[task]) {
      if (end[earlier] > ready) {
        ready = end[earlier];
      }
    }
    return ready;
  }

  public int waitBetween(int earlier, int later) {
    return firstWait[earlier] + Arrays.binarySearch(after[earlier], later);
  }

  /** Whether a single task is a large enough part of the whole for local changes to matter. */
  public boolean isSmall() {
    return size <= FEW_TASKS;
  }

  public double combinations() {
    return Arrays.stream(ways).mapToDouble(each -> each.length).reduce(1, (a, b) -> a * b);
  }

  /** The options of a choice, in the order that the tasks were written. */
  public List<Option> options(int[] choice) {
    Option[] options = new Option[size];
    for (int task = 0; task < size; task++) {
      options[written[task]] = ways[task][choice[task]].option();
    }
    return List.of(options);
  }
}
