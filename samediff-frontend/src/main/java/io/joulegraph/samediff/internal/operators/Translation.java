package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Definition;
import io.joulegraph.graph.internal.rule.Value;
import io.joulegraph.samediff.internal.Invocation;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The definition of one invocation. An operator that no table has stays unknown.
 *
 * @param varies whether it runs on every pass even if it reads only weights and constants
 */
public record Translation(Invocation invocation, boolean varies) implements Definition {
  private static final Set<String> CONTROL_FLOW =
      Set.of("enter", "exit", "switch", "merge", "next_iteration", "loop_cond", "invoke");

  /** Each gives null for the operators of the others. */
  private static final List<Function<Spell, @Nullable List<Value>>> TABLES =
      List.of(
          Pointwise::translate,
          Products::translate,
          Windows::translate,
          Layers::translate,
          Layouts::translate,
          Reductions::translate,
          Recurrent::translate,
          Losses::translate,
          Gradients::translate);

  @Override
  public List<Value> spell(Call call, Parts parts) {
    if (CONTROL_FLOW.contains(invocation.operator())) {
      throw call.undecided("is part of a SameDiff loop or branch, which is not supported");
    }
    Spell spell = new Spell(invocation, call, parts, varies);
    for (Function<Spell, @Nullable List<Value>> table : TABLES) {
      List<Value> results = table.apply(spell);
      if (results != null) {
        return results;
      }
    }
    throw call.undecided("is a SameDiff operator that is not supported");
  }
}
