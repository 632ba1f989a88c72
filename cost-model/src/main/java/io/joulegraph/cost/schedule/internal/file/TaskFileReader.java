package io.joulegraph.cost.schedule.internal.file;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.schedule.Covariance;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.Transitions;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads the document of a task file, and remembers where each part was written. */
public final class TaskFileReader {
  static final int FORMAT_VERSION = 1;
  private static final double ROUNDING = 1e-9;

  /** Far beyond any measurement, and small enough that its square is finite. */
  private static final double LARGEST = 1e30;

  private static final List<String> SIGNATURE_KEYS =
      List.of("time_s", "dynamic_j", "energy_j", "static_w", "time_sd_s", "dynamic_sd_j");
  private static final List<String> OPTION_KEYS = keys("label", "operating_point");
  private static final List<String> TASK_KEYS =
      Stream.concat(
              keys("name", "device", "stream", "after", "delay_s", "operating_point", "options")
                  .stream(),
              TaskFileContexts.TASK_KEYS.stream())
          .toList();

  private final Map<String, Device> devices = new LinkedHashMap<>();
  private final List<Task> tasks = new ArrayList<>();
  private final List<Covariance> covariances = new ArrayList<>();
  private final Map<String, Term> transitions = new LinkedHashMap<>();
  private final Map<String, List<Option>> options = new LinkedHashMap<>();
  private final Map<String, DocumentNode> written = new HashMap<>();
  private final Map<Covariance, DocumentNode> writtenCovariances = new IdentityHashMap<>();
  private final TaskFileContexts contexts = new TaskFileContexts();
  private final String file;

  public TaskFileReader(DocumentNode root) {
    file = root.file();
    root.formatVersion(FORMAT_VERSION);
    root.allowOnly("format_version", "devices", "tasks", "covariances");
    someOf(root.get("devices")).forEach(this::readDevice);
    List<DocumentNode> entries = someOf(root.get("tasks"));
    for (DocumentNode entry : entries) {
      DocumentNode name = entry.allowOnly(TASK_KEYS).get("name");
      DocumentNode earlier = written.put(name(name), entry);
      if (earlier != null) {
        throw name.error(
            "a task named %s is already on line %s. Rename one."
                .formatted(UserText.quote(name(name)), earlier.line()));
      }
    }
    entries.forEach(entry -> contexts.readTrace(name(entry.get("name")), entry));
    entries.forEach(this::readTask);
    root.listOrEmpty("covariances").forEach(this::readCovariance);
  }

  /** The schedule of a task file, with every task's options. */
  public static TunableSchedule read(Path file) {
    return new TaskFileReader(Document.read(file)).schedule();
  }

  public TunableSchedule schedule() {
    return new TunableSchedule(
        new ScheduleSpec(
            List.copyOf(devices.values()), tasks, covariances, transitions, this::place),
        List.copyOf(options.values()));
  }

  public Map<String, List<Option>> options() {
    return Collections.unmodifiableMap(options);
  }

  public TaskFileContexts contexts() {
    return contexts;
  }

  private Optional<String> place(Object part) {
    DocumentNode value =
        part instanceof Task task ? written.get(task.name()) : writtenCovariances.get(part);
    return Optional.of(value == null ? file : value.place());
  }

  private void readDevice(DocumentNode entry) {
    entry.allowOnly("name", "static_w", "replicas", "transition", "gpu", "node", "hardware");
    String name = name(entry.get("name"));
    long replicas = entry.find("replicas").map(DocumentNode::positiveInt).orElse(1);
    Device device = Device.of(name, amount(entry.get("static_w"))).withReplicas(replicas);
    if (devices.put(name, device) != null) {
      throw entry.error("two devices are named " + UserText.quote(name) + ". Rename one.");
    }
    contexts.readDevice(name, entry);
    Optional<DocumentNode> transition = entry.find("transition");
    if (transition.isPresent()) {
      DocumentNode cost = transition.get().allowOnly(SIGNATURE_KEYS);
      transitions.put(name, Term.leaf(Transitions.NAME, signature(cost, cost, device)));
    }
  }

  private void readTask(DocumentNode entry) {
    String name = name(entry.get("name"));
    Device device =
        requireNonNull(devices.get(known(entry.get("device"), "device", devices.keySet())));
    List<String> after =
        entry.oneOrMore("after").stream()
            .map(each -> known(each, "task", written.keySet()))
            .toList();
    List<Option> own = readOptions(entry, device);
    options.put(name, own);
    contexts.readContexts(
        name, entry, own.get(0).signature(), context -> signature(context, entry, device));
    Term work = Term.leaf(name, own.get(0).signature());
    String stream = entry.find("stream").map(TaskFileReader::name).orElse(Task.DEFAULT_STREAM);
    double delay = entry.find("delay_s").map(TaskFileReader::amount).orElse(0.0);
    tasks.add(
        new Task(name, device.name(), work, stream, after, delay, own.get(0).operatingPoint()));
  }

