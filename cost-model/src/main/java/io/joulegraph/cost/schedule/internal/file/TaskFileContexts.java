package io.joulegraph.cost.schedule.internal.file;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** What a task file says of context: each device's hardware, each task's trace and measurements. */
public final class TaskFileContexts {

  static final List<String> TASK_KEYS = List.of("type", "reads", "writes", "trace", "contexts");

  /** Lends its figures to a device of which the file says nothing. */
  private static final String STAND_IN = "a100-sxm-80gb";

  private static final List<String> CONTEXT_KEYS =
      TaskFileReader.keys("after", "beside", "overlap", Context.TEMPERATURE_C);

  private final Map<String, Stated> devices = new LinkedHashMap<>();
  private final Map<String, String> types = new HashMap<>();
  private final Map<String, Trace> traces = new HashMap<>();
  private final Map<String, Characterisation> characterised = new LinkedHashMap<>();

  private record Stated(Optional<Gpu> gpu, String node, Map<String, Double> figures) {}

  public void readDevice(String name, DocumentNode entry) {
    Optional<Gpu> gpu = entry.find("gpu").map(value -> value.parsed(Gpu::named));
    String node = entry.find("node").map(DocumentNode::text).orElse("");
    devices.put(name, new Stated(gpu, node, amounts(entry, "hardware", Mechanism::figures)));
  }

  /** Every task's type must be read before any task's contexts, which may name it. */
  public void readTrace(String name, DocumentNode entry) {
    types.put(name, entry.find("type").map(TaskFileReader::name).orElse(name));
    List<Trace.Access> accesses = new ArrayList<>();
    for (String key : List.of("reads", "writes")) {
      boolean writes = key.equals("writes");
      for (var buffer : entry.find(key).map(DocumentNode::entries).orElse(Map.of()).entrySet()) {
        accesses.add(
            new Trace.Access(buffer.getKey(), TaskFileReader.amount(buffer.getValue()), writes));
      }
    }
    traces.put(name, new Trace(accesses, amounts(entry, "trace", Mechanism::quantities)));
  }

  /**
   * Reads a task's measured contexts.
   *
   * @param signatures reads the components of one, with the task's own as defaults
   */
  void readContexts(
      String name,
      DocumentNode entry,
      Signature alone,
      Function<DocumentNode, Signature> signatures) {
    String type = requireNonNull(types.get(name));
    for (DocumentNode context : entry.listOrEmpty("contexts")) {
      context.allowOnly(CONTEXT_KEYS);
      Characterisation known = characterised.getOrDefault(type, Characterisation.of(type, alone));
      characterised.put(type, known.with(situation(context), signatures.apply(context)));
    }
  }

  private Situation situation(DocumentNode context) {
    Situation situation = new Situation(Context.NULL, types(context, "after"), List.of());
    Optional<DocumentNode> overlap = context.find("overlap");
    double share = overlap.map(DocumentNode::nonNegativeNumber).orElse(1.0);
    List<String> beside = types(context, "beside");
    if (overlap.isPresent() && (share > 1 || beside.isEmpty())) {
      throw overlap.get().mustBe("a share from 0 to 1 of the time spent with those in 'beside'");
    }
    for (String other : beside) {
      situation = situation.beside(other, share);
    }
    Optional<DocumentNode> celsius = context.find(Context.TEMPERATURE_C);
    if (celsius.isPresent()) {
      situation = situation.at(Context.NULL.with(Context.TEMPERATURE_C, celsius.get().number()));
    }
    if (situation.equals(Situation.ALONE)) {
      throw context.error(
          "say where this was measured: give 'after', 'beside' or 'temperature_c'.");
    }
    return situation;
  }

  /** A task's name stands for its type. */
  private List<String> types(DocumentNode context, String key) {
    List<String> named = new ArrayList<>();
    for (DocumentNode value : context.oneOrMore(key)) {
      String name = TaskFileReader.name(value);
      if (!types.containsKey(name) && !types.containsValue(name)) {
        Set<String> known = new TreeSet<>(types.keySet());
        known.addAll(types.values());
        throw value.error(NearestNames.unknown("task or type", name, known));
      }
      named.add(types.getOrDefault(name, name));
    }
    return named;
  }

