package io.joulegraph.api;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.api.internal.decide.OrderStudy;
import io.joulegraph.api.internal.frontier.FrontierRequest;
import io.joulegraph.api.internal.frontier.ModelFrontier;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * A model and the settings to estimate it with.
 *
 * <pre>{@code
 * Estimate estimate = JouleGraph.load(Path.of("bert.onnx")).dim("batch", 8).on("h100").estimate();
 * }</pre>
 *
 * <p>Every setting returns a new instance, so one loaded model can serve many estimates and
 * threads. Bad input of any kind is a {@link BadInputException} with a message for users.
 */
public final class JouleGraph {
  private final LoadedModel model;
  private final Pipeline pipeline;
  private final @Nullable Gpu gpu;
  private final OperatingPoint point;
  private final Optional<SignatureLibrary> signatures;
  private final Regime regime;
  private final Optional<PlanSettings> plan;
  private final Confidence confidence;

  private JouleGraph(
      LoadedModel model,
      Pipeline pipeline,
      @Nullable Gpu gpu,
      OperatingPoint point,
      Optional<SignatureLibrary> signatures,
      Regime regime,
      Optional<PlanSettings> plan,
      Confidence confidence) {
    this.regime = regime;
    this.model = model;
    this.pipeline = pipeline;
    this.gpu = gpu;
    this.point = point;
    this.signatures = signatures;
    this.plan = plan;
    this.confidence = confidence;
  }

  /** Reads the graph of an ONNX or SameDiff file, without its weights. */
  public static JouleGraph load(Path file) {
    return of(LoadedModel.read(file));
  }

  static JouleGraph of(LoadedModel model) {
    return new JouleGraph(
        model,
        Pipeline.DEFAULT,
        null,
        OperatingPoint.DEFAULT,
        Optional.empty(),
        Regime.NULL,
        Optional.empty(),
        Confidence.DEFAULT);
  }

  /** Binds a dynamic dimension by its name, or as {@code input[axis]}. */
  public JouleGraph dim(String name, long size) {
    Bindings old = pipeline.bindings();
    return bound(
        new Bindings(
            plus(old.dimensions(), name, size), old.shapes(), old.values(), old.tripCounts()));
  }

  /** Gives the whole shape of an input. */
  public JouleGraph shape(String input, long... sizes) {
    Bindings old = pipeline.bindings();
    return bound(
        new Bindings(
            old.dimensions(),
            plus(old.shapes(), input, Shape.of(sizes)),
            old.values(),
            old.tripCounts()));
  }

  /** Gives the contents of an integer or boolean input that decides shapes or branches. */
  public JouleGraph value(String tensor, long... integers) {
    return value(tensor, TensorData.ofIntegers(integers));
  }

  /** Gives the value of a floating-point scalar input that decides shapes or branches. */
  public JouleGraph realValue(String tensor, double value) {
    return value(tensor, TensorData.ofReals(value));
  }

  private JouleGraph value(String tensor, TensorData values) {
    Bindings old = pipeline.bindings();
    return bound(
        new Bindings(
            old.dimensions(), old.shapes(), plus(old.values(), tensor, values), old.tripCounts()));
  }

  /** Says how often a Loop runs whose count depends on data. */
  public JouleGraph tripCount(String loop, long iterations) {
    Bindings old = pipeline.bindings();
    return bound(
        new Bindings(
            old.dimensions(),
            old.shapes(),
            old.values(),
            plus(old.tripCounts(), loop, iterations)));
  }

  /**
   * Prices the model as if converted to {@code bf16}, {@code fp16}, {@code tf32}, {@code fp32} or
   * {@code fp8}.
   */
  public JouleGraph dtype(String name) {
    return through(pipeline.withDtype(Dtype.named(name)));
  }

  /** {@code graph}, the default, {@code eager} or {@code fused}. */
  public JouleGraph runtime(String name) {
    return through(pipeline.withRuntime(RuntimeKind.named(name)));
  }

  /**
   * A GPU by its id, its short name or the name that {@code nvidia-smi} prints; or the path of a
   * GPU file.
   */
  public JouleGraph on(String gpu) {
    return on(Target.gpu(gpu));
  }

  public JouleGraph on(Gpu gpu) {
    return new JouleGraph(model, pipeline, gpu, point, signatures, regime, plan, confidence);
  }

