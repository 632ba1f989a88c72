package io.joulegraph.passes.internal.engine;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.SourceOperators;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.estimate.WeightedBreakdown;
import io.joulegraph.passes.internal.estimate.WeightedTotals;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * The estimate of a request: its executions, and their weighted sum. Only the mean energy and time
 * are found at once, since a search needs no more of most. Safe across threads.
 */
public final class EstimateResult {
  private final CompiledRequest compiled;
  private final List<Weighted<IterationEstimate>> iterations;
  private final Lazy<Totals> totals = lazy(() -> totals(iterations()));
  private final Lazy<NodeBreakdown> breakdown = lazy(this::sumNodes);
  private final Lazy<List<String>> assumptions = lazy(this::collectAssumptions);

  EstimateResult(CompiledRequest compiled, List<Weighted<IterationEstimate>> iterations) {
    this.compiled = compiled;
    this.iterations = iterations;
  }

  private <T> Lazy<T> lazy(Supplier<T> compute) {
    return new Lazy<>(() -> model().withFileInErrors(compute));
  }

  public CompiledRequest compiled() {
    return compiled;
  }

  public EstimateRequest request() {
    return compiled.request();
  }

  public LoadedModel model() {
    return request().model();
  }

  public Confidence confidence() {
    return request().confidence();
  }

  /** In order. For requests to a decoder, the prefill is the first. */
  public List<Weighted<IterationEstimate>> iterations() {
    return iterations;
  }

  public IterationEstimate first() {
    return iterations.get(0).value();
  }

  /** The iteration that accounts for most of the energy. */
  public IterationEstimate heaviest() {
    return Collections.max(
            iterations,
            Comparator.comparingDouble(
                each -> each.count() * each.value().schedule().energyJoules()))
        .value();
  }

  public Plan plan() {
    return first().plan();
  }

  /** The model as it was inferred for the first execution. */
  public Program program() {
    return compiled.first().model().program();
  }

  /** That of the first stage. */
  public Gpu gpu() {
    return first().stages().get(0).gpu();
  }

  /** The ids of the GPUs that were priced, as in {@code h100-sxm} or {@code h100-sxm+l4}. */
  public String gpuNames() {
    return first().stages().stream()
        .map(stage -> stage.gpu().id())
        .distinct()
        .collect(Collectors.joining("+"));
  }

  /** The operating point that the first stage sustains in the first execution. */
  public Prices prices() {
    return first().stages().get(0).prices().model();
  }

  public double energyJoules() {
    return Weighted.sum(iterations, each -> each.schedule().energyJoules());
  }

  public double seconds() {
    return Weighted.sum(iterations, each -> each.schedule().seconds());
  }

  /** Over all the GPUs of the stage. */
  public double joules(int stage, Purpose.Kind kind) {
    return Weighted.sum(iterations, each -> each.joules(stage, kind));
  }

  public Totals totals() {
    return totals.get();
  }

  /** The totals of some of the {@link #iterations}. */
  public static Totals totals(List<Weighted<IterationEstimate>> some) {
    return WeightedTotals.of(Weighted.map(some, IterationEstimate::totals));
  }

  public Interval intervalJoules() {
    return totals().intervalJoules(confidence());
  }

  /** Noise plus model error. */
  public double varianceJoules2() {
    return Math.pow(totals().noiseSdJoules(), 2) + Math.pow(totals().modelSdJoules(), 2);
  }

  /** Simulated runs. */
  public Samples sample(int runs, long seed) {
    return iterations.size() == 1
        ? first().schedule().sample(runs, seed)
        : WeightedTotals.term(Weighted.map(iterations, IterationEstimate::totals))
            .sample(runs, seed);
  }

  public NodeBreakdown breakdown() {
    return breakdown.get();
  }

  private NodeBreakdown sumNodes() {
    NodeBreakdown sum = WeightedBreakdown.of(Weighted.map(iterations, IterationEstimate::byNode));
    Model model = model().model();
    return model.hasForeignOperators()
        ? new NodeBreakdown(
            SourceOperators.of(model.graph(), sum.nodes()), sum.overheads(), sum.macs())
        : sum;
  }

  /** Whether some nodes are unpriced, which makes every figure a lower bound. */
  public boolean isPartial() {
    for (Weighted<ExecutionPlan> execution : compiled.executions()) {
      for (Shard.LocalStep step : execution.value().model().shard().steps()) {
        if (step.lowered().lowering() instanceof Lowering.Unknown) {
          return true;
        }
      }
    }
    return false;
  }

  public boolean fits() {
    return compiled.fits();
  }

  public long peakMemoryBytes() {
    return compiled.peakMemory().totalBytes();
  }

  /** Empty where context is ignored. */
  public Optional<ContextSummary> context() {
    return iterations.stream()
        .flatMap(each -> each.value().context().map(one -> one.times(each.count())).stream())
        .reduce(ContextSummary::then);
  }

  /** The most that a meter can read on all the GPUs together. A rested GPU passes its limit. */
  public double powerCeilingWatts() {
    List<Stage> stages = first().stages();
    double limits =
        stages.stream()
            .mapToDouble(
                stage -> stage.prices().model().powerLimitWatts() * stage.device().replicas())
            .sum();
    Regime regime = request().regime();
    boolean rested = regime == Regime.COLD || (regime == Regime.STEADY && stages.size() > 1);
    // Rest changes nothing for work that the limit did not hold back.
    boolean throttled = stages.stream().anyMatch(stage -> stage.prices().model().throttled());
    return request().point().burst() || (rested && throttled)
        ? limits * (1 + GpuModel.of(gpu()).parameters().get(GpuParameter.BURST_HEADROOM))
        : limits;
  }

  /** A short kernel may draw more than the limit, but the board and its meter smooth that out. */
  public double peakPowerWatts() {
    return Math.min(totals().peakPowerWatts(), powerCeilingWatts());
  }

  /** The samples or requests that it serves: the batch, over all micro-batches and replicas. */
  public long samples() {
    return model()
        .withFileInErrors(
            () ->
                Math.multiplyExact(
                    program().batch(),
                    (long) plan().pipelining().microBatches() * plan().sizes().data()));
  }

  /** What was assumed or ignored, the gravest first. */
  public List<String> assumptions() {
    return assumptions.get();
  }

  private List<String> collectAssumptions() {
    Set<String> sentences = new LinkedHashSet<>();
    compiled.memoryWarning().ifPresent(sentences::add);
    sentences.addAll(compiled.ignoredOptions());
    sentences.addAll(
        request()
            .scenario()
            .assumptions(model().model(), request().bindings(), plan(), request().regime()));
    // The executions in between say the same with other figures.
    List<String> first = first().assumptions();
    List<String> last =
        iterations.size() == 1
            ? first
            : iterations.get(iterations.size() - 1).value().assumptions();
    first.forEach(each -> sentences.add(last.contains(each) ? each : "Prefill: " + each));
    last.forEach(each -> sentences.add(first.contains(each) ? each : "Decode: " + each));
    compiled.annotatedPlan().ifPresent(sentences::add);
    return List.copyOf(sentences);
  }
}
