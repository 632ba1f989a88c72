package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Situation;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An element in a DAG.
 *
 * @param device its index among the stations
 * @param before the jobs that it waits for
 * @param measured the situation that its signature was characterised in, if it was
 */
public record SimulatedTask(
    Activity activity,
    int device,
    List<Integer> before,
    double delaySeconds,
    @Nullable Situation measured) {
  /** Streams that start together on the first device, one after another in the result. */
  public static List<SimulatedTask> ofStreams(List<List<Activity>> streams) {
    List<SimulatedTask> jobs = new ArrayList<>();
    for (List<Activity> stream : streams) {
      List<Integer> before = List.of();
      for (Activity activity : stream) {
        jobs.add(new SimulatedTask(activity, 0, before, 0, null));
        before = List.of(jobs.size() - 1);
      }
    }
    return jobs;
  }

  SimulatedTask characterised(Characterisation.Point point) {
    return new SimulatedTask(
        activity.withSignature(point.signature()), device, before, delaySeconds, point.situation());
  }

  boolean holdsAlready(Mechanism mechanism) {
    return measured != null && mechanism.isMeasuredBy(measured);
  }
}
