package io.joulegraph.passes.internal;

import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.transform.eager.EagerKernels;
import io.joulegraph.passes.internal.transform.eager.RecomposeOperators;
import io.joulegraph.passes.internal.transform.types.ConvertTypes;
import io.joulegraph.passes.internal.transform.types.Dtype;
import io.joulegraph.passes.internal.transform.types.FoldQuantization;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Everything that decides which kernels a model runs, and the passes that find them. */
public record Pipeline(Bindings bindings, Dtype dtype, RuntimeKind runtime) {
  public static final Pipeline DEFAULT = new Pipeline(Bindings.NONE, Dtype.OWN, RuntimeKind.GRAPH);

  public Pipeline withBindings(Bindings changed) {
    return new Pipeline(changed, dtype, runtime);
  }

  /** With each of those dimensions bound to that size. */
  public Pipeline withDimensions(Collection<String> names, long size) {
    Map<String, Long> all = new LinkedHashMap<>(bindings.dimensions());
    names.forEach(name -> all.put(name, size));
    return withBindings(
        new Bindings(all, bindings.shapes(), bindings.values(), bindings.tripCounts()));
  }

  public Pipeline withDtype(Dtype changed) {
    return new Pipeline(bindings, changed, runtime);
  }

  public Pipeline withRuntime(RuntimeKind changed) {
    return new Pipeline(bindings, dtype, changed);
  }

  /** For the fused runtime, what runs before fusion: choosing fusions takes prices. */
  public LoweredProgram lower(Model model, CustomOperators custom) {
    Program program = ShapeInference.run(model, bindings, custom.vocabulary());
    Steps steps = Steps.of(program).apply(new ConvertTypes(dtype)).apply(new FoldQuantization());
    boolean eager = runtime == RuntimeKind.EAGER;
    if (eager) {
      steps = steps.apply(new RecomposeOperators());
    }
    return new LoweredProgram(program, lower(steps.list(), custom), eager, assumptions(program));
  }

  /** The kernels of steps that the passes have been over, or of one GPU's share of them. */
  public List<LoweredStep> lower(List<Step> steps, CustomOperators custom) {
    LoweringRules rules = rules(custom);
    List<LoweredStep> lowered = new ArrayList<>(steps.size());
    for (Step step : steps) {
      lowered.add(new LoweredStep(step, rules.lower(step)));
    }
    return runtime == RuntimeKind.EAGER ? EagerKernels.of(lowered) : lowered;
  }

  public LoweringRules rules(CustomOperators custom) {
    return new LoweringRules(dtype == Dtype.TF32, custom);
  }

  public List<String> assumptions(Program program) {
    List<String> assumptions = new ArrayList<>(program.assumptions());
    assumptions.add(
        switch (runtime) {
          case GRAPH -> "Each node is one kernel, launched with no host delay (see --runtime).";
          case FUSED ->
              "A compiler applies every fusion that saves energy, and launches with no host delay.";
          case EAGER -> "Operators run as in eager PyTorch, dispatched one by one by the host.";
        });
    if (dtype == Dtype.FP8) {
      assumptions.add(
          "Matrix products with a weight are priced in fp8, and everything else in bf16.");
      if (runtime == RuntimeKind.FUSED) {
        assumptions.add(
            "An fp8 product and its cast fuse with nothing, so expect a compiler to do better.");
      }
    } else if (dtype != Dtype.OWN) {
      assumptions.add(
          "Floating-point tensors are priced as if converted to " + dtype.label() + ".");
    }
    return assumptions;
  }
}
