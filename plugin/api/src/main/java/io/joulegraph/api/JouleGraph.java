package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.annotate.BindingText;
import io.joulegraph.passes.internal.annotate.StoredSettings;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.pipeline.Pass;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.scenario.Scenario;
import io.joulegraph.passes.internal.search.frontier.FrontierSearch;
import io.joulegraph.passes.internal.search.fuse.FusionSearch;
import io.joulegraph.passes.internal.search.kernels.KernelRanking;
import io.joulegraph.passes.internal.search.place.PlanRanking;
import io.joulegraph.passes.internal.search.reorder.ReorderResult;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * A model and the settings to estimate it with.
 *
 * <pre>{@code
 * Estimate estimate = JouleGraph.load(Path.of("bert.onnx")).dim("batch", 8).on("h100").estimate();
 * }</pre>
 *
 * <p>Every setting returns a new instance, so one loaded model can serve many estimates and
 * threads. Every search takes all the settings. Bad input of any kind is a {@link
 * BadInputException} with a message for users.
 */
public final class JouleGraph {
  private final EstimateRequest request;

  JouleGraph(EstimateRequest request) {
    this.request = request;
  }

  EstimateRequest request() {
    return request;
  }

  /** Reads the graph of an ONNX or SameDiff file, without its weights. */
  public static JouleGraph load(Path file) {
    return new JouleGraph(EstimateRequest.of(LoadedModel.read(file)));
  }

  /** For the integration of a framework: a model in memory, of a type that its front end knows. */
  public static JouleGraph adopt(Object model) {
    return new JouleGraph(EstimateRequest.of(LoadedModel.inMemory(model)));
  }

  /** These settings with the model of another file, such as an earlier version. */
  public JouleGraph withModel(Path file) {
    return with(() -> request.with(LoadedModel.read(file)));
  }

  /**
   * Binds a dynamic dimension by its name, or as {@code tensor[axis]} of an input or of a result
   * whose size depends on data.
   */
  public JouleGraph dim(String name, long size) {
    return with(() -> request.with(request.options().withDimensions(List.of(name), size)));
  }

  /** Gives the whole shape of an input, or of a result whose size depends on data. */
  public JouleGraph shape(String input, long... sizes) {
    Bindings old = request.bindings();
    Map<String, Shape> shapes = plus(old.shapes(), input, Shape.of(sizes));
    return bound(new Bindings(old.dimensions(), shapes, old.values(), old.tripCounts()));
  }

  /**
   * Gives the contents of an integer or boolean tensor that decides shapes or branches. One number
   * fills it.
   */
  public JouleGraph value(String tensor, long... integers) {
    return value(tensor, TensorData.ofIntegers(integers));
  }

  /** Gives the value of a floating-point scalar input that decides shapes or branches. */
  public JouleGraph realValue(String tensor, double value) {
    return value(tensor, TensorData.ofReals(value));
  }

  private JouleGraph value(String tensor, TensorData values) {
    Bindings old = request.bindings();
    Map<String, TensorData> all = plus(old.values(), tensor, values);
    return bound(new Bindings(old.dimensions(), old.shapes(), all, old.tripCounts()));
  }

  /** Says how often a Loop runs whose count depends on data. */
  public JouleGraph tripCount(String loop, long iterations) {
    Bindings old = request.bindings();
    Map<String, Long> counts = plus(old.tripCounts(), loop, iterations);
    return bound(new Bindings(old.dimensions(), old.shapes(), old.values(), counts));
  }

  /**
   * Bindings as users type them: {@code batch=8}, {@code input:32x3x224x224}, {@code steps=20} and
   * {@code loop=12}.
   */
  public JouleGraph bind(
      List<String> dims, List<String> shapes, List<String> values, List<String> tripCounts) {
    BindingText text = new BindingText(dims, shapes, values, tripCounts);
    return with(() -> request.with(text.over(request.bindings())));
  }

  /**
   * Prices the model as if converted to {@code bf16}, {@code fp16}, {@code tf32}, {@code fp32} or
   * {@code fp8}.
   */
  public JouleGraph dtype(String name) {
    return with(() -> request.with(request.options().with(Dtype.named(name))));
  }

  /** {@code graph}, the default, {@code eager} or {@code fused}. */
  public JouleGraph runtime(String name) {
    return with(() -> request.with(RuntimeProfile.named(name)));
  }

  /** Estimates whole requests to a decoder with a KV cache, one for each sample of the batch. */
  public JouleGraph requests(long promptTokens, long outputTokens) {
    return with(() -> request.with(new Scenario.Requests(promptTokens, outputTokens)));
  }

  /**
   * A GPU by its id, its short name or the name that {@code nvidia-smi} prints; or the path of a
   * GPU file.
   */
  public JouleGraph on(String gpu) {
    return on(GpuTarget.find(gpu));
  }

  public JouleGraph on(Gpu gpu) {
    return new JouleGraph(request.with(gpu));
  }

  /** The clock, power limit and temperature; by default the GPU's own. */
  public JouleGraph at(OperatingPoint point) {
    return new JouleGraph(request.with(point));
  }

  public OperatingPoint operatingPoint() {
    return request.point();
  }

