package io.joulegraph.passes.internal.types;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;

/**
 * The parts of an fp32 model that stay fp32 when it is converted to half precision.
 *
 * <p>Source code such as {@code x.float()} … {@code .to(dtype)} around a norm or a softmax exports
 * from an fp32 model as two casts that change nothing. In half precision both do work, and what
 * lies between them is fp32.
 *
 * @param tensors those between such casts
 * @param softmaxes steps that run in fp32 although exporters write their upcast after them
 */
record Upcasts(Set<String> tensors, Set<Integer> softmaxes) {
  static final Upcasts NONE = new Upcasts(Set.of(), Set.of());

  /** A decomposed norm has about ten steps; the search gives up well past that. */
  private static final int MOST_TENSORS = 32;

  static Upcasts find(Steps steps) {
    Upcasts found = new Upcasts(new HashSet<>(), new HashSet<>());
    for (Step step : steps.list()) {
      if (changesNothing(step)
          && !step.isFixed()
          && !found.tensors.contains(step.input(0).name())) {
        found.follow(step, steps);
      }
    }
    return found;
  }

  private void follow(Step upcast, Steps steps) {
    Set<String> inside = new HashSet<>();
    Deque<Tensor> open = new ArrayDeque<>(List.of(upcast.output()));
    boolean reduces = false;
    while (!open.isEmpty()) {
      Tensor tensor = open.pop();
      if (!inside.add(tensor.name())) {
        continue;
      }
      if (steps.isResult(tensor) || inside.size() > MOST_TENSORS) {
        return;
      }
      for (int index : steps.consumers(tensor)) {
        Step consumer = steps.get(index);
        if (!consumer.isKnown() || consumer.multiplies()) {
          return;
        }
        if (!changesNothing(consumer)) {
          reduces |=
              consumer.is(Family.REDUCE)
                  || consumer.is(Family.SOFTMAX)
                  || consumer.is(Family.NORMALIZE);
          open.addAll(Tensors.present(consumer.runs().outputs()));
        }
      }
    }
    OptionalInt before = steps.producer(upcast.input(0));
    boolean afterSoftmax =
        inside.size() == 1 && before.isPresent() && steps.get(before.getAsInt()).is(Family.SOFTMAX);
    if (afterSoftmax) {
      softmaxes.add(before.getAsInt());
    }
    if (afterSoftmax || reduces) {
      tensors.addAll(inside);
    }
  }

  private static boolean changesNothing(Step step) {
    return step.is(Family.CAST)
        && step.input(0).type() == DataType.FLOAT
        && step.output().type() == DataType.FLOAT;
  }
}
