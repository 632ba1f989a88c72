package io.joulegraph.onnx.internal.write;

import static io.joulegraph.testing.OnnxBuilder.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.onnx.internal.read.OnnxReader;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OnnxAnnotatorTest {
  private static final String ENERGY = "joulegraph.energy_j";

  @TempDir Path folder;

  static byte[] annotate(Path input, Annotations annotations) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    OnnxAnnotator.write(input, annotations, Channels.newChannel(out));
    return out.toByteArray();
  }

  static float[] run(Path model, float... x) throws OrtException {
    OrtEnvironment environment = OrtEnvironment.getEnvironment();
    try (OrtSession session = environment.createSession(model.toString());
        OnnxTensor input = OnnxTensor.createTensor(environment, x);
        OrtSession.Result result = session.run(Map.of("x", input))) {
      return (float[]) result.get(0).getValue();
    }
  }

  /** Gives each node its own id as its energy. */
  private static Annotations numbering(int nodes) {
    return new Annotations(
        Map.of(ENERGY, "2.5", "joulegraph.gpu", "h100 é"),
        IntStream.range(0, nodes)
            .boxed()
            .collect(Collectors.toMap(id -> id, id -> Map.of(ENERGY, id.toString()))));
  }

  /** Doubles x by nodes 0 (If), 1 (Add), 2 (Neg, not taken), then takes 3 (Relu). */
  private static OnnxBuilder branching() {
    return new OnnxBuilder()
        .opset("", 9)
        .input("x", 2)
        .initializer(OnnxBuilder.tensor(TensorProto.DataType.BOOL, "c").addInt32Data(1).build())
        .input(TensorProto.DataType.BOOL, "c")
        .node("If", "c", "y")
        .with("then_branch", new OnnxBuilder().node("Add", "x x", "a").output("a"))
        .with("else_branch", new OnnxBuilder().node("Neg", "x", "b").output("b"))
        .node("Relu", "y", "z")
        .output("z", 2);
  }

  @Test
  void replacesOurKeysAndKeepsAllOthers() throws IOException {
    UnknownFieldSet future =
        UnknownFieldSet.newBuilder()
            .addField(
                99,
                UnknownFieldSet.Field.newBuilder()
                    .addLengthDelimited(ByteString.copyFromUtf8("later"))
                    .build())
            .build();
    StringStringEntryProto stale = entry("joulegraph.stale", "1");
    StringStringEntryProto theirs = entry("joulegraphic", "theirs");
    Path input =
        branching()
            .edit(
                model -> {
                  model.addMetadataProps(stale).addMetadataProps(theirs).setUnknownFields(future);
                  model.getGraphBuilder().addMetadataProps(theirs).addMetadataProps(stale);
                  model
                      .getGraphBuilder()
                      .getNodeBuilder(1)
                      .addMetadataProps(entry(ENERGY, "9"))
                      .addMetadataProps(theirs)
                      .setUnknownFields(future);
                })
            .write(folder.resolve("in.onnx"));

    byte[] once = annotate(input, numbering(4));
    assertThat(annotate(Files.write(folder.resolve("once.onnx"), once), numbering(4)))
        .isEqualTo(once);

    ModelProto model = ModelProto.parseFrom(once);
    assertThat(model.getMetadataPropsList())
        .containsExactly(theirs, entry(ENERGY, "2.5"), entry("joulegraph.gpu", "h100 é"));
    assertThat(model.getGraph().getMetadataPropsList()).containsExactly(theirs);
    NodeProto branch = model.getGraph().getNode(0);
    NodeProto relu = model.getGraph().getNode(1);
    assertThat(branch.getMetadataPropsList()).containsExactly(entry(ENERGY, "0"));
    assertThat(branch.getAttribute(1).getG().getNode(0).getMetadataPropsList())
        .containsExactly(entry(ENERGY, "2"));
    assertThat(relu.getMetadataPropsList()).containsExactly(theirs, entry(ENERGY, "3"));
    assertThat(List.of(model.getUnknownFields(), relu.getUnknownFields())).containsOnly(future);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 7, 10})
  void runsAsBeforeUnderItsOwnIrVersion(int version) throws Exception {
    Path input =
        branching().edit(model -> model.setIrVersion(version)).write(folder.resolve("in.onnx"));
    byte[] annotated = annotate(input, numbering(4));
    assertThat(ModelProto.parseFrom(annotated).getIrVersion()).isEqualTo(version);
    assertThat(run(Files.write(folder.resolve("out.onnx"), annotated), 1.5f, -1))
        .containsExactly(3, 0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "bidi_lstm",
        "qlstm_scan",
        "qwen35_2b_f16",
        "speech2text2_functions",
        "ppocrv3_det"
      })
  void removingTheAnnotationsGivesBackEveryByte(String name) throws IOException {
    Path input = ReferenceData.path("onnx/" + name + ".onnx");
    Path annotated =
        Files.write(
            folder.resolve("out.onnx"),
            annotate(input, numbering(OnnxReader.read(input).graph().nodes().size())));
    assertThat(
            ModelProto.parseFrom(Files.readAllBytes(annotated))
                .getGraph()
                .getNode(0)
                .getMetadataPropsList())
        .contains(entry(ENERGY, "0"));
    assertThat(Arrays.mismatch(annotate(annotated, Annotations.NONE), Files.readAllBytes(input)))
        .isEqualTo(-1);
  }

  @Test
  void refusesANodeThatIsNotThereAndAKeyThatIsNotOurs() {
    Path input = branching().write(folder.resolve("in.onnx"));
    assertThatThrownBy(() -> annotate(input, numbering(5)))
        .isInstanceOf(GraphException.class)
        .hasMessageContaining("no node number 4");
    assertThatThrownBy(() -> new Annotations(Map.of("author", "x"), Map.of()))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
