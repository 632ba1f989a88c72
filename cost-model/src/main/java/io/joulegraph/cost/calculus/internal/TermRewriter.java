package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Term;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Rebuilds a term with other leaves, idle elements or devices. */
public final class TermRewriter {
  private TermRewriter() {}

  public static Term leaves(Term root, Function<Term.Leaf, Term> replacement) {
    return everywhere(
        root, term -> term instanceof Term.Leaf leaf ? replacement.apply(leaf) : term);
  }

  /** Applies a change to every part, from the leaves up. */
  public static Term everywhere(Term root, UnaryOperator<Term> change) {
    return TermFold.<Term>over(
        root,
        TermFold::parts,
        (term, parts) -> change.apply(withParts(term, parts)),
        new IdentityHashMap<>());
  }

  private static Term withParts(Term term, List<Term> parts) {
    if (term instanceof Term.Sequence) {
      return new Term.Sequence(parts);
    } else if (term instanceof Term.Overlap) {
      return new Term.Overlap(parts);
    } else if (term instanceof Term.AcrossDevices) {
      return new Term.AcrossDevices(parts);
    } else if (term instanceof Term.Repeat repeat) {
      return parts.get(0).repeat(repeat.count());
    } else if (term instanceof Term.Composite composite) {
      return parts.get(0).named(composite.name());
    } else if (term instanceof Term.Timeline timeline) {
      return parts.get(0).on(timeline.device());
    }
    return term;
  }
}