  private static Map<String, Double> amounts(
      DocumentNode parent, String key, Function<Mechanism, Set<String>> keys) {
    Map<String, Double> amounts = new HashMap<>();
    Optional<DocumentNode> section = parent.find(key);
    if (section.isPresent()) {
      Set<String> known =
          new TreeSet<>(key.equals("hardware") ? Set.of(Hardware.CONTEXT_ERROR) : Set.of());
      Mechanism.installed().forEach(mechanism -> known.addAll(keys.apply(mechanism)));
      Map<String, DocumentNode> given = section.get().allowOnly(known).entries();
      given.forEach((name, value) -> amounts.put(name, TaskFileReader.amount(value)));
    }
    return amounts;
  }

  public InteractionGraph interactions() {
    return InteractionGraph.of(List.copyOf(characterised.values()));
  }

  public Activity activity(Task task) {
    Activity plain = Activity.of(task, traces.getOrDefault(task.name(), Trace.EMPTY));
    String type = types.getOrDefault(task.name(), task.name());
    return new Activity(task.name(), type, plain.signature(), plain.trace());
  }

  /**
   * The environment of the file's schedule.
   *
   * @param otherwise the GPU of each device that names none
   * @param notes takes a sentence for each thing that is assumed
   */
  public Environment environment(
      Schedule schedule, Optional<Gpu> otherwise, Consumer<String> notes) {
    Map<String, Double> joules = new HashMap<>(schedule.idleJoulesByDevice());
    Stream.concat(schedule.executions().stream(), schedule.transitions().stream())
        .forEach(each -> joules.merge(each.task().device(), each.energyJoules(), Double::sum));
    Map<String, Hardware> byDevice = new HashMap<>();
    for (Device device : schedule.devices()) {
      double watts =
          joules.getOrDefault(device.name(), 0.0)
              / device.replicas()
              / Math.max(Double.MIN_NORMAL, schedule.seconds());
      byDevice.put(device.name(), hardware(device.name(), otherwise, watts, notes));
    }
    return Environment.of(Hardware.named("device")).with(byDevice).with(interactions());
  }

  private Hardware hardware(
      String device, Optional<Gpu> otherwise, double meanWatts, Consumer<String> notes) {
    Stated stated = requireNonNull(devices.get(device));
    Optional<Gpu> gpu = stated.gpu().or(() -> otherwise);
    if (gpu.isEmpty() && stated.figures().isEmpty()) {
      gpu = Optional.of(Gpu.named(STAND_IN));
      notes.accept(
          "A device that names no gpu or hardware heats and caches like " + STAND_IN + ".");
    }
    Hardware base = gpu.map(Hardware::of).orElse(Hardware.named(device));
    Map<String, Double> figures = new HashMap<>(base.figures());
    figures.putAll(stated.figures());
    Hardware hardware = new Hardware(base.name(), stated.node(), figures);
    for (Mechanism mechanism :
        List.of(Mechanism.thermal(), Mechanism.cache(), Mechanism.powerDelivery())) {
      if (mechanism.enter(hardware, Context.NULL).isEmpty()) {
        notes.accept(
            "The "
                + mechanism.name()
                + " mechanism does not act where 'hardware' lacks its figures.");
      }
    }
    if (gpu.isEmpty()) {
      return hardware;
    }
    notes.accept(
        "The GPU's figures for heating, throttling and droop are priors, not measurements.");
    if (stated.figures().containsKey(Context.TEMPERATURE_C)) {
      return hardware;
    }
    notes.accept(
        "Without a temperature_c under 'hardware', the tasks count as measured in a loop of this schedule.");
    return ThermalMechanism.settlingAt(hardware, meanWatts);
  }
}
