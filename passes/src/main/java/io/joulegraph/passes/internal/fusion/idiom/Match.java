package io.joulegraph.passes.internal.fusion.idiom;

import io.joulegraph.passes.internal.pattern.Chain;
import io.joulegraph.passes.internal.step.Step;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * Steps that can run as one operator.
 *
 * @param members in order
 * @param lead the member under whose name the kernel is reported
 * @param whole reads and writes what the members do
 * @param counted is lowered to find the kernel's work
 * @param spelling writes the ONNX nodes that compute the same, or says why there are none
 */
public record Match(
    String name,
    List<Integer> members,
    int lead,
    Step whole,
    Step counted,
    Consumer<Draft> spelling) {
  static Match of(String name, Chain chain, Step whole, Consumer<Draft> spelling) {
    return of(name, chain, whole, whole, spelling);
  }

  static Match of(String name, Chain chain, Step whole, Step counted, Consumer<Draft> spelling) {
    Set<Integer> members = new TreeSet<>(chain.taken());
    members.add(chain.start());
    return new Match(name, List.copyOf(members), chain.start(), whole, counted, spelling);
  }

  /** Whether it joins products side by side, where every other idiom follows the dataflow. */
  public boolean isSiblings() {
    return whole.runs().outputs().size() > 1;
  }

  public Spelling spell() {
    Draft draft = new Draft();
    spelling.accept(draft);
    return draft.spelling();
  }
}