  /** Uses the signature library that {@code joulegraph calibrate} wrote to that file. */
  public JouleGraph signatures(Path file) {
    return with(() -> request.with(SignatureLibrary.read(file)));
  }

  /** Lets measurements replace and correct the kernel model. */
  public JouleGraph signatures(SignatureLibrary library) {
    return new JouleGraph(request.with(library));
  }

  /**
   * {@code null}, the default, ignores context; {@code cold} is one run from cold, {@code steady} a
   * sustained loop.
   */
  public JouleGraph context(String name) {
    return with(() -> request.with(Regime.named(name)));
  }

  /** Estimates one iteration of the parallelism plan in that file, in place of any earlier plan. */
  public JouleGraph plan(Path file) {
    return with(() -> request.with(PlanSettings.read(file)));
  }

  /**
   * Sets one key of the plan, as in {@code plan("mode", "training")}. Commas separate the items of
   * a list.
   */
  public JouleGraph plan(String key, String value) {
    return with(() -> request.with(request.plan().with(PlanKey.named(key), value)));
  }

  /** Sets one key of the plan, as in {@code plan("tensor_parallel_size", 8)}. */
  public JouleGraph plan(String key, long value) {
    return plan(key, Long.toString(value));
  }

  /** Whether a plan was given, or the model has device annotations. */
  public boolean hasPlan() {
    return request.hasPlan();
  }

  /** The share of runs that the interval should cover; by default 0.95. */
  public JouleGraph confidence(double level) {
    return with(() -> request.with(Confidence.gaussian(level)));
  }

  /** Whether the model's annotations hold a budget. */
  public boolean hasStoredBudget() {
    return StoredSettings.ofBudget(request.model()).isPresent();
  }

  /**
   * Takes the settings that the model's stored budget was made for, if it has one. Bindings and a
   * plan that are already set stay. So does a GPU, with its operating point and context.
   */
  public JouleGraph storedSettings() {
    return with(
        () ->
            StoredSettings.ofBudget(request.model())
                .map(stored -> stored.applyTo(request))
                .orElse(request));
  }

  public Estimate estimate() {
    return JavaNames.call(() -> new Estimate(new Engine().estimate(request)));
  }

  /** The names of the compiler passes, in their order. */
  public static List<String> passes() {
    return Pass.labels();
  }

  /** The graph after one of the {@link #passes}, as text for people. */
  public String dumpAfter(String pass) {
    return JavaNames.call(() -> Engine.dumpAfter(Pass.named(pass), request));
  }

  /**
   * The settings that trade time for energy best.
   *
   * @param levers as {@code joulegraph frontier --levers} names them; none for all that apply
   */
  public EnergyFrontier frontier(String... levers) {
    return frontier(FrontierOptions.DEFAULT.levers(levers), SearchOptions.DEFAULT);
  }

  public EnergyFrontier frontier(FrontierOptions options, SearchOptions search) {
    return JavaNames.call(
        () ->
            new EnergyFrontier(
                FrontierSearch.of(request, options.request(search), search.deadline())));
  }

  /** Chooses the fusions that save energy, as the fused runtime does. */
  public Fusions fuse() {
    return fuse(SearchOptions.DEFAULT);
  }

  public Fusions fuse(SearchOptions search) {
    return JavaNames.call(() -> new Fusions(FusionSearch.of(request, search.maxSeconds())));
  }

  /**
   * Searches the order of the nodes, in the steady context unless it is cold; or a plan's launch
   * timing.
   */
  public Reordering reorder() {
    return reorder(SearchOptions.DEFAULT);
  }

  public Reordering reorder(SearchOptions search) {
    return JavaNames.call(
        () -> new Reordering(ReorderResult.of(request, search.maxSeconds(), search.deadline())));
  }

  /**
   * Ranks the parallelism plans that use that many GPUs. Plan keys that were set one by one are
   * held fixed. A plan file gives what is not searched, and is the baseline if it has these GPUs
   * and this batch.
   *
   * @param globalBatch the samples of one iteration, or the requests, over all replicas
   */
  public Placement place(int gpus, long globalBatch, SearchOptions search) {
    return JavaNames.call(
        () ->
            new Placement(
                PlanRanking.search(
                    request, gpus, globalBatch, search.maxSeconds(), search.deadline())));
  }

  /** At most that many kernels, those that add most to the estimate's variance. */
  public KernelList kernels(int top) {
    return JavaNames.call(
        () -> new KernelList(KernelRanking.of(new Engine().estimate(request), top)));
  }

  /** Estimates the model once, so that single changes to it can be priced quickly. */
  public WhatIf whatIf() {
    if (!request.options().runtime().equals(RuntimeProfile.GRAPH)) {
      throw new BadInputException("A what-if needs the graph runtime. Leave runtime(...) out.");
    }
    return JavaNames.call(() -> new WhatIf(Engine.withoutFolding().estimate(request)));
  }

  private JouleGraph with(Supplier<EstimateRequest> changed) {
    return new JouleGraph(JavaNames.call(changed));
  }

  private JouleGraph bound(Bindings bindings) {
    return new JouleGraph(request.with(bindings));
  }

  private static <T> Map<String, T> plus(Map<String, T> old, String name, T value) {
    Map<String, T> more = new LinkedHashMap<>(old);
    more.put(name, value);
    return more;
  }
}
