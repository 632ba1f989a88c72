package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.ForeignOperator;
import io.joulegraph.graph.internal.StoredTensor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An operator of another framework, spelled in the vocabulary once its inputs have shapes. Each of
 * its parts becomes an operation with the name and the origin of the node.
 */
public interface DecompositionRule extends ForeignOperator {

  /** Returns the node's outputs. {@link UnknownShapeException} leaves the whole node unknown. */
  List<ValueInfo> decompose(OpCall call, Parts parts);

  /** Takes the parts, in order. */
  interface Parts {
    /**
     * Adds a built-in operator and returns its first {@code outputs} outputs.
     *
     * @param varies whether it must run on every pass even if its inputs look fixed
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
