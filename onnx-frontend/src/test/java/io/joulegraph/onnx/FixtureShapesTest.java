package io.joulegraph.onnx;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnxruntime.OnnxJavaType;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OnnxValue;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.TensorInfo;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.infer.ShapeInference;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs each whole fixture in ONNX Runtime and compares every tensor with what we infer. */
class FixtureShapesTest {
  /** A prefill and a decoding step. The sizes differ from each other and from those traced. */
  private static final List<Map<String, Long>> DIMENSIONS =
      List.of(
          Map.of("batch", 1L, "sequence", 6L, "past", 0L),
          Map.of("batch", 3L, "sequence", 1L, "past", 4L));

  private static final String ZEROS = "zeros.bin";

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"bert-large", "gpt2", "opt-1.3b", "resnet-101", "llama-3.2-3b"})
  void everyIntermediateShapeEqualsOnnxRuntimes(String name) throws Exception {
    Path fixture = ReferenceData.repository("fixtures/models/" + name + ".onnx");
    Model model = OnnxReader.read(fixture);
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      options.setOptimizationLevel(OrtSession.SessionOptions.OptLevel.NO_OPT);
      options.addConfigEntry("session.disable_prepacking", "1");
      options.setCPUArenaAllocator(false);
      options.setIntraOpNumThreads(1);
      try (OrtSession session =
          OrtEnvironment.getEnvironment().createSession(runnable(fixture).toString(), options)) {
        for (Map<String, Long> dimensions : DIMENSIONS) {
          Map<String, Shape> actual = run(session, dimensions);
          Map<String, Shape> inferred = infer(model, dimensions);
          assertThat(actual).hasSizeGreaterThan(300);
          actual.forEach(
              (tensor, shape) ->
                  assertThat(inferred.get(tensor))
                      .as("%s at %s", tensor, dimensions)
                      .isEqualTo(shape));
        }
      }
    }
  }

  private static Map<String, Shape> infer(Model model, Map<String, Long> dimensions) {
    Map<String, Long> bound = new HashMap<>();
    for (String input : model.graph().inputs()) {
      for (DeclaredType.Dimension axis :
          ((DeclaredType.OfTensor) model.graph().declared().get(input)).dimensions()) {
        if (axis instanceof DeclaredType.Symbol symbol) {
          bound.put(symbol.name(), dimensions.get(symbol.name()));
        }
      }
    }
    // With the stored shapes gone, inference cannot fall back on them.
    Graph graph = model.graph();
    Map<String, DeclaredType> declared = new HashMap<>(graph.declared());
    declared.keySet().retainAll(Set.copyOf(graph.inputs()));
    Model bare =
        new Model(
            new Graph(
                graph.inputs(), graph.outputs(), graph.nodes(), graph.initializers(), declared),
            model.functions(),
            model.opsets(),
            model.metadata());
    Program program =
        ShapeInference.run(
            bare, new Bindings(bound, Map.of(), Map.of(), Map.of()), OperatorRegistry.standard());
    Map<String, Shape> shapes = new HashMap<>();
    program.operations().stream()
        .flatMap(operation -> operation.outputs().stream())
        .filter(Objects::nonNull)
        .forEach(tensor -> shapes.put(tensor.name(), tensor.shape()));
    return shapes;
  }

  /**
   * The fixture with every tensor as an output, and all its weights laid over one file of zeros.
   */
  private Path runnable(Path fixture) throws IOException {
    ModelProto.Builder model = ModelProto.parseFrom(Files.readAllBytes(fixture)).toBuilder();
    GraphProto.Builder graph = model.getGraphBuilder().clearOutput().clearValueInfo();
    graph.getNodeList().stream()
        .flatMap(node -> node.getOutputList().stream())
        .forEach(output -> graph.addOutputBuilder().setName(output));
    long longest = 0;
    for (TensorProto.Builder weight : graph.getInitializerBuilderList()) {
      for (StringStringEntryProto.Builder entry : weight.getExternalDataBuilderList()) {
        switch (entry.getKey()) {
          case "location" -> entry.setValue(ZEROS);
          case "offset" -> entry.setValue("0");
          default -> longest = Math.max(longest, Long.parseLong(entry.getValue()));
        }
      }
    }
    try (RandomAccessFile zeros = new RandomAccessFile(folder.resolve(ZEROS).toFile(), "rw")) {
      zeros.setLength(longest);
    }
    return Files.write(folder.resolve("model.onnx"), model.build().toByteArray());
  }

  private static Map<String, Shape> run(OrtSession session, Map<String, Long> dimensions)
      throws OrtException {
    OrtEnvironment environment = OrtEnvironment.getEnvironment();
    Map<String, OnnxTensor> inputs = new HashMap<>();
    for (var input : session.getInputInfo().values()) {
      TensorInfo info = (TensorInfo) input.getInfo();
      long[] sizes = info.getShape();
      Arrays.setAll(
          sizes,
          axis -> sizes[axis] < 0 ? dimensions.get(info.getDimensionNames()[axis]) : sizes[axis]);
      int count = (int) Shape.of(sizes).count();
      inputs.put(
          input.getName(),
          info.type == OnnxJavaType.INT64
              ? OnnxTensor.createTensor(environment, LongBuffer.allocate(count), sizes)
              : OnnxTensor.createTensor(environment, FloatBuffer.allocate(count), sizes));
    }
    Map<String, Shape> shapes = new LinkedHashMap<>();
    try (OrtSession.Result result = session.run(inputs)) {
      result.forEach(
          output ->
              shapes.put(
                  output.getKey(),
                  Shape.of(((TensorInfo) output.getValue().getInfo()).getShape())));
    } finally {
      OnnxValue.close(inputs);
    }
    return shapes;
  }
}