  /** A key of the task is the default for each of its options. */
  private static List<Option> readOptions(DocumentNode task, Device device) {
    SIGNATURE_KEYS.forEach(key -> task.find(key).ifPresent(TaskFileReader::amount));
    Optional<DocumentNode> listed = task.find("options");
    Map<String, Option> options = new LinkedHashMap<>();
    for (DocumentNode entry : listed.map(TaskFileReader::someOf).orElse(List.of(task))) {
      if (listed.isPresent()) {
        entry.allowOnly(OPTION_KEYS);
      }
      String point = inherited(entry, task, "operating_point").map(TaskFileReader::name).orElse("");
      String numbered = "option " + (options.size() + 1);
      String label = entry.find("label").map(TaskFileReader::name).orElse(numbered);
      if (options.put(label, new Option(label, signature(entry, task, device), point)) != null) {
        throw entry.error(
            "two options of this task are labelled " + UserText.quote(label) + ". Relabel one.");
      }
    }
    return List.copyOf(options.values());
  }

  private static Signature signature(DocumentNode entry, DocumentNode defaults, Device device) {
    double watts =
        inherited(entry, defaults, "static_w")
            .map(TaskFileReader::amount)
            .orElse(device.idleWatts());
    double seconds =
        amount(inherited(entry, defaults, "time_s").orElseGet(() -> entry.get("time_s")));
    boolean ownEnergy = entry.find("dynamic_j").isPresent() || entry.find("energy_j").isPresent();
    DocumentNode holder = ownEnergy ? entry : defaults;
    Optional<DocumentNode> total = holder.find("energy_j");
    if (total.isPresent() == holder.find("dynamic_j").isPresent()) {
      throw entry.error(
          "give either 'dynamic_j' or 'energy_j'" + (total.isPresent() ? ", not both." : "."));
    }
    double joules =
        total.isPresent()
            ? dynamicPart(total.get(), watts * seconds)
            : amount(holder.get("dynamic_j"));
    return Signature.of(watts, seconds, joules)
        .withNoise(
            inherited(entry, defaults, "time_sd_s").map(TaskFileReader::amount).orElse(0.0),
            inherited(entry, defaults, "dynamic_sd_j").map(TaskFileReader::amount).orElse(0.0));
  }

  private static double dynamicPart(DocumentNode total, double staticJoules) {
    double joules = amount(total);
    if (joules < staticJoules * (1 - ROUNDING)) {
      throw total.mustBe(
          "at least its static energy, static_w times time_s = " + (float) staticJoules + " J");
    }
    return Math.max(0, joules - staticJoules);
  }

  private void readCovariance(DocumentNode entry) {
    entry.allowOnly("between", "time_s2", "dynamic_j2");
    List<DocumentNode> pair = entry.get("between").list();
    if (pair.size() != 2) {
      throw entry.error("'between' must name two tasks, such as [a, b].");
    }
    Covariance covariance =
        new Covariance(
            known(pair.get(0), "task", written.keySet()),
            known(pair.get(1), "task", written.keySet()),
            entry.find("time_s2").map(DocumentNode::number).orElse(0.0),
            entry.find("dynamic_j2").map(DocumentNode::number).orElse(0.0));
    covariances.add(covariance);
    writtenCovariances.put(covariance, entry);
  }

  private static Optional<DocumentNode> inherited(
      DocumentNode entry, DocumentNode defaults, String key) {
    Optional<DocumentNode> own = entry.find(key);
    return own.isPresent() ? own : defaults.find(key);
  }

  public static double amount(DocumentNode value) {
    double amount = value.nonNegativeNumber();
    if (amount > LARGEST) {
      throw value.mustBe("at most 1e30");
    }
    return amount;
  }

  public static String name(DocumentNode value) {
    String name = value.text().strip();
    if (name.isEmpty()) {
      throw value.mustBe("a name");
    }
    return name;
  }

  private static String known(DocumentNode value, String kind, Set<String> names) {
    String name = name(value);
    if (!names.contains(name)) {
      throw value.error(NearestNames.unknown(kind, name, names));
    }
    return name;
  }

  private static List<DocumentNode> someOf(DocumentNode list) {
    if (list.list().isEmpty()) {
      throw list.error("this list is empty. Add at least one entry.");
    }
    return list.list();
  }

  /** These keys and those of a signature. */
  static List<String> keys(String... own) {
    return Stream.concat(Arrays.stream(own), SIGNATURE_KEYS.stream()).toList();
  }
}
