package io.joulegraph.passes.internal.transform.types;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;

/**
 * The parts of an fp32 model that stay fp32 when it is converted to half precision.
 *
 * <p>Source code such as {@code x.float()} … {@code .to(dtype)} around a norm or a softmax exports
 * from an fp32 model as two casts that change nothing. In half precision both do work, and what
 * lies between them is fp32.
 *
 * @param byStep the tensors that each step of such a part sees in fp32
 */
record Fp32Regions(Map<Integer, Set<String>> byStep) {
  static final Fp32Regions NONE = new Fp32Regions(Map.of());

  /** A decomposed norm has about ten steps; the search gives up well past that. */
  private static final int MAX_STEPS = 32;

  static Fp32Regions find(Steps steps) {
    Fp32Regions found = new Fp32Regions(new HashMap<>());
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (isNoOpCast(step) && !step.isConstant() && !found.byStep.containsKey(index)) {
        found.growRegion(index, steps);
      }
    }
    return found;
  }

  Set<String> keptIn(int step) {
    return byStep.getOrDefault(step, Set.of());
  }

  private void growRegion(int start, Steps steps) {
    Tensor upcast = steps.get(start).output();
    // Choosing between values needs no precision: such a cast only makes the two types agree.
    if (steps.consumers(upcast).stream().anyMatch(index -> steps.get(index).is("Where"))) {
      return;
    }
    Set<String> tensors = new HashSet<>(Set.of(upcast.name()));
    List<Integer> members = new ArrayList<>(List.of(start));
    TreeSet<Integer> worklist = new TreeSet<>(steps.consumers(upcast));
    boolean reduces = false;
    while (!worklist.isEmpty()) {
      int index = worklist.first();
      worklist.remove(index);
      Step step = steps.get(index);
      List<String> read =
          step.inputs().stream().filter(input -> !input.isConstant()).map(Tensor::name).toList();
      if (!step.isKnown() || step.isGemmLike() || !tensors.containsAll(read)) {
        // A tracer treats x and its no-op cast as one value, so a residual seems to read the cast.
        if (read.stream().allMatch(name -> name.equals(upcast.name()) || !tensors.contains(name))) {
          continue;
        }
        return;
      }
      members.add(index);
      if (!isNoOpCast(step)) {
        reduces |= step.isAny(OpKind.REDUCE, OpKind.SOFTMAX, OpKind.NORMALIZE);
        for (Tensor output : step.outputs()) {
          if (steps.isGraphOutput(output) || members.size() > MAX_STEPS) {
            return;
          }
          tensors.add(output.name());
          worklist.addAll(steps.consumers(output));
        }
      }
    }
    // Exporters write the upcast of softmax(dtype=float32) after the Softmax.
    OptionalInt before = steps.producer(steps.get(start).input(0));
    if (members.size() == 2
        && isNoOpCast(steps.get(members.get(1)))
        && before.isPresent()
        && steps.get(before.getAsInt()).is(OpKind.SOFTMAX)) {
      Step softmax = steps.get(before.getAsInt());
      byStep.put(before.getAsInt(), Set.of(softmax.input(0).name(), softmax.output().name()));
      reduces = true;
    }
    if (reduces) {
      members.forEach(member -> byStep.put(member, tensors));
    }
  }

  private static boolean isNoOpCast(Step step) {
    return step.is(OpKind.CAST)
        && step.input(0).type() == DataType.FLOAT
        && step.output().type() == DataType.FLOAT;
  }
}
