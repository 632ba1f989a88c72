package io.joulegraph.cost.schedule.internal;

import static io.joulegraph.cost.internal.text.UserText.quote;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.schedule.Task;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** The DAG of a schedule, with names resolved to indices and sorted topologically. */
public final class TaskGraph {
  private static final int LONGEST_CYCLE_SHOWN = 12;

  final ScheduleSpec spec;
  final List<Task> tasks;
  public final int[] device;

  /** The first task of each task's stream, which stands for that stream. */
  public final int[] stream;

  /** What each task waits for: its {@code after}, and the task before it on its stream. */
  public final int[][] before;

  /** A topological order. */
  public final int[] order;

  final Map<String, Integer> numbers = new HashMap<>();

  /** Refuses cycles, and names that are unknown or repeated. */
  public TaskGraph(ScheduleSpec spec) {
    this.spec = spec;
    tasks = spec.tasks();
    device = new int[tasks.size()];
    stream = new int[tasks.size()];
    before = new int[tasks.size()][];
    for (Task task : tasks) {
      if (numbers.put(task.name(), numbers.size()) != null) {
        throw spec.error(task, "two tasks are named " + quote(task.name()) + ". Rename one.");
      }
    }
    link(deviceNumbers());
    order = sorted();
  }

  private Map<String, Integer> deviceNumbers() {
    Map<String, Integer> devices = new HashMap<>();
    for (Device each : spec.devices()) {
      if (devices.put(each.name(), devices.size()) != null) {
        throw spec.error(each, "two devices are named " + quote(each.name()) + ". Rename one.");
      }
    }
    spec.transitions()
        .forEach((name, work) -> find(devices, name, work, "a transition is on unknown device"));
    return devices;
  }

  private void link(Map<String, Integer> devices) {
    // A record as the key would slow start-up, since its hashCode is generated on first use.
    Map<Map.Entry<Integer, String>, Integer> latest = new HashMap<>();
    for (int i = 0; i < tasks.size(); i++) {
      Task task = tasks.get(i);
      device[i] = find(devices, task.device(), task, "unknown device");
      Integer previous = latest.put(Map.entry(device[i], task.stream()), i);
      stream[i] = previous == null ? i : stream[previous];
      before[i] = new int[task.after().size() + (previous == null ? 0 : 1)];
      for (int j = 0; j < task.after().size(); j++) {
        before[i][j] = find(numbers, task.after().get(j), task, "'after' names unknown task");
      }
      if (previous != null) {
        before[i][task.after().size()] = previous;
      }
    }
  }

  int find(Map<String, Integer> known, String name, Object part, String problem) {
    Integer number = known.get(name);
    if (number == null) {
      String subject = part instanceof Task task ? "task " + quote(task.name()) + ": " : "";
      throw spec.error(
          part,
          subject + problem + " " + quote(name) + ". " + NearestNames.advice(name, known.keySet()));
    }
    return number;
  }

  /** A topological sort by depth-first search. An edge back into its path is a cycle. */
  private int[] sorted() {
    int[] sorted = new int[tasks.size()];
    int[] path = new int[tasks.size()];
    int[] followed = new int[tasks.size()];
    boolean[] done = new boolean[tasks.size()];
    int size = 0;
    for (int root = 0; root < tasks.size(); root++) {
      path[0] = root;
      for (int depth = done[root] ? -1 : 0; depth >= 0; ) {
        int task = path[depth];
        if (followed[task] == before[task].length) {
          done[task] = true;
          sorted[size++] = task;
          depth--;
          continue;
        }
        int next = before[task][followed[task]++];
        if (!done[next] && followed[next] > 0) {
          throw cycle(Arrays.stream(path, 0, depth + 1).dropWhile(each -> each != next).toArray());
        } else if (!done[next]) {
          path[++depth] = next;
        }
      }
    }
    return sorted;
  }

  private BadInputException cycle(int[] members) {
    StringJoiner text = new StringJoiner(" waits for ");
    for (int i = 0; i < Math.min(members.length, LONGEST_CYCLE_SHOWN); i++) {
      text.add(quote(tasks.get(members[i]).name()));
    }
    if (members.length > LONGEST_CYCLE_SHOWN) {
      text.add("...");
    }
    Task first = tasks.get(members[0]);
    return spec.error(
        first,
        "the tasks form a cycle: "
            + text.add(quote(first.name()))
            + ". Remove an 'after', or reorder the tasks: those of one stream run in the order listed.");
  }
}
