package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.sizing.SizeOptions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The program so far. A speculative run of a branch or a loop body can be rolled back. */
final class ProgramBuilder {
  /** A point to roll back to. */
  record Mark(int operations, int assumptions, int needs, int names, int uncertainties) {}

  private final List<Operation> operations = new ArrayList<>();
  private final List<String> assumptions = new ArrayList<>();
  private final List<SizeOptions> needs = new ArrayList<>();
  private final List<String> revocableNames = new ArrayList<>();
  private final Set<String> usedNames = new HashSet<>();
  private final Graph main;
  private int uncertainties;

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
    uncertainties += operation.unknownBecause() == null ? 0 : 1;
  }

  void assume(String assumption) {
    assumptions.add(assumption);
    uncertainties++;
  }

  /** Notes the options that an unknown operation needs. */
  void need(SizeOptions options) {
    needs.add(options);
  }

  List<SizeOptions> needs() {
    return Collections.unmodifiableList(needs);
  }

  /** How many operations are unknown, and how many things assumed, since the mark. */
  int uncertaintiesSince(Mark mark) {
    return uncertainties - mark.uncertainties();
  }

  /** The wanted tensor name, with a suffix if another tensor has it. */
  String uniqueName(String wanted) {
    String name = permanentUniqueName(wanted);
    revocableNames.add(name);
    return name;
  }

  /** The same for a name that stays reserved after a rollback. */
  String permanentUniqueName(String wanted) {
    if (usedNames.isEmpty()) {
      usedNames.addAll(main.inputs());
      usedNames.addAll(main.initializers().keySet());
      main.nodes().forEach(node -> usedNames.addAll(node.outputs()));
    }
    String name = wanted;
    for (int copy = usedNames.size(); !usedNames.add(name); copy++) {
      name = wanted + "#" + copy;
    }
    return name;
  }

  Mark mark() {
    return new Mark(
        operations.size(), assumptions.size(), needs.size(), revocableNames.size(), uncertainties);
  }

  void rollBack(Mark mark) {
    operations.subList(mark.operations(), operations.size()).clear();
    assumptions.subList(mark.assumptions(), assumptions.size()).clear();
    needs.subList(mark.needs(), needs.size()).clear();
    List<String> released = revocableNames.subList(mark.names(), revocableNames.size());
    released.forEach(usedNames::remove);
    released.clear();
    uncertainties = mark.uncertainties();
  }

  /** Multiplies the execution count of every operation since the mark. */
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
