package io.joulegraph.fuzz;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.joulegraph.testing.OnnxBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Small valid models: those of {@code models.txt}, and some with bodies or external data. */
final class OnnxSeeds {
  static final List<ModelProto> ALL =
      Stream.concat(
              Seeds.lines("models.txt").stream().map(OnnxSeeds::parse),
              Stream.of(loop(), scan(), branch(), function(), external()))
          .map(OnnxBuilder::build)
          .toList();

  private OnnxSeeds() {}

  private static OnnxBuilder parse(String line) {
    OnnxBuilder model = new OnnxBuilder().opset("", 23);
    String[] nodes = line.split("; ");
    for (int place = 0; place < nodes.length; place++) {
      List<String> words = List.of(nodes[place].split(" "));
      List<String> inputs = new ArrayList<>();
      for (String word : words.subList(1, words.size())) {
        if (!word.contains("=")) {
          inputs.add(operand(model, "t" + place + "." + inputs.size(), word));
        }
      }
      String[] operator = words.get(0).replace("ms:", "").split("\\*");
      String outputs = "%" + place;
      for (int i = 1; operator.length > 1 && i < Integer.parseInt(operator[1]); i++) {
        outputs += " %" + place + "." + i;
      }
      model.node(operator[0], String.join(" ", inputs), outputs);
      model.named("/layer." + place / 8 + "/" + operator[0] + place);
      if (words.get(0).startsWith("ms:")) {
        model.inDomain("com.microsoft");
      }
      words.stream()
          .filter(word -> word.contains("="))
          .forEach(word -> model.with(word.split("=")[0], attribute(word.split("=")[1])));
    }
    return model.output("%" + (nodes.length - 1));
  }

  private static Object attribute(String text) {
    if (!text.matches("[-\\d,]+")) {
      return text;
    }
    List<Long> integers = Arrays.stream(text.split(",")).map(Long::valueOf).toList();
    return text.contains(",") ? integers : integers.get(0);
  }

  private static String operand(OnnxBuilder model, String name, String word) {
    switch (word.charAt(0)) {
      case '_', '%' -> {
        return word.replace("_", "");
      }
      case '[', '(' -> model.initializer(constant(name, word));
      case 'w' ->
          model.weight(
              name, Arrays.stream(word.substring(1).split("x")).mapToLong(Long::valueOf).toArray());
      case 'i' -> model.input(DataType.INT64, name, sizes(word.substring(1)));
      case 'q' -> model.input(DataType.UINT8, name, sizes(word.substring(1)));
      default -> {
        boolean flags = word.matches("b\\d.*");
        model.input(
            flags ? DataType.BOOL : DataType.FLOAT, name, sizes(word.substring(flags ? 1 : 0)));
      }
    }
    return name;
  }

  private static Object[] sizes(String text) {
    return Arrays.stream(text.split("x"))
        .map(size -> size.matches("\\d+") ? Long.valueOf(size) : size)
        .toArray();
  }

  private static TensorProto constant(String name, String word) {
    String[] values = word.substring(1, word.length() - 1).split(",");
    long[] sizes = word.startsWith("(") ? new long[0] : new long[] {values.length};
    return word.contains(".")
        ? OnnxBuilder.tensor(DataType.FLOAT, name, sizes)
            .addAllFloatData(Arrays.stream(values).map(Float::valueOf).toList())
            .build()
        : OnnxBuilder.tensor(DataType.INT64, name, sizes)
            .addAllInt64Data(Arrays.stream(values).map(Long::valueOf).toList())
            .build();
  }

  static OnnxBuilder loop() {
    OnnxBuilder body =
        new OnnxBuilder()
            .input(DataType.INT64, "i")
            .input(DataType.BOOL, "on")
            .input("state", "rows", 4)
            .node("Identity", "on", "still")
            .node("Concat", "state x", "longer")
            .with("axis", 0)
            .node("Relu", "x", "step")
            .output("still")
            .output("longer")
            .output("step");
    return new OnnxBuilder()
        .input("x", 2, 4)
        .initializer(constant("count", "(3)"))
        .node("Loop", "count  x", "y steps")
        .with("body", body)
        .output("y");
  }

  private static OnnxBuilder scan() {
    OnnxBuilder body =
        new OnnxBuilder()
            .input("sum", 4)
            .input("row", 4)
            .node("Add", "sum row", "next")
            .node("Exp", "row", "step")
            .output("next")
            .output("step");
    return new OnnxBuilder()
        .input("start", 4)
        .input("x", 5, 4)
        .node("Scan", "start x", "y steps")
        .with("body", body)
        .with("num_scan_inputs", 1)
        .with("scan_input_axes", List.of(0))
        .with("scan_output_axes", List.of(1))
        .output("y");
  }

  private static OnnxBuilder branch() {
    return new OnnxBuilder()
        .input("x", 2, 4)
        .input(DataType.BOOL, "flag")
        .node("If", "flag", "y")
        .with("then_branch", new OnnxBuilder().node("Relu", "x", "a").output("a"))
        .with("else_branch", new OnnxBuilder().node("Exp", "x", "b").output("b"))
        .output("y", 2, 4);
  }

  private static OnnxBuilder function() {
    ModelProto body = new OnnxBuilder().node("MatMul", "a a", "b").node("Relu", "b", "c").build();
    return new OnnxBuilder()
        .input("x", 4, 4)
        .node("Square", "x", "y")
        .inDomain("local")
        .output("y")
        .edit(
            model ->
                model
                    .addFunctionsBuilder()
                    .setName("Square")
                    .setDomain("local")
                    .addInput("a")
                    .addOutput("c")
                    .addAllNode(body.getGraph().getNodeList()));
  }

  private static OnnxBuilder external() {
    return new OnnxBuilder()
        .input("x", "batch", 4)
        .initializer(
            OnnxBuilder.tensor(DataType.INT64, "shape", 2)
                .setDataLocation(TensorProto.DataLocation.EXTERNAL)
                .addExternalData(OnnxBuilder.entry("location", "block.onnx"))
                .addExternalData(OnnxBuilder.entry("offset", "8"))
                .addExternalData(OnnxBuilder.entry("length", "16"))
                .build())
        .node("Add", "shape shape", "twice")
        .node("Relu", "x", "y")
        .output("y", "batch", "2*batch + 1");
  }
}
