package io.joulegraph.cost.schedule.internal;

import java.util.Arrays;
import java.util.List;

/**
 * What the tasks of a schedule wait for, by their numbers.
 *
 * @param order one in which they can run
 * @param stream the first task of each one's stream
 */
public record Links(
    List<Integer> order, List<List<Integer>> before, List<Integer> device, List<Integer> stream) {
  /** Refuses cycles and unknown names as a schedule does. */
  public static Links of(Description description) {
    Dag dag = new Dag(description);
    return new Links(
        list(dag.order),
        Arrays.stream(dag.before).map(Links::list).toList(),
        list(dag.device),
        list(dag.stream));
  }

  private static List<Integer> list(int[] numbers) {
    return Arrays.stream(numbers).boxed().toList();
  }
}
