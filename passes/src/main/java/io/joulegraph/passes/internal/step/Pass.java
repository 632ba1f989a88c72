package io.joulegraph.passes.internal.step;

import java.util.List;

/** A rewrite of what runs. It returns as many steps as it was given, in the same order. */
public interface Pass {
  List<Step> apply(Steps steps);
}
