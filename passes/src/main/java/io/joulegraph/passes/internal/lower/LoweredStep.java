package io.joulegraph.passes.internal.lower;

import io.joulegraph.passes.internal.ir.Step;

/** A step and what one execution of it runs. */
public record LoweredStep(Step step, Lowering lowering) {
  public long executions() {
    return step.executions();
  }
}