  /** The clock, power limit and temperature; by default the GPU's own. */
  public JouleGraph at(OperatingPoint point) {
    return new JouleGraph(model, pipeline, gpu, point, signatures, regime, plan, confidence);
  }

  /** Uses the signature library that {@code joulegraph calibrate} wrote to that file. */
  public JouleGraph signatures(Path file) {
    return signatures(SignatureLibrary.read(file));
  }

  /** Lets measurements replace and correct the kernel model. */
  public JouleGraph signatures(SignatureLibrary library) {
    return new JouleGraph(
        model, pipeline, gpu, point, Optional.of(library), regime, plan, confidence);
  }

  /**
   * {@code null}, the default, ignores context; {@code cold} is one run from cold, {@code steady} a
   * sustained loop.
   */
  public JouleGraph context(String name) {
    return new JouleGraph(
        model, pipeline, gpu, point, signatures, Regime.named(name), plan, confidence);
  }

  /** Estimates one iteration of the parallelism plan in that file, in place of any earlier plan. */
  public JouleGraph plan(Path file) {
    return under(PlanSettings.read(file));
  }

  /**
   * Sets one key of the plan, as in {@code plan("mode", "training")}. Commas separate the items of
   * a list.
   */
  public JouleGraph plan(String key, String value) {
    return under(plan.orElse(PlanSettings.NONE).with(PlanKey.named(key), value));
  }

  /** Sets one key of the plan, as in {@code plan("tensor_parallel_size", 8)}. */
  public JouleGraph plan(String key, long value) {
    return plan(key, Long.toString(value));
  }

  private JouleGraph under(PlanSettings changed) {
    return new JouleGraph(
        model, pipeline, gpu, point, signatures, regime, Optional.of(changed), confidence);
  }

  /** The share of runs that the interval should cover; by default 0.95. */
  public JouleGraph confidence(double level) {
    return new JouleGraph(
        model, pipeline, gpu, point, signatures, regime, plan, Confidence.gaussian(level));
  }

  public Estimate estimate() {
    return new Estimate(Analysis.run(model, pipeline, target(), confidence, plan));
  }

  /**
   * The settings that trade time for energy best.
   *
   * @param levers as {@code joulegraph frontier --levers} names them; none for all that apply
   */
  public EnergyFrontier frontier(String... levers) {
    FrontierRequest request = FrontierRequest.of(List.of(levers));
    return new EnergyFrontier(
        ModelFrontier.search(
                model, pipeline, target(), plan, confidence, request, Deadline.unlimited())
            .frontier());
  }

  /** Chooses the fusions that save energy, as the fused runtime does. */
  public Fusions fuse() {
    return new Fusions(
        FusionStudy.of(model, pipeline, oneGpu(), confidence, OptionalDouble.empty()));
  }

  /**
   * Searches the order of the nodes, in the steady context unless it is cold; or a plan's launch
   * timing.
   */
  public Reordering reorder() {
    return new Reordering(
        OrderStudy.of(
            model,
            pipeline,
            target(),
            confidence,
            plan,
            OptionalDouble.empty(),
            Deadline.unlimited()));
  }

  /** Estimates the model once, so that single changes to it can be priced quickly. */
  public WhatIf whatIf() {
    if (pipeline.runtime() != RuntimeKind.GRAPH) {
      throw new BadInputException("A what-if needs the graph runtime. Leave runtime(...) out.");
    }
    return new WhatIf(Analysis.run(model, pipeline, oneGpu(), confidence));
  }

  private Target oneGpu() {
    if (plan.isPresent()) {
      throw new BadInputException(
          "Fusions and what-ifs are priced on one GPU. Leave the plan out.");
    }
    return target();
  }

  private Target target() {
    Gpu chosen = gpu != null ? gpu : plan.flatMap(Planning::firstGpu).orElse(null);
    if (chosen == null) {
      throw new BadInputException(
          "No GPU is set. Call on(\"h100\") or the like before estimate().");
    }
    return new Target(chosen, point, signatures, regime);
  }

  private JouleGraph bound(Bindings bindings) {
    return through(pipeline.withBindings(bindings));
  }

  private JouleGraph through(Pipeline changed) {
    return new JouleGraph(model, changed, gpu, point, signatures, regime, plan, confidence);
  }

  private static <T> Map<String, T> plus(Map<String, T> old, String name, T value) {
    Map<String, T> more = new LinkedHashMap<>(old);
    more.put(name, value);
    return more;
  }
}
