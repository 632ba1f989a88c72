package io.joulegraph.api.internal.store;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanText;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The settings and the budget in a model's annotations. A budget means something only at the
 * settings that it was made for, so both are stored, and are read back together.
 */
public final class StoredSettings {
  public static final String PREFIX = "joulegraph.";
  static final int FORMAT_VERSION = 1;

  private static final String BURST = "burst";
  private static final List<String> OPTIONAL_KEYS =
      List.of(
          "shapes",
          "values",
          "trip_counts",
          "context",
          "plan",
          "load",
          "set_clock_mhz",
          "set_power_limit_w",
          "set_temperature_c");

  private final LoadedModel model;

  private StoredSettings(LoadedModel model) {
    this.model = model;
  }

  /** The settings of the model's budget; empty if it stores none. */
  public static Optional<StoredSettings> ofBudget(LoadedModel model) {
    return budget(model).isEmpty() ? Optional.empty() : Optional.of(new StoredSettings(model));
  }

  public static List<Limit> budget(LoadedModel model) {
    StoredSettings stored = new StoredSettings(model);
    return stored.reading(() -> stored.lines("budget").stream().map(Limit::ofLine).toList());
  }

  /**
   * The keys for an analysis, without the prefix. Lists have one item a line, and empty ones are
   * left out.
   */
  static Map<String, String> keys(Analysis analysis, List<Limit> limits) {
    Map<String, String> keys = new LinkedHashMap<>();
    BindingText bindings = BindingText.of(analysis.pipeline().bindings());
    OperatingPoint point = analysis.target().point();
    keys.put("gpu", analysis.target().gpu().id());
    keys.put("dimensions", String.join("\n", bindings.dimensions()));
    BiConsumer<String, List<String>> list =
        (key, items) -> {
          if (!items.isEmpty()) {
            keys.put(key, String.join("\n", items));
          }
        };
    list.accept("shapes", bindings.shapes());
    list.accept("values", bindings.values());
    list.accept("trip_counts", bindings.tripCounts());
    keys.put("dtype", analysis.pipeline().dtype().label());
    keys.put("runtime", analysis.pipeline().runtime().label());
    if (analysis.target().regime() != Regime.NULL) {
      keys.put("context", UserText.spelling(analysis.target().regime()));
    }
    analysis
        .plan()
        .ifPresent(planned -> keys.put("plan", PlanText.json(planned.estimate().plan())));
    if (point.burst()) {
      keys.put("load", BURST);
    }
    point.clockMhz().ifPresent(value -> keys.put("set_clock_mhz", Annotating.number(value)));
    point
        .powerLimitWatts()
        .ifPresent(value -> keys.put("set_power_limit_w", Annotating.number(value)));
    point
        .temperatureCelsius()
        .ifPresent(value -> keys.put("set_temperature_c", Annotating.number(value)));
    list.accept(
        "budget",
        Limit.merged(budget(analysis.model()), limits).stream().map(Limit::line).toList());
    return keys;
  }

  /** Whether the analysis was made at these very settings. */
  public boolean describes(Analysis analysis) {
    Map<String, String> keys = keys(analysis, List.of());
    return Stream.concat(keys.keySet().stream(), OPTIONAL_KEYS.stream())
        .allMatch(
            key -> key.equals("budget") || text(key).orElse("").equals(keys.getOrDefault(key, "")));
  }

  public Pipeline pipeline() {
    return reading(
        () ->
            Pipeline.DEFAULT
                .withBindings(
                    new BindingText(
                            lines("dimensions"),
                            lines("shapes"),
                            lines("values"),
                            lines("trip_counts"))
                        .over(Bindings.NONE))
                .withDtype(text("dtype").map(Dtype::named).orElse(Dtype.OWN))
                .withRuntime(text("runtime").map(RuntimeKind::named).orElse(RuntimeKind.GRAPH)));
  }

  /** Empty where no plan is stored. */
  public Optional<PlanSettings> plan() {
    return reading(
        () -> text("plan").map(text -> PlanSettings.of(Document.parse(text, PREFIX + "plan"))));
  }

  /** Empty where no GPU is stored. */
  public Optional<Target> target() {
    return reading(
        () ->
            text("gpu")
                .map(
                    gpu ->
                        new Target(Gpu.named(gpu), point())
                            .in(text("context").map(Regime::named).orElse(Regime.NULL))));
  }

  private OperatingPoint point() {
    return new OperatingPoint(
        number("set_clock_mhz"),
        number("set_power_limit_w"),
        number("set_temperature_c"),
        text("load").equals(Optional.of(BURST)));
  }

  private OptionalDouble number(String key) {
    return text(key)
        .map(
            text ->
                OptionalDouble.of(
                    UserText.number(text)
                        .orElseThrow(
                            () ->
                                new BadInputException(
                                    PREFIX
                                        + key
                                        + " is "
                                        + UserText.quote(text)
                                        + ", not a number."))))
        .orElse(OptionalDouble.empty());
  }

  private List<String> lines(String key) {
    return text(key).stream().flatMap(String::lines).filter(line -> !line.isBlank()).toList();
  }

  private Optional<String> text(String key) {
    return Optional.ofNullable(model.model().metadata().get(PREFIX + key));
  }

  private <T> T reading(Supplier<T> read) {
    try {
      String version = text("format_version").orElse("1");
      if (UserText.integer(version).orElse(0) > FORMAT_VERSION) {
        throw new BadInputException(
            "format version "
                + version
                + " is newer than this joulegraph's "
                + FORMAT_VERSION
                + ". Upgrade joulegraph.");
      }
      return read.get();
    } catch (BadInputException e) {
      throw new BadInputException(model.file() + ", in its annotations: " + e.getMessage(), e);
    }
  }
}
