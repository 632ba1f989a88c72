package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.backward.Autodiff;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import io.joulegraph.passes.internal.transform.types.ConvertTypes;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.passes.internal.transform.types.FoldQuantization;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Runs every {@link Pass} on one model, in order. It remembers its results, so a search pays only
 * for the passes that its next request changes. For one thread.
 */
public final class PassPipeline {
  /** The tests set this, to check the graph after every pass. */
  private static final boolean VERIFY = Boolean.getBoolean("joulegraph.verify");

  private final Model model;
  private final Optional<BiConsumer<Pass, GraphSnapshot>> observer;
  private final CustomOperators custom = CustomOperators.installed();
  private final Map<List<Object>, LoweredModel> lowered = new HashMap<>();
  private final Map<List<Object>, Shard> shards = new HashMap<>();
  private final Map<List<Object>, ShardFusion> fusions = new HashMap<>();
  private final Map<List<Object>, CompiledModel> compiled = new HashMap<>();

  public PassPipeline(Model model) {
    this(model, Optional.empty());
  }

  /** The observer sees the graph after each pass that runs. */
  public PassPipeline(Model model, Optional<BiConsumer<Pass, GraphSnapshot>> observer) {
    this.model = model;
    this.observer = observer;
  }

  /** The passes that know neither plan nor GPU. */
  public LoweredModel lower(CompileOptions options) {
    RuntimeProfile.LoweringStyle style = options.runtime().lowering();
    return lowered.computeIfAbsent(
        List.of(options.bindings(), options.dtype(), style),
        key -> {
          Program program = ShapeInference.run(model, options.bindings(), custom.vocabulary());
          Steps steps = after(Pass.INFER, program, Steps.of(program));
          steps =
              after(Pass.CONVERT_TYPES, program, steps.apply(new ConvertTypes(options.dtype())));
          steps = after(Pass.FOLD_QUANTIZATION, program, steps.apply(new FoldQuantization()));
          for (StepRewrite rewrite : style.graphRewrites()) {
            steps = steps.apply(rewrite);
          }
          after(Pass.REWRITE, program, steps);
          LoweredModel whole =
              new LoweredModel(
                  program,
                  steps.list(),
                  new LoweringRules(options.dtype() == Dtype.TF32, custom),
                  style);
          after(
              Pass.LOWER, () -> GraphSnapshot.of(program, Shard.whole(whole.program()), List.of()));
          return whole;
        });
  }

  /**
   * All the passes.
   *
   * @param firstStage prices the fusions, unless the options name another GPU
   * @throws ImpossiblePlan if the degrees do not suit the model
   */
  public CompiledModel compile(
      CompileOptions options, Partitioner.Degrees degrees, GpuTarget firstStage) {
    LoweredModel whole = lower(options);
    Program program = whole.program().program();
    GpuTarget target = options.fusion().pricedOn().orElse(firstStage);
    Function<List<Object>, CompiledModel> rest =
        key -> {
          Shard unfused =
              shards.computeIfAbsent(
                  List.of(whole, degrees, options.fuses()),
                  absent -> whole.shard(degrees, options.fuses()));
          after(Pass.SHARD, () -> GraphSnapshot.of(program, unfused, List.of()));

          Optional<ShardFusion> fusion =
              options.fuses()
                  ? Optional.of(chooseFusions(whole, degrees, unfused, target, options.fusion()))
                  : Optional.empty();
          Shard shard =
              fusion
                  .map(
                      found ->
                          found.apply(
                              options
                                  .fusion()
                                  .subset()
                                  .orElse(FusionPlanner.Selection::chosen)
                                  .apply(found.selection())))
                  .orElse(unfused);
          after(Pass.FUSE, () -> GraphSnapshot.of(program, shard, List.of()));

          List<BackwardStep> backward =
              degrees.training() ? Autodiff.of(shard, whole.flow(), whole.gradients()) : List.of();
          after(Pass.BACKWARD, () -> GraphSnapshot.of(program, shard, backward));
          return new CompiledModel(whole, shard, backward, fusion, options.assumptions());
        };
    // A subset of the fusions is asked for once, so it is not kept.
    return options.fusion().subset().isPresent()
        ? rest.apply(List.of())
        : compiled.computeIfAbsent(List.of(options, degrees, options.fuses() ? target : ""), rest);
  }

  private ShardFusion chooseFusions(
      LoweredModel whole,
      Partitioner.Degrees degrees,
      Shard shard,
      GpuTarget target,
      FusionPolicy policy) {
    return fusions.computeIfAbsent(
        List.of(whole, degrees, target, policy.timeWeight()),
        key ->
            new ShardFusion(
                shard,
                whole.program(),
                program -> {
                  KernelPrices prices = target.price(program.workload());
                  double watts = policy.timeWeight() * target.powerLimitWatts();
                  return FusionPlanner.choose(
                      program,
                      whole.rules(),
                      element -> {
                        Signature signature = prices.signature(element);
                        return signature.energyJoules() + watts * signature.seconds();
                      });
                }));
  }

  private Steps after(Pass pass, Program program, Steps steps) {
    after(pass, () -> GraphSnapshot.of(program, steps));
    return steps;
  }

  private void after(Pass pass, Supplier<GraphSnapshot> graph) {
    if (VERIFY) {
      GraphVerifier.verify(pass, graph.get());
    }
    if (observer.isPresent()) {
      observer.get().accept(pass, graph.get());
    }
  }
}
