package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.context.internal.simulation.ContextSolver;
import io.joulegraph.cost.context.internal.simulation.EventSimulation;
import io.joulegraph.cost.context.internal.simulation.SimulatedEvaluation;
import io.joulegraph.cost.context.internal.simulation.SimulatedTask;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Hardware, the mechanisms that act on it, and the interactions that have been measured there. It
 * is immutable and safe across threads.
 */
public final class Environment {
  private static final String DEVICE = "device0";

  private final Function<String, Hardware> hardware;
  private final List<Mechanism> mechanisms;
  private final InteractionGraph graph;

  private Environment(
      Function<String, Hardware> hardware, List<Mechanism> mechanisms, InteractionGraph graph) {
    this.hardware = hardware;
    this.mechanisms = List.copyOf(mechanisms);
    this.graph = graph;
  }

  /** Every device is this hardware, under {@link Mechanism#installed}. */
  public static Environment of(Hardware hardware) {
    return of(hardware, Mechanism.installed());
  }

  public static Environment of(Hardware hardware, List<Mechanism> mechanisms) {
    return new Environment(unused -> hardware, mechanisms, InteractionGraph.EMPTY);
  }

  /** The same, but the devices named here are other hardware. */
  public Environment with(Map<String, Hardware> byDevice) {
    Map<String, Hardware> own = Map.copyOf(byDevice);
    return new Environment(name -> own.getOrDefault(name, hardware.apply(name)), mechanisms, graph);
  }

  /** The same, with measured signatures in place of mechanisms wherever they apply. */
  public Environment with(InteractionGraph interactions) {
    return new Environment(hardware, mechanisms, interactions);
  }

  public List<Mechanism> mechanisms() {
    return mechanisms;
  }

  /** Elements one after another on one device. */
  public Evaluation sequence(List<Activity> elements, Regime regime) {
    return streams(List.of(elements), (solver, tasks) -> solver.run(tasks, regime, true));
  }

  /** The same from a given context, such as the exit context of earlier work. */
  public Evaluation sequence(List<Activity> elements, Context entry) {
    return overlap(List.of(elements), entry);
  }

  /** Streams that start together on one device. The result lists them one after another. */
  public Evaluation overlap(List<List<Activity>> streams, Context entry) {
    return streams(streams, (solver, tasks) -> solver.run(tasks, entry, true));
  }

  /** The energy of {@link #sequence} and nothing else, for searches that try many orders. */
  public double energyJoules(List<Activity> elements, Regime regime) {
    List<SimulatedTask> tasks = SimulatedTask.ofStreams(List.of(elements));
    return solver(List.of(device(tasks))).run(tasks, regime, false).energyJoules();
  }

  /**
   * Declares that these elements' signatures were taken in a loop of this very sequence, so that
   * its context is not counted twice. Another order or a cold start then costs only the difference.
   */
  public List<Activity> measuredInLoop(List<Activity> elements) {
    List<Trace> traces =
        streams(List.of(elements), (solver, tasks) -> solver.run(tasks, Regime.STEADY, true))
            .tracesMeasuredHere();
    return IntStream.range(0, elements.size())
        .mapToObj(index -> elements.get(index).withTrace(traces.get(index)))
        .toList();
  }

  /**
   * A DAG, each of whose tasks is one element. The result lists the tasks, then the transitions.
   *
   * @param elements gives each task its type and trace, as with {@link Activity#of(Task, Trace)}
   */
  public Evaluation evaluate(Schedule schedule, Function<Task, Activity> elements, Regime regime) {
    List<SimulatedTask> tasks = SimulatedTask.of(schedule, elements);
    return new SimulatedEvaluation(
        solver(schedule.devices()).run(tasks, regime, true), tasks, graph, () -> schedule);
  }

  private SimulatedEvaluation streams(
      List<List<Activity>> streams,
      BiFunction<ContextSolver, List<SimulatedTask>, EventSimulation> runner) {
    List<SimulatedTask> tasks = SimulatedTask.ofStreams(streams);
    Device device = device(tasks);
    return new SimulatedEvaluation(
        runner.apply(solver(List.of(device)), tasks), tasks, graph, () -> schedule(device, tasks));
  }

  private static Schedule schedule(Device device, List<SimulatedTask> tasks) {
    Schedule.Builder builder = Schedule.builder().device(device);
    int stream = 0;
    for (int index = 0; index < tasks.size(); index++) {
      Activity activity = tasks.get(index).activity();
      stream += tasks.get(index).before().isEmpty() ? 1 : 0;
      Term work = Term.leaf(activity.name(), activity.signature());
      builder.task(
          Task.of(activity.name() + "#" + (index + 1), DEVICE, work).onStream("stream" + stream));
    }
    return builder.build();
  }

  private static Device device(List<SimulatedTask> tasks) {
    return Device.of(
        DEVICE, tasks.isEmpty() ? 0 : tasks.get(0).activity().signature().staticWatts());
  }

  private ContextSolver solver(List<Device> devices) {
    return new ContextSolver(devices, hardware, mechanisms, graph);
  }
}
