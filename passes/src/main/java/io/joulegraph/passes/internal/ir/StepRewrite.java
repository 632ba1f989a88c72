package io.joulegraph.passes.internal.ir;

import java.util.List;

/**
 * A rewrite of the operations that run. It returns as many steps as it was given, in the same
 * order.
 */
public interface StepRewrite {
  List<Step> apply(Steps steps);
}
