package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;

/** Replaces an If by one of its branches. */
final class IfInliner {
  private IfInliner() {}

  static void choose(GraphInterpreter evaluator, CallSite site) {
    ValueInfo condition = site.call().input(0);
    evaluator.given().offer(condition.tensor().name());
    Contents known = condition.contents();
    if (known != null) {
      take(evaluator, site, known.integer(0) != 0 ? "then" : "else");
      return;
    }
    ProgramBuilder trace = evaluator.trace();
    ProgramBuilder.Mark mark = trace.mark();
    String taken = "then-branch";
    try {
      take(evaluator, site, "then");
    } catch (ShapeMismatchException inconsistent) {
      trace.rewind(mark);
      take(evaluator, site, "else");
      taken = "else-branch, the only one whose shapes fit";
    }
    trace.assume(
        "If '"
            + site.call().name()
            + "' is assumed to take its "
            + taken
            + "; choose with "
            + ErrorHints.option("--value", condition.tensor().name(), "=0|1")
            + ".");
  }

  private static void take(GraphInterpreter evaluator, CallSite site, String branch) {
    evaluator.substitute(site, Frame.ofSubgraph(site, site.subgraph(branch + "_branch"), ""));
  }
}
