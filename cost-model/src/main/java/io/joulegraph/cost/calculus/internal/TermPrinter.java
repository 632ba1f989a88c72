package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.internal.text.UserText;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;

/** Writes a term with {@code ;}, {@code |} and {@code ||}, bracketing wherever two of them meet. */
public final class TermPrinter {
  private static final MathContext DIGITS = new MathContext(4);

  private final StringBuilder text = new StringBuilder();

  /** Terms still to write, and the literal text between them. */
  private final Deque<Object> pending = new ArrayDeque<>();

  private final Deque<Term.Composite> undefined = new ArrayDeque<>();
  private final IdentityHashMap<Term, String> named = new IdentityHashMap<>();

  private TermPrinter() {}

  public static String print(Term root) {
    TermPrinter printer = new TermPrinter();
    printer.write(root);
    while (!printer.undefined.isEmpty()) {
      Term.Composite composite = printer.undefined.remove();
      printer.text.append("\nwhere ").append(UserText.printable(composite.name())).append(" = ");
      printer.write(composite.body());
    }
    return printer.text.toString();
  }

  private void write(Term root) {
    pending.push(root);
    while (!pending.isEmpty()) {
      Object next = pending.pop();
      if (next instanceof Term term) {
        open(term);
      } else {
        text.append(next);
      }
    }
  }

  private void open(Term term) {
    if (term instanceof Term.Leaf leaf) {
      text.append(UserText.printable(leaf.name()));
    } else if (term instanceof Term.Idle idle) {
      text.append("idle(").append(duration(idle.seconds())).append(')');
    } else if (term instanceof Term.Composite composite) {
      text.append(UserText.printable(composite.name()));
      if (!composite.name().equals(named.put(composite.body(), composite.name()))) {
        undefined.add(composite);
      }
    } else if (term instanceof Term.Repeat repeat) {
      text.append(repeat.count()).append(" * ");
      pushOperand(repeat.body(), "");
    } else if (term instanceof Term.Timeline timeline) {
      long replicas = timeline.device().replicas();
      text.append(UserText.printable(timeline.device().name()))
          .append(replicas > 1 ? " x" + replicas + " [" : " [");
      pending.push("]");
      pending.push(timeline.body());
    } else {
      List<Term> parts = TermFold.parts(term);
      text.append(parts.isEmpty() ? "nothing" : "");
      for (int i = parts.size() - 1; i >= 0; i--) {
        pushOperand(parts.get(i), parts.size() == 1 ? operator(parts.get(i)) : operator(term));
        pending.push(i > 0 ? operator(term) : "");
      }
    }
  }

  private void pushOperand(Term operand, String around) {
    Term shown = operand;
    while (!operator(shown).isEmpty() && TermFold.parts(shown).size() == 1) {
      shown = TermFold.parts(shown).get(0);
    }
    boolean bracket = TermFold.parts(shown).size() > 1 && !operator(shown).equals(around);
    pending.push(bracket ? ")" : "");
    pending.push(shown);
    pending.push(bracket ? "(" : "");
  }

  private static String operator(Term term) {
    if (term instanceof Term.Sequence) {
      return " ; ";
    } else if (term instanceof Term.Overlap) {
      return " | ";
    }
    return term instanceof Term.AcrossDevices ? " || " : "";
  }

  private static String duration(double seconds) {
    double rounded = new BigDecimal(seconds).round(DIGITS).doubleValue();
    int digits = rounded >= 1 || rounded == 0 ? 0 : rounded >= 1e-3 ? 3 : 6;
    String unit = digits == 0 ? " s" : digits == 3 ? " ms" : " us";
    BigDecimal shown = new BigDecimal(seconds).movePointRight(digits).round(DIGITS);
    return shown.stripTrailingZeros().toPlainString() + unit;
  }
}
