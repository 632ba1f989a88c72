package io.joulegraph.passes.internal.ir;

import java.util.List;

/** Rewrites the operations that run, keeping the number and the order of the steps. */
public interface StepRewrite {
  List<Step> apply(Steps steps);
}
