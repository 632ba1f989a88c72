package io.joulegraph.passes.internal.annotate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanWriter;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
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
          "prompt_tokens",
          "output_tokens",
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
    return budget(model).limits().isEmpty()
        ? Optional.empty()
        : Optional.of(new StoredSettings(model));
  }

  public static BudgetTerms budget(LoadedModel model) {
    StoredSettings stored = new StoredSettings(model);
    return stored.reading(() -> BudgetTerms.ofLines(stored.lines("budget")));
  }

  /**
   * The keys for an estimate, without the prefix. Lists have one item a line, and empty ones are
   * left out.
   */
  static Map<String, String> keys(EstimateResult result, BudgetTerms budget) {
    Map<String, String> keys = new LinkedHashMap<>();
    EstimateRequest request = result.request();
    BindingText bindings = BindingText.of(request.bindings());
    OperatingPoint point = request.point();
    keys.put("gpu", result.gpu().id());
    keys.put("dimensions", String.join("\n", bindings.dimensions()));
    putLines(keys, "shapes", bindings.shapes());
    putLines(keys, "values", bindings.values());
    putLines(keys, "trip_counts", bindings.tripCounts());
    keys.put("dtype", request.options().dtype().label());
    keys.put("runtime", request.options().runtime().name());
    if (request.regime() != Regime.NULL) {
      keys.put("context", UserText.spelling(request.regime()));
    }
    if (request.hasPlan()) {
      keys.put("plan", PlanWriter.json(result.plan()));
    }
    if (request.scenario() instanceof Scenario.Requests requests) {
      keys.put("prompt_tokens", Long.toString(requests.promptTokens()));
      keys.put("output_tokens", Long.toString(requests.outputTokens()));
    }
    if (point.burst()) {
      keys.put("load", BURST);
    }
    point.clockMhz().ifPresent(value -> keys.put("set_clock_mhz", Annotator.number(value)));
    point
        .powerLimitWatts()
        .ifPresent(value -> keys.put("set_power_limit_w", Annotator.number(value)));
    point
        .temperatureCelsius()
        .ifPresent(value -> keys.put("set_temperature_c", Annotator.number(value)));
    putLines(keys, "budget", budget.lines());
    return keys;
  }

  private static void putLines(Map<String, String> keys, String key, List<String> items) {
    if (!items.isEmpty()) {
      keys.put(key, String.join("\n", items));
    }
  }

  /** Whether the estimate was made at these very settings. */
  public boolean describes(EstimateResult result) {
    Map<String, String> keys = keys(result, BudgetTerms.NONE);
    return Stream.concat(keys.keySet().stream(), OPTIONAL_KEYS.stream())
        .allMatch(key -> text(key).orElse("").equals(keys.getOrDefault(key, "")));
  }

  /**
   * The request with these settings. Its own bindings and plan stay, and so does its GPU, with that
   * GPU's operating point and context.
   */
  public EstimateRequest applyTo(EstimateRequest given) {
    return reading(() -> applied(given));
  }

  private EstimateRequest applied(EstimateRequest given) {
    Bindings stored =
        new BindingText(lines("dimensions"), lines("shapes"), lines("values"), lines("trip_counts"))
            .over(Bindings.NONE);
    CompileOptions options =
        CompileOptions.DEFAULT
            .with(BindingText.of(given.bindings()).over(stored))
            .with(text("dtype").map(Dtype::named).orElse(Dtype.OWN))
            .with(text("runtime").map(RuntimeProfile::named).orElse(RuntimeProfile.GRAPH));
    EstimateRequest request = given.with(options);
    if (text("prompt_tokens").isPresent()) {
      long prompt = (long) number("prompt_tokens").orElse(0);
      long output = (long) number("output_tokens").orElse(0);
      request = request.with(new Scenario.Requests(prompt, output));
    }
    if (!given.plan().isGiven() && text("plan").isPresent()) {
      request = request.with(PlanSettings.of(Document.parse(text("plan").get(), PREFIX + "plan")));
    }
    if (given.gpu().isEmpty() && text("gpu").isPresent()) {
      request = request.with(point()).with(text("context").map(Regime::named).orElse(Regime.NULL));
      return request.plan().values().containsKey(PlanKey.STAGE_GPUS)
          ? request
          : request.with(Gpu.named(text("gpu").get()));
    }
    return request;
  }

  private OperatingPoint point() {
    return new OperatingPoint(
        number("set_clock_mhz"),
        number("set_power_limit_w"),
        number("set_temperature_c"),
        text("load").equals(Optional.of(BURST)));
  }

  private OptionalDouble number(String key) {
    OptionalDouble number = UserText.number(text(key).orElse(""));
    if (number.isEmpty() && text(key).isPresent()) {
      throw new BadInputException(
          PREFIX + key + " is " + UserText.quote(text(key).get()) + ", not a number.");
    }
    return number;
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
            "format version %s is newer than this joulegraph's %s. Upgrade joulegraph."
                .formatted(version, FORMAT_VERSION));
      }
      return read.get();
    } catch (BadInputException e) {
      throw new BadInputException(model.file() + ", in its annotations: " + e.getMessage(), e);
    }
  }
}
