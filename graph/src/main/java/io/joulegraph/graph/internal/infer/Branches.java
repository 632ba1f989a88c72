package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.Mismatch;
import io.joulegraph.graph.internal.rule.Options;
import io.joulegraph.graph.internal.rule.Value;

/** Replaces an If by one of its branches. */
final class Branches {
  private Branches() {}

  static void choose(Evaluator evaluator, Site site) {
    Value condition = site.call().input(0);
    evaluator.given().offer(condition.tensor().name());
    Contents known = condition.contents();
    if (known != null) {
      take(evaluator, site, known.integer(0) != 0 ? "then" : "else");
      return;
    }
    Trace trace = evaluator.trace();
    Trace.Mark mark = trace.mark();
    String taken = "then-branch";
    try {
      take(evaluator, site, "then");
    } catch (Mismatch inconsistent) {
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
            + Options.spell("--value", condition.tensor().name(), "=0|1")
            + ".");
  }

  private static void take(Evaluator evaluator, Site site, String branch) {
    evaluator.substitute(site, Frame.ofSubgraph(site, site.subgraph(branch + "_branch"), ""));
  }
}
