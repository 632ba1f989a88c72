package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.graph.internal.rule.ShapeMismatchException;
import io.joulegraph.graph.internal.rule.ValueInfo;

/** Replaces an If by the branch that it takes, or is assumed to take. */
final class IfInliner {
  private IfInliner() {}

  static void inline(GraphInterpreter interpreter, CallSite site) {
    ValueInfo condition = site.call().input(0);
    interpreter.bound().suggest(condition.name());
    Contents known = condition.contents();
    if (known != null) {
      inlineBranch(interpreter, site, known.integer(0) != 0 ? "then" : "else");
      return;
    }
    ProgramBuilder program = interpreter.program();
    ProgramBuilder.Mark mark = program.mark();
    String taken = "then-branch";
    try {
      inlineBranch(interpreter, site, "then");
    } catch (ShapeMismatchException inconsistent) {
      program.rollBack(mark);
      inlineBranch(interpreter, site, "else");
      taken = "else-branch, the only one whose shapes fit";
    }
    program.assume(
        "If '%s' is assumed to take its %s; choose with %s."
            .formatted(
                site.call().name(), taken, ErrorHints.option("--value", condition.name(), "=0|1")));
  }

  private static void inlineBranch(GraphInterpreter interpreter, CallSite site, String branch) {
    interpreter.inlineBody(site, Frame.ofSubgraph(site, site.subgraph(branch + "_branch"), ""));
    Subgraphs.of(site.node()).forEach(interpreter::keepWeights);
  }
}
