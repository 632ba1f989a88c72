package io.joulegraph.onnx.internal.read;

import static io.joulegraph.testing.OnnxBuilder.entry;
import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OnnxReaderTest {
  static Model read(OnnxBuilder builder) {
    return OnnxReader.read(ByteBuffer.wrap(builder.build().toByteArray()));
  }

  @Test
  void readsEveryRealModelAsTheGeneratedClassesDo() throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.list(ReferenceData.path("onnx"))) {
      files = all.filter(file -> file.toString().endsWith(".onnx")).toList();
    }
    assertThat(files).isNotEmpty();
    for (Path file : files) {
      ModelProto expected = ModelProto.parseFrom(Files.readAllBytes(file));
      Model model = OnnxReader.read(file);
      assertThat(model.functions()).hasSize(expected.getFunctionsCount());
      assertThat(
              model.graph().nodes().stream()
                  .map(
                      node ->
                          List.of(
                              node.name(),
                              node.inputs(),
                              node.outputs(),
                              node.attributes().byName().size()))
                  .toList())
          .as("%s", file)
          .isEqualTo(
              expected.getGraph().getNodeList().stream()
                  .map(
                      node ->
                          List.of(
                              node.getName(),
                              node.getInputList(),
                              node.getOutputList(),
                              node.getAttributeCount()))
                  .toList());
      for (TensorProto tensor : expected.getGraph().getInitializerList()) {
        assertThat(
                Arrays.stream(model.graph().initializers().get(tensor.getName()).shape().sizes())
                    .boxed()
                    .toList())
            .isEqualTo(tensor.getDimsList());
      }
    }
  }

  @Test
  void readsDeclaredDimensions() {
    Graph graph =
        read(new OnnxBuilder().input("x", "batch", 3, -1, "", 0).node("Relu", "x", "y").output("y"))
            .graph();
    assertThat(graph.declared())
        .containsEntry(
            "x",
            new DeclaredType.OfTensor(
                DataType.FLOAT,
                List.of(
                    new DeclaredType.Symbol("batch"),
                    new DeclaredType.Fixed(3),
                    new DeclaredType.Unnamed(),
                    new DeclaredType.Unnamed(),
                    new DeclaredType.Fixed(0))))
        .containsEntry("y", new DeclaredType.OfTensor(DataType.FLOAT, null));
  }

  @Test
  void readsAttributesWithTheirZeroOrTheirKindLeftOut() {
    OnnxBuilder builder =
        new OnnxBuilder()
            .node("Op", "", "y")
            .with("alpha", 0.5)
            .with("mode", "édge")
            .with("pads", List.of(1, -2))
            .with("none", List.of())
            .edit(
                model ->
                    model
                        .getGraphBuilder()
                        .getNodeBuilder(0)
                        .addAttribute(
                            AttributeProto.newBuilder()
                                .setName("axis")
                                .setType(AttributeProto.AttributeType.INT))
                        .addAttribute(AttributeProto.newBuilder().setName("old").setI(4)));
    assertThat(read(builder).graph().nodes().get(0).attributes().byName())
        .isEqualTo(
            Map.of(
                "alpha",
                new Attribute.Reals(List.of(0.5)),
                "mode",
                new Attribute.Texts(List.of("édge")),
                "pads",
                new Attribute.Integers(List.of(1L, -2L)),
                "none",
                new Attribute.Integers(List.of()),
                "axis",
                new Attribute.Integers(List.of(0L)),
                "old",
                new Attribute.Integers(List.of(4L))));
  }

  @Test
  void numbersANodeBeforeItsSubgraphs() {
    OnnxBuilder branch = new OnnxBuilder().node("Neg", "x", "n").node("Abs", "n", "a").output("a");
    List<Node> nodes =
        read(new OnnxBuilder()
                .node("If", "c", "y")
                .with("then_branch", branch)
                .with("else_branch", branch)
                .node("Relu", "y", "z"))
            .graph()
            .nodes();
    assertThat(nodes).extracting(Node::id).containsExactly(0, 5);
    assertThat(
            ((Attribute.OfGraph) nodes.get(0).attributes().byName().get("else_branch"))
                .graph()
                .nodes())
        .extracting(Node::id)
        .containsExactly(3, 4);
  }

  @Test
  void foldsAnOverloadIntoTheNameOfCallAndDefinition() {
    Model model =
        read(
            new OnnxBuilder()
                .node("Block", "x", "y")
                .inDomain("local")
                .edit(
                    proto -> {
                      proto.getGraphBuilder().getNodeBuilder(0).setOverload("wide");
                      proto
                          .addFunctionsBuilder()
                          .setDomain("local")
                          .setName("Block")
                          .setOverload("wide")
                          .addInput("a")
                          .addOutput("b")
                          .addAttributeProto(AttributeProto.newBuilder().setName("slope").setF(2))
                          .addNodeBuilder()
                          .setOpType("Elu")
                          .addAttributeBuilder()
                          .setName("alpha")
                          .setRefAttrName("slope");
                    }));
    LocalFunction function = model.functions().get(0);
    assertThat(function.name())
        .isEqualTo(model.graph().nodes().get(0).operator())
        .isEqualTo("Block:wide");
    assertThat(function.defaults().real("slope", 0)).isEqualTo(2);
    assertThat(function.opsets()).containsEntry("", 20);
    assertThat(function.body().nodes().get(0).attributes().byName())
        .containsEntry("alpha", new Attribute.Reference("slope"));
  }

  @Test
  void takesTheHigherOfTwoImportsOfTheStandardDomain() {
    Model model = read(new OnnxBuilder().opset("", 17).node("Relu", "x", "y").inDomain("ai.onnx"));
    assertThat(model.opsets()).isEqualTo(Map.of("", 17));
    assertThat(model.graph().nodes().get(0).domain()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      /encoder/layer.0/attention/MatMul | other | x | encoder layer.0 attention
      /layer1/layer1.0/downsample/downsample.1/Conv | other | x | layer1.0 downsample.1
      model/layers/3/mlp/MatMul;model/other/Add | other | x | model layers.3 mlp
      MatMul_7 | other | x | ""
      /Add | other | x | ""
      n | pkg.torch.onnx.name_scopes | ['', 'model', 'model.layers.3', 'model.layers.3.mlp', 'mul_2'] | model layers.3 mlp
      n | pkg.torch.onnx.name_scopes | ['fc', 'linear'] | fc
      n | pkg.torch.onnx.name_scopes | ['', 'add'] | ""
      n | namespace | : a.Net/layer1: b.Sequential/layer1.0: c.Block/add: aten.add.Tensor | layer1.0
      """)
  void findsTheSameScopesForBothExporters(String name, String key, String value, String expected) {
    OnnxBuilder builder =
        new OnnxBuilder()
            .node("Op", "", "y")
            .named(name)
            .edit(
                model ->
                    model.getGraphBuilder().getNodeBuilder(0).addMetadataProps(entry(key, value)));
    assertThat(String.join(" ", read(builder).graph().nodes().get(0).scope())).isEqualTo(expected);
  }
}
