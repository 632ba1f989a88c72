package io.joulegraph.passes.internal.search.kernels;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Standard operators that may have an element's sizes, for a kernel that is not a node of the
 * model. They are guesses: lowering decides which one is that element.
 *
 * @param type of the floating-point tensors
 */
record StandInOperators(DataType type) {
  private static final int OPSET = 20;

  List<SingleNodeModel> of(Element element) {
    return ElementKinds.match(
        element,
        this::products,
        this::convolutions,
        attention -> List.of(attention(attention)),
        this::streaming,
        this::reductions,
        collective -> List.of(),
        transfer -> List.of());
  }

  private List<SingleNodeModel> products(MatrixProduct e) {
    Tensor left = data("a", e.m(), e.k());
    Tensor right = weight("b", e.k(), e.n());
    Tensor result = data("y", e.m(), e.n());
    if (e.batch() == 1) {
      return List.of(
          SingleNodeModel.of("MatMul", OPSET, result, left, right),
          SingleNodeModel.of("Gemm", OPSET, result, left, right, weight("c", e.n())),
          SingleNodeModel.of("Gemm", OPSET, result, left, right, data("c", e.m(), e.n())));
    }
    Tensor rights = data("b", e.batch(), e.k(), e.n());
    Tensor results = data("y", e.batch(), e.m(), e.n());
    return List.of(
        SingleNodeModel.of("MatMul", OPSET, results, data("a", e.batch(), e.m(), e.k()), rights),
        SingleNodeModel.of("MatMul", OPSET, results, left, rights));
  }

  /** Square images and windows, padded so that the stride alone decides the output's size. */
  private List<SingleNodeModel> convolutions(Convolution e) {
    long side = Math.round(Math.sqrt((double) e.positions()));
    long taps = Math.round(Math.sqrt((double) e.window()));
    long inputSide =
        Math.round(Math.sqrt(8.0 * e.inputBytes() / type.bits() / e.batch() / e.inputChannels()));
    long stride = Math.max(1, Math.round((double) inputSide / side));
    long padding = Math.max(0, (side - 1) * stride + taps - inputSide);
    long pad = (padding + 1) / 2;
    Tensor input = data("x", e.batch(), e.inputChannels(), inputSide, inputSide);
    Tensor weight = weight("w", e.outputChannels(), e.inputChannels() / e.groups(), taps, taps);
    Tensor result = data("y", e.batch(), e.outputChannels(), side, side);
    int opset = type == DataType.BFLOAT16 ? Microbenchmark.BFLOAT16_OPSET : OPSET;
    Tensor bias = weight("b", e.outputChannels());
    return Stream.of(
            SingleNodeModel.of("Conv", opset, result, input, weight),
            SingleNodeModel.of("Conv", opset, result, input, weight, bias))
        .map(node -> node.with("group", e.groups()).with("strides", stride, stride))
        .map(node -> node.with("pads", pad, pad, padding - pad, padding - pad))
        .toList();
  }

  private SingleNodeModel attention(Attention e) {
    return SingleNodeModel.of(
            "Attention",
            23,
            data("y", e.batch(), e.heads(), e.queryLength(), e.valueHeadSize()),
            data("q", e.batch(), e.heads(), e.queryLength(), e.headSize()),
            data("k", e.batch(), e.keyValueHeads(), e.keyLength(), e.headSize()),
            data("v", e.batch(), e.keyValueHeads(), e.keyLength(), e.valueHeadSize()))
        // With no cache input ONNX aligns the mask with the first key, where an element has the
        // last.
        .with("is_causal", e.causal() && e.queryLength() == e.keyLength() ? 1 : 0);
  }

  private List<SingleNodeModel> reductions(RowReduction e) {
    Tensor rows = data("x", e.rows(), e.length());
    Tensor scale = weight("scale", e.length());
    return List.of(
        SingleNodeModel.of("Softmax", OPSET, rows, rows),
        SingleNodeModel.of("ReduceMean", 13, data("y", e.rows(), 1), rows).with("axes", 1),
        SingleNodeModel.of(
            "LayerNormalization", OPSET, rows, rows, scale, weight("bias", e.length())),
        SingleNodeModel.of("RMSNormalization", 23, rows, rows, scale));
  }

  private List<SingleNodeModel> streaming(Streaming e) {
    Tensor all = data("x", e.values());
    List<SingleNodeModel> nodes = new ArrayList<>();
    for (String unary : List.of("Relu", "Sigmoid", "Gelu")) {
      nodes.add(SingleNodeModel.of(unary, OPSET, all, all));
    }
    nodes.add(SingleNodeModel.of("Add", OPSET, all, all, data("y", e.values())));
    nodes.add(SingleNodeModel.of("Add", OPSET, all, all, weight("y", 1)));
    long broadcast = e.bytesRead() / (type.bits() / Byte.SIZE) - e.values();
    if (broadcast > 1 && e.values() % broadcast == 0) {
      Tensor rows = data("x", e.values() / broadcast, broadcast);
      nodes.add(SingleNodeModel.of("Add", OPSET, rows, rows, weight("y", broadcast)));
    }
    // Copies, as of attention heads: rows change places, or single values do.
    long row = Math.min(64, Long.lowestOneBit(e.values()));
    long rows = Math.min(16, Long.lowestOneBit(e.values() / row));
    long rest = e.values() / row / rows;
    Tensor block = data("x", rest, rows, row);
    nodes.add(
        SingleNodeModel.of("Transpose", OPSET, data("y", rows, rest, row), block)
            .with("perm", 1, 0, 2));
    nodes.add(
        SingleNodeModel.of("Transpose", OPSET, data("y", row, rest, rows), block)
            .with("perm", 2, 0, 1));
    return nodes;
  }

  private Tensor data(String name, long... sizes) {
    return new Tensor(name, type, Shape.of(sizes), false, null);
  }

  private Tensor weight(String name, long... sizes) {
    return new Tensor(name, type, Shape.of(sizes), true, null);
  }
}
