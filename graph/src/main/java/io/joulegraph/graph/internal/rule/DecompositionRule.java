package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.ForeignOperator;
import io.joulegraph.graph.internal.StoredTensor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Expresses an operator of another framework in built-in operators, once its inputs have shapes.
 * Each part becomes an operation with the name and the origin of the node.
 */
public interface DecompositionRule extends ForeignOperator {

  /** Returns the node's outputs. {@link UnknownShapeException} leaves the whole node unknown. */
  List<ValueInfo> decompose(OpCall call, Parts parts);

  /** Collects the parts, in order. */
  interface Parts {
    /**
     * Adds a built-in operator and returns its first {@code outputs} outputs.
     *
     * @param varies whether it must run every time even if its inputs are constant
     */
    List<ValueInfo> add(
        String domain,
        String operator,
        Attributes attributes,
        List<@Nullable ValueInfo> inputs,
        int outputs,
        boolean varies);

    ValueInfo constant(StoredTensor tensor);
  }
}
