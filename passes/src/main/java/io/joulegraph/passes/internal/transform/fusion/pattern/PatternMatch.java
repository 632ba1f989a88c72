package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Steps that can run as one operator.
 *
 * @param members in order
 * @param anchor the member under whose name the kernel is reported
 * @param fused reads and writes what the members do
 * @param priced is lowered to find the kernel's work
 * @param emitter writes the ONNX nodes that compute the same, or says why there are none
 */
public record PatternMatch(
    String name,
    List<Integer> members,
    int anchor,
    Step fused,
    Step priced,
    Consumer<ReplacementBuilder> emitter) {
  static PatternMatch of(
      String name, ChainMatcher chain, Step whole, Consumer<ReplacementBuilder> spelling) {
    return of(name, chain, whole, whole, spelling);
  }

  static PatternMatch of(
      String name,
      ChainMatcher chain,
      Step whole,
      Step counted,
      Consumer<ReplacementBuilder> spelling) {
    Set<Integer> members = new TreeSet<>(chain.taken());
    members.add(chain.start());
    return new PatternMatch(name, List.copyOf(members), chain.start(), whole, counted, spelling);
  }

  /** Whether it joins products side by side, where every other idiom follows the dataflow. */
  public boolean isSiblings() {
    return fused.operation().outputs().size() > 1;
  }

  public Replacement replacement() {
    ReplacementBuilder draft = new ReplacementBuilder();
    emitter.accept(draft);
    return draft.spelling();
  }
}
