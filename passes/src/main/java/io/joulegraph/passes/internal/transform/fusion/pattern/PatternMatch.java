package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import java.util.List;
import java.util.Optional;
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
  static Optional<PatternMatch> of(
      String name, ChainMatcher chain, Step fused, Consumer<ReplacementBuilder> emitter) {
    return of(name, chain, fused, fused, emitter);
  }

  static Optional<PatternMatch> of(
      String name,
      ChainMatcher chain,
      Step fused,
      Step priced,
      Consumer<ReplacementBuilder> emitter) {
    Set<Integer> members = new TreeSet<>(chain.taken());
    members.add(chain.start());
    return Optional.of(
        new PatternMatch(name, List.copyOf(members), chain.start(), fused, priced, emitter));
  }

  /** Whether it fuses sibling GEMMs horizontally. Every other pattern is a vertical chain. */
  public boolean isSiblings() {
    return fused.operation().outputs().size() > 1;
  }

  public Replacement replacement() {
    ReplacementBuilder onnx = new ReplacementBuilder();
    emitter.accept(onnx);
    return onnx.build(fused);
  }
}
