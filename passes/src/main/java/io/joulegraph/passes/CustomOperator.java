package io.joulegraph.passes;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import java.util.List;

/**
 * The shape rule and the lowering rule of an operator that joulegraph does not know.
 * Implementations are found through {@link java.util.ServiceLoader}, and win over a built-in
 * operator of the same name.
 */
public interface CustomOperator {
  /** The ONNX domain, such as {@code com.example}. */
  String domain();

  String name();

  /** One shape for each output. Outputs have the element type of the first input. */
  List<long[]> outputShapes(Call call);

  /** The kernels of one call, in order; none if it costs nothing. */
  List<Element> elements(Call call);

  /** One use of the operator. joulegraph implements this and may add methods to it. */
  interface Call {
    boolean hasInput(int index);

    long[] inputShape(int index);

    long inputBytes(int index);

    /** What a matrix product of the first input would be computed in. */
    Precision precision();

    long integerAttribute(String name, long fallback);

    String textAttribute(String name, String fallback);
  }
}
