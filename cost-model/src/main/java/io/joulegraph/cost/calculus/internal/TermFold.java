package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Term;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * Computes a value for a term from those of its parts, without recursion, and shared parts once.
 */
public final class TermFold {
  private TermFold() {}

  public static List<Term> parts(Term term) {
    if (term instanceof Term.Leaf || term instanceof Term.Idle) {
      return List.of();
    } else if (term instanceof Term.Sequence sequence) {
      return sequence.parts();
    } else if (term instanceof Term.Overlap overlap) {
      return overlap.parts();
    } else if (term instanceof Term.AcrossDevices across) {
      return across.parts();
    } else if (term instanceof Term.Repeat repeat) {
      return List.of(repeat.body());
    } else if (term instanceof Term.Composite composite) {
      return List.of(composite.body());
    }
    return List.of(((Term.Timeline) term).body());
  }

  /**
   * Folds {@code root} from the leaves up.
   *
   * @param known the values of terms that have parts; it may be kept between calls
   */
  public static <R> R over(
      Term root,
      Function<Term, List<Term>> partsOf,
      BiFunction<Term, List<R>, R> combine,
      IdentityHashMap<Term, R> known) {
    Deque<Frame<R>> open = new ArrayDeque<>();
    Frame<R> frame = new Frame<>(root, List.of(root), new ArrayList<>(1));
    while (true) {
      if (frame.values.size() < frame.parts.size()) {
        Term next = frame.parts.get(frame.values.size());
        if (next instanceof Term.Leaf || next instanceof Term.Idle) {
          frame.values.add(combine.apply(next, List.of()));
        } else if (known.containsKey(next)) {
          frame.values.add(known.get(next));
        } else {
          open.push(frame);
          List<Term> parts = partsOf.apply(next);
          frame = new Frame<>(next, parts, new ArrayList<>(parts.size()));
        }
      } else if (open.isEmpty()) {
        return frame.values.get(0);
      } else {
        R value = combine.apply(frame.term, frame.values);
        known.put(frame.term, value);
        frame = open.pop();
        frame.values.add(value);
      }
    }
  }

  /** Visits every part, from the leaves up and from left to right. */
  public static void forEach(Term root, Consumer<Term> action) {
    BiFunction<Term, List<Term>, Term> visit =
        (term, parts) -> {
          action.accept(term);
          return term;
        };
    over(root, TermFold::parts, visit, new IdentityHashMap<>());
  }

  /** Applies a change to every part, from the leaves up. */
  public static Term rewrite(Term root, UnaryOperator<Term> change) {
    BiFunction<Term, List<Term>, Term> rebuild =
        (term, parts) -> change.apply(withParts(term, parts));
    return over(root, TermFold::parts, rebuild, new IdentityHashMap<>());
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

  private record Frame<R>(Term term, List<Term> parts, List<R> values) {}
}
