package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.analysis.LayerFolding;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.lower.SchemaCoverage;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.backward.Autodiff;
import io.joulegraph.passes.internal.transform.backward.BackwardStep;
import io.joulegraph.passes.internal.transform.cache.UpdateCachesInPlace;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardFusion;
import io.joulegraph.passes.internal.transform.types.ConvertTypes;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.passes.internal.transform.types.FoldQuantization;
import io.joulegraph.passes.internal.transform.types.Fp8Weights;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Runs every {@link Pass} on one model, in order. It remembers its results, so a search pays only
 * for the passes that its next request changes. For one thread.
 */
public final class PassPipeline {
  /** The tests set this, to check the graph after every pass. */
  private static final boolean VERIFY = Boolean.getBoolean("joulegraph.verify");

  /** Unless they are sharded or fused, fewer steps than this are lowered as quickly as folded. */
  private static final int MANY_STEPS = 20_000;

  private final Model model;
  private final boolean foldsLayers;
  private final Optional<BiConsumer<Pass, GraphSnapshot>> observer;
  private final CustomOperators custom = CustomOperators.installed();
  private final Map<List<Object>, Object> results = new HashMap<>();

  public PassPipeline(Model model) {
    this(model, true, Optional.empty());
  }

  /** The observer sees the graph after each pass that runs. */
  public PassPipeline(
      Model model, boolean foldsLayers, Optional<BiConsumer<Pass, GraphSnapshot>> observer) {
    this.model = model;
    this.foldsLayers = foldsLayers;
    this.observer = observer;
  }

  /**
   * Runs all the passes.
   *
   * @param firstStage prices the fusions, unless the options name another GPU
   * @throws ImpossiblePlan if the degrees do not suit the model
   */
  public CompiledModel compile(
      CompileOptions options, Partitioner.Degrees degrees, GpuTarget firstStage) {
    GpuTarget target = options.fusion().pricedOn().orElse(firstStage);
    Supplier<CompiledModel> compile =
        () -> {
          boolean pays =
              options.fuses()
                  || !degrees.equals(Partitioner.Degrees.NONE)
                  || infer(options.bindings()).operations().size() >= MANY_STEPS;
          LayerFolding folding = foldLayers(options.bindings(), foldsLayers && pays);
          CompiledModel compiled = specialize(lower(options, folding), options, degrees, target);
          return !folding.folds()
              ? compiled
              : LayerUnfolding.of(compiled, folding)
                  .orElseGet(() -> specialize(lower(options), options, degrees, target));
        };
    // A subset of the fusions is asked for once, so it is not kept.
    return options.fusion().subset().isPresent()
        ? compile.get()
        : once(List.of(Pass.BACKWARD, options, degrees, options.fuses() ? target : ""), compile);
  }

  public Program infer(Bindings bindings) {
    return once(
        List.of(Pass.INFER, bindings),
        () -> {
          Program program = ShapeInference.run(model, bindings, custom.vocabulary());
          after(Pass.INFER, () -> GraphSnapshot.of(program, Steps.of(program)));
          return program;
        });
  }

  private LayerFolding foldLayers(Bindings bindings, boolean wanted) {
    Program program = infer(bindings);
    return once(
        List.of(Pass.FOLD_LAYERS, bindings, wanted),
        () -> {
          after(
              Pass.FOLD_LAYERS,
              () -> {
                Program folded = LayerFolding.of(program).program();
                return GraphSnapshot.of(folded, Steps.of(folded));
              });
          return wanted ? LayerFolding.of(program) : LayerFolding.none(program);
        });
  }

  /** The passes that know neither plan nor GPU, on every layer. */
  public LoweredModel lower(CompileOptions options) {
    return lower(options, foldLayers(options.bindings(), false));
  }

  private LoweredModel lower(CompileOptions options, LayerFolding folding) {
    RuntimeProfile.LoweringStyle style = options.runtime().lowering();
    return once(
        List.of(Pass.LOWER, options.bindings(), folding.folds(), options.dtype(), style),
        () -> {
          Program program = folding.program();
          Steps steps =
              after(
                  Pass.CONVERT_TYPES,
                  program,
                  Steps.of(program).apply(new ConvertTypes(options.dtype())));
          List<String> assumptions = new ArrayList<>(program.assumptions());
          assumptions.addAll(SchemaCoverage.gaps(program));
          if (options.dtype() == Dtype.FP8) {
            Fp8Weights.unconverted(steps).ifPresent(assumptions::add);
          }
          steps = after(Pass.FOLD_QUANTIZATION, program, steps.apply(new FoldQuantization()));
          steps = steps.apply(new UpdateCachesInPlace(program));
          for (StepRewrite rewrite : style.graphRewrites()) {
            steps = steps.apply(rewrite);
          }
          after(Pass.REWRITE, program, steps);
          LoweredModel lowered =
              new LoweredModel(
                  program,
                  steps.list(),
                  new LoweringRules(options.dtype() == Dtype.TF32, custom),
                  style,
                  List.copyOf(assumptions));
          after(
              Pass.LOWER,
              () -> GraphSnapshot.of(program, Shard.whole(lowered.program()), List.of()));
          return lowered;
        });
  }

  /** The passes for one plan and one GPU. */
  private CompiledModel specialize(
      LoweredModel lowered, CompileOptions options, Partitioner.Degrees degrees, GpuTarget target) {
    Program program = lowered.program().program();
    Shard unfused =
        once(
            List.of(Pass.SHARD, lowered, degrees, options.fuses()),
            () -> lowered.shard(degrees, options.fuses()));
    after(Pass.SHARD, () -> GraphSnapshot.of(program, unfused, List.of()));

    FusionPolicy policy = options.fusion();
    Optional<ShardFusion> fusion =
        !options.fuses()
            ? Optional.empty()
            : Optional.of(
                once(
                    List.of(Pass.FUSE, lowered, degrees, target, policy.timeWeight()),
                    () ->
                        new ShardFusion(
                            unfused,
                            lowered.program(),
                            each -> policy.choose(each, lowered.rules(), target))));
    Shard shard =
        fusion.map(found -> found.apply(policy.applied(found.selection()))).orElse(unfused);
    after(Pass.FUSE, () -> GraphSnapshot.of(program, shard, List.of()));

    List<BackwardStep> backward =
        degrees.training() ? Autodiff.of(shard, lowered.flow(), lowered.gradients()) : List.of();
    after(Pass.BACKWARD, () -> GraphSnapshot.of(program, shard, backward));
    return new CompiledModel(
        lowered, LayerFolding.none(program), shard, backward, fusion, options.assumptions());
  }

  /** The key names a pass and all that its result depends on. */
  @SuppressWarnings("unchecked")
  private <T> T once(List<Object> key, Supplier<T> run) {
    Object result = results.get(key);
    if (result == null) {
      result = run.get();
      results.put(key, result);
    }
    return (T) result;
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
