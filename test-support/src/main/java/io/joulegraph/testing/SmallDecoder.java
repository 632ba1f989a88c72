package io.joulegraph.testing;

import java.nio.file.Path;
import java.util.List;

/**
 * A decoder of two layers with a KV cache, small enough to be searched hundreds of times in a test.
 * Its dimensions are {@code batch}, {@code sequence} and {@code past}.
 */
public final class SmallDecoder {
  public static final int LAYERS = 2;
  public static final long WIDTH = 256;
  private static final long HEADS = 8;

  private SmallDecoder() {}

  /** Of one sample: each token meets 12 x width² weights a layer, and every key and value. */
  public static long macs(long tokens, long cached) {
    return LAYERS * tokens * (12 * WIDTH * WIDTH + 2 * (cached + tokens) * WIDTH);
  }

  public static Path write(Path file) {
    OnnxBuilder model =
        new OnnxBuilder()
            .input("x0", "batch", "sequence", WIDTH)
            .integers("heads", 0, 0, HEADS, WIDTH / HEADS)
            .integers("flat", 0, 0, WIDTH);
    for (int layer = 0; layer < LAYERS; layer++) {
      new Layer(model, layer).add();
    }
    return model.output("x" + LAYERS).write(file);
  }

  /** In names, {@code #} stands for the layer's number. */
  private record Layer(OnnxBuilder model, int number) {
    void add() {
      model.weight(own("scale#"), WIDTH);
      node("LayerNormalization", "x# scale#", "norm#");
      for (String part : List.of("q", "k", "v")) {
        linear("norm#", part + "#", WIDTH, WIDTH);
        node("Reshape", part + "# heads", part + "_split#");
        node("Transpose", part + "_split#", part + "_heads#").with("perm", List.of(0, 2, 1, 3));
      }
      for (String part : List.of("k", "v")) {
        model.input(own(part + "_past#"), "batch", HEADS, "past", WIDTH / HEADS);
        node("Concat", part + "_past# " + part + "_heads#", part + "_all#").with("axis", 2);
        model.output(own(part + "_all#"));
      }
      node("Transpose", "k_all#", "keys#").with("perm", List.of(0, 1, 3, 2));
      node("MatMul", "q_heads# keys#", "scores#");
      node("Softmax", "scores#", "odds#");
      node("MatMul", "odds# v_all#", "mixed#");
      node("Transpose", "mixed#", "by_token#").with("perm", List.of(0, 2, 1, 3));
      node("Reshape", "by_token# flat", "joined#");
      linear("joined#", "out#", WIDTH, WIDTH);
      node("Add", "x# out#", "residual#");
      linear("residual#", "up#", WIDTH, 4 * WIDTH);
      node("Gelu", "up#", "gelu#");
      linear("gelu#", "down#", 4 * WIDTH, WIDTH);
      node("Add", "residual# down#", "x" + (number + 1));
    }

    private void linear(String input, String output, long rows, long columns) {
      model.weight(own("w_" + output), rows, columns);
      node("MatMul", input + " w_" + output, output);
    }

    private OnnxBuilder node(String operator, String inputs, String output) {
      return model
          .node(operator, own(inputs), own(output))
          .named("/layers." + number + "/" + output.replace("#", ""));
    }

    private String own(String names) {
      return names.replace("#", Integer.toString(number));
    }
  }
}
