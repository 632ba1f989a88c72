package io.joulegraph.cli.internal.option;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.PlanOption;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The settings of an estimate. Every command that reads a model takes them all. */
public final class SettingOptions {
  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "The GPU, such as h100 (see 'joulegraph gpus'), or a GPU file. Required.")
  List<String> gpus = new ArrayList<>();

  @Option(
      names = "--clock",
      paramLabel = "MHZ",
      description = "The highest clock; the power limit may lower it. Default: the boost clock.")
  @Nullable Double clock;

  @Option(names = "--power-limit", paramLabel = "W", description = "Default: the stock limit.")
  @Nullable Double powerLimit;

  @Option(
      names = "--temperature",
      paramLabel = "C",
      description = "Default: the GPU's temperature under load.")
  @Nullable Double temperature;

  @Option(
      names = "--burst",
      description = "Price a short burst on a rested GPU, not the sustained rate.")
  boolean burst;

  @Option(
      names = "--signatures",
      paramLabel = "FILE",
      description = "Your measured signatures, as 'joulegraph calibrate' writes them.")
  @Nullable Path signatures;

  public @Mixin ContextOption context = new ContextOption();

  @Option(
      names = "--dim",
      paramLabel = "NAME=N",
      description = "Bind a dynamic dimension, or TENSOR[AXIS]. Repeat for each.")
  List<String> dimensions = new ArrayList<>();

  @Option(
      names = "--shapes",
      paramLabel = "INPUT:AxB",
      split = ",",
      description =
          "Give whole shapes of inputs or of data-dependent results, as in input:32x3x224x224.")
  List<String> shapes = new ArrayList<>();

  @Option(
      names = "--value",
      paramLabel = "NAME=V",
      description = "Give the value of a small input or a condition: 5, 0.5, true, or 2,3,4.")
  List<String> values = new ArrayList<>();

  @Option(
      names = "--trip-count",
      paramLabel = "NODE=N",
      description = "Say how often a Loop runs whose count depends on data.")
  List<String> tripCounts = new ArrayList<>();

  @Option(
      names = "--dtype",
      paramLabel = "TYPE",
      description =
          "Price as if converted to bf16, fp16, tf32, fp32 or fp8. Default: the model's own types.")
  @Nullable String dtype;

  @Option(
      names = "--runtime",
      paramLabel = "NAME",
      description =
          "graph (default): one kernel a node. eager: as PyTorch runs it. fused: with every fusion that saves energy.")
  List<String> runtimes = new ArrayList<>();

  @Option(
      names = "--prompt-tokens",
      paramLabel = "N",
      description = "For a decoder with a KV cache: estimate whole requests.")
  @Nullable Long promptTokens;

  @Option(
      names = "--output-tokens",
      paramLabel = "N",
      description = "The tokens that each request generates.")
  @Nullable Long outputTokens;

  @Option(
      names = "--plan",
      paramLabel = "FILE",
      description = "A parallelism plan. The options for its keys override it.")
  List<Path> plans = new ArrayList<>();

  public @Mixin ConfidenceOption confidence = new ConfidenceOption();

  private final Map<String, OptionSpec> planKeys = new LinkedHashMap<>();

  @Spec(Spec.Target.MIXEE)
  void addPlanKeys(CommandSpec command) {
    for (PlanOption key : planKeys.isEmpty() ? PlanOption.all() : List.<PlanOption>of()) {
      OptionSpec.Builder option =
          OptionSpec.builder("--" + key.key().replace('_', '-'))
              .type(String.class)
              .paramLabel(key.placeholder())
              .description(key.description());
      if (key.placeholder().equals("BOOL")) {
        option.arity("0..1").fallbackValue("true");
      }
      OptionSpec built = option.build();
      command.addOption(built);
      planKeys.put(key.key(), built);
    }
  }

  /** The model with these settings. */
  public JouleGraph load(Path model) {
    return load(model, UnaryOperator.identity());
  }

  /** The defaults are applied once the GPU and the plan file are set, and before all else. */
  public JouleGraph load(Path model, UnaryOperator<JouleGraph> defaults) {
    requireOne("--gpu", gpus, "GPUs");
    requireOne("--plan", plans, "plans");
    requireOne("--runtime", runtimes, "runtimes");
    return each(model, defaults).get(0);
  }

  private static void requireOne(String option, List<?> given, String what) {
    if (given.size() > 1) {
      throw new BadInputException(
          option + " is given more than once. Use 'joulegraph compare' for several " + what + ".");
    }
  }

  /** The model on each GPU, with each plan and under each runtime. */
  public List<JouleGraph> each(Path model, UnaryOperator<JouleGraph> defaults) {
    Stream<JouleGraph> all = Stream.of(JouleGraph.load(model));
    all =
        times(times(all, gpus, JouleGraph::on), plans, JouleGraph::plan)
            .map(defaults)
            .map(this::apply);
    return times(all, runtimes, JouleGraph::runtime).toList();
  }

  private static <T> Stream<JouleGraph> times(
      Stream<JouleGraph> models, List<T> given, BiFunction<JouleGraph, T, JouleGraph> set) {
    return given.isEmpty()
        ? models
        : models.flatMap(model -> given.stream().map(value -> set.apply(model, value)));
  }

  private JouleGraph apply(JouleGraph given) {
    OperatingPoint old = given.operatingPoint();
    JouleGraph model =
        given.bind(dimensions, shapes, values, tripCounts).confidence(confidence.level);
    model =
        model.at(
            new OperatingPoint(
                or(clock, old.clockMhz()),
                or(powerLimit, old.powerLimitWatts()),
                or(temperature, old.temperatureCelsius()),
                burst || old.burst()));
    model = signatures == null ? model : model.signatures(signatures);
    model = context.name == null ? model : model.context(context.name);
    model = dtype == null ? model : model.dtype(dtype);
    if (promptTokens != null || outputTokens != null) {
      long prompt = Objects.requireNonNullElse(promptTokens, 0L);
      model = model.requests(prompt, Objects.requireNonNullElse(outputTokens, 0L));
    }
    for (Map.Entry<String, OptionSpec> key : planKeys.entrySet()) {
      String text = key.getValue().getValue();
      model = text == null ? model : model.plan(key.getKey(), text);
    }
    return model;
  }

  static OptionalDouble or(@Nullable Double value, OptionalDouble fallback) {
    return value == null ? fallback : OptionalDouble.of(value);
  }
}
