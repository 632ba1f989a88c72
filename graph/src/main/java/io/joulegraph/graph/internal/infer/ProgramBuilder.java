package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.program.Operation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The program so far. A trial run of a branch or a loop body can be taken back. */
final class ProgramBuilder {
  /** A point to come back to. */
  record Mark(int operations, int assumptions, int names, int doubts) {}

  private final List<Operation> operations = new ArrayList<>();
  private final List<String> assumptions = new ArrayList<>();
  private final List<String> claimed = new ArrayList<>();
  private final Set<String> taken = new HashSet<>();
  private final Graph main;
  private int doubts;

  ProgramBuilder(Graph main) {
    this.main = main;
  }

  Graph main() {
    return main;
  }

  List<Operation> operations() {
    return Collections.unmodifiableList(operations);
  }

  List<String> assumptions() {
    return List.copyOf(new LinkedHashSet<>(assumptions));
  }

  void add(Operation operation) {
    operations.add(operation);
    doubts += operation.unknownBecause() == null ? 0 : 1;
  }

  void assume(String assumption) {
    assumptions.add(assumption);
    doubts++;
  }

  /** How many operations are unknown, and how many things assumed, since the mark. */
  int doubtsSince(Mark mark) {
    return doubts - mark.doubts();
  }

  /** A tensor name, as near to the wanted one as can be, that no other tensor has. */
  String claim(String wanted) {
    String name = claimForGood(wanted);
    claimed.add(name);
    return name;
  }

  /** The same for a name that outlives a trial run. */
  String claimForGood(String wanted) {
    if (taken.isEmpty()) {
      taken.addAll(main.inputs());
      taken.addAll(main.initializers().keySet());
      main.nodes().forEach(node -> taken.addAll(node.outputs()));
    }
    String name = wanted;
    for (int copy = taken.size(); !taken.add(name); copy++) {
      name = wanted + "#" + copy;
    }
    return name;
  }

  Mark mark() {
    return new Mark(operations.size(), assumptions.size(), claimed.size(), doubts);
  }

  void rewind(Mark mark) {
    operations.subList(mark.operations(), operations.size()).clear();
    assumptions.subList(mark.assumptions(), assumptions.size()).clear();
    List<String> released = claimed.subList(mark.names(), claimed.size());
    released.forEach(taken::remove);
    released.clear();
    doubts = mark.doubts();
  }

  /** Makes everything since the mark run so many times as often. */
  void repeat(Mark mark, long times) {
    operations
        .subList(mark.operations(), operations.size())
        .replaceAll(
            once ->
                new Operation(
                    once.name(),
                    once.origin(),
                    once.scope(),
                    once.domain(),
                    once.operator(),
                    once.opset(),
                    once.kind(),
                    once.inputs(),
                    once.outputs(),
                    once.attributes(),
                    Math.multiplyExact(once.executions(), times),
                    once.unknownBecause()));
  }
}
