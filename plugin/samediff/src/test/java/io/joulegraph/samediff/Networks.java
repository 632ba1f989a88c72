package io.joulegraph.samediff;

import io.joulegraph.testing.OnnxBuilder;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Conv1DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Conv2DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.PaddingMode;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Pooling2DConfig;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDataFormat;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDirectionMode;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMLayerConfig;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.LSTMLayerWeights;

/**
 * Small networks, each built with the real library and once more as an exporter would write it in
 * ONNX.
 */
final class Networks {
  /** {@code macs} is worked out by hand. */
  record Twins(Bench bench, SDVariable result, OnnxBuilder onnx, long macs) {}

  private Networks() {}

  /** Writes the graphs of {@code fixtures/samediff} into the folder given. */
  public static void main(String[] arguments) {
    conv1d().sd.save(Path.of(arguments[0], "conv1d.fb").toFile(), false);
    digits().save(Path.of(arguments[0], "digits.fb").toFile(), false);
  }

  static Twins named(String name) {
    return switch (name) {
      case "mlp" -> mlp();
      case "cnn NCHW" -> cnn(false, true);
      case "cnn NHWC" -> cnn(true, true);
      case "lstm" -> lstm();
      default -> transformer();
    };
  }

  static Bench conv1d() {
    Bench b = new Bench();
    b.sd.cnn.conv1d(
        "y",
        b.x(1, 2, 8),
        b.weight(3, 2, 4),
        Conv1DConfig.builder()
            .k(3)
            .s(2)
            .p(0)
            .dataFormat("NCW")
            .paddingMode(PaddingMode.VALID)
            .build());
    return b;
  }

  /** A classifier of 28×28 images, with a dynamic batch. */
  static SameDiff digits() {
    Bench b = new Bench();
    SameDiff sd = b.sd;
    SDVariable x = sd.placeHolder("input", DataType.FLOAT, -1, 28, 28, 1);
    x = sd.nn.relu(sd.cnn.conv2d(x, b.weight(3, 3, 1, 4), b.weight(4), convolution(true, 2)), 0);
    x = sd.cnn.maxPooling2d(x, pool(true));
    sd.nn.softmax("scores", sd.nn.linear(x.reshape(-1, 196), b.weight(196, 10), b.weight(10)));
    return sd;
  }

  static Twins mlp() {
    Bench b = new Bench();
    SDVariable hidden =
        b.sd.nn.relu(b.sd.nn.linear(b.x(64, 784), b.weight(784, 512), b.weight(512)), 0);
    SDVariable result = b.sd.nn.softmax(hidden.mmul(b.weight(512, 10)).add(b.weight(10)));
    OnnxBuilder onnx =
        new OnnxBuilder()
            .input("x", 64, 784)
            .weight("w1", 784, 512)
            .weight("b1", 512)
            .weight("w2", 512, 10)
            .weight("b2", 10)
            .node("Gemm", "x w1 b1", "a")
            .node("Relu", "a", "h")
            .node("MatMul", "h w2", "m")
            .node("Add", "m b2", "z")
            .node("Softmax", "z", "y")
            .output("y");
    return new Twins(b, result, onnx, 64L * 784 * 512 + 64 * 512 * 10);
  }

  /** The library cannot build the gradient of batch normalisation, so training does without. */
  static Twins cnn(boolean channelsLast, boolean normalizes) {
    Bench b = new Bench();
    SameDiff sd = b.sd;
    SDVariable x = channelsLast ? b.x(8, 32, 32, 3) : b.x(8, 3, 32, 32);
    x = sd.cnn.conv2d(x, b.weight(3, 3, 3, 16), b.weight(16), convolution(channelsLast, 1));
    if (normalizes) {
      x =
          sd.nn.batchNorm(
              x,
              b.weight(16),
              b.weight(16),
              b.weight(16),
              b.weight(16),
              1e-5,
              channelsLast ? 3 : 1);
    }
    x = sd.cnn.maxPooling2d(sd.nn.relu(x, 0), pool(channelsLast));
    x = sd.nn.relu(sd.cnn.conv2d(x, b.weight(3, 3, 16, 32), convolution(channelsLast, 2)), 0);
    SDVariable result = sd.nn.linear(x.reshape(8, 2048), b.weight(2048, 10), b.weight(10));
    OnnxBuilder onnx =
        new OnnxBuilder()
            .input("x", 8, 3, 32, 32)
            .weight("w1", 16, 3, 3, 3)
            .weight("b1", 16)
            .weight("gain", 16)
            .weight("offset", 16)
            .weight("mean", 16)
            .weight("variance", 16)
            .weight("w2", 32, 16, 3, 3)
            .weight("w3", 2048, 10)
            .weight("b3", 10)
            .node("Conv", "x w1 b1", "c1")
            .with("pads", List.of(1, 1, 1, 1))
            .node("BatchNormalization", "c1 gain offset mean variance", "n")
            .node("Relu", "n", "r1")
            .node("MaxPool", "r1", "p")
            .with("kernel_shape", List.of(2, 2))
            .with("strides", List.of(2, 2))
            .node("Conv", "p w2", "c2")
            .with("pads", List.of(1, 1, 1, 1))
            .with("strides", List.of(2, 2))
            .node("Relu", "c2", "r2")
            .node("Flatten", "r2", "f")
            .node("Gemm", "f w3 b3", "y")
            .output("y");
    return new Twins(b, result, onnx, 8L * (32 * 32 * 16 * 27 + 8 * 8 * 32 * 144 + 2048 * 10));
  }

  static Twins lstm() {
    Bench b = new Bench();
    LSTMLayerWeights weights =
        LSTMLayerWeights.builder()
            .weights(b.weight(48, 256))
            .rWeights(b.weight(64, 256))
            .bias(b.weight(256))
            .build();
    LSTMLayerConfig config =
        LSTMLayerConfig.builder()
            .lstmdataformat(LSTMDataFormat.NTS)
            .directionMode(LSTMDirectionMode.FWD)
            .retFullSequence(false)
            .retLastH(true)
            .retLastC(false)
            .build();
    SDVariable result =
        b.sd.nn.linear(
            b.sd.rnn.lstmLayer(b.x(16, 20, 48), weights, config)[0],
            b.weight(64, 10),
            b.weight(10));
    OnnxBuilder onnx =
        new OnnxBuilder()
            .input("x", 20, 16, 48)
            .weight("w", 1, 256, 48)
            .weight("r", 1, 256, 64)
            .weight("b", 1, 512)
            .weight("w2", 64, 10)
            .weight("b2", 10)
            .integers("first", 0)
            .node("LSTM", "x w r b", "all last")
            .with("hidden_size", 64)
            .node("Squeeze", "last first", "h")
            .node("Gemm", "h w2 b2", "y")
            .output("y");
    return new Twins(b, result, onnx, 20L * 16 * 256 * (48 + 64) + 16 * 64 * 10);
  }

  /**
   * Four sequences of 32 tokens of 128 values, in four heads. SameDiff multiplies only equal ranks,
   * so tokens are rows.
   */
  static Twins transformer() {
    Bench b = new Bench();
    SameDiff sd = b.sd;
    OnnxBuilder onnx =
        new OnnxBuilder()
            .input("x", 4, 32, 128)
            .integers("heads", 4, 32, 4, 32)
            .integers("tokens", 4, 32, 128)
            .reals("scale", 0.177f);
    SDVariable x = b.x(128, 128);
    Map<String, SDVariable> heads = new HashMap<>();
    for (String part : List.of("q", "k", "v")) {
      heads.put(part, x.mmul(b.weight(128, 128)).reshape(4, 32, 4, 32).permute(0, 2, 1, 3));
      onnx.weight("w" + part, 128, 128)
          .node("MatMul", "x w" + part, part + "1")
          .node("Reshape", part + "1 heads", part + "2")
          .node("Transpose", part + "2", part)
          .with("perm", part.equals("k") ? List.of(0, 2, 3, 1) : List.of(0, 2, 1, 3));
    }
    SDVariable weights =
        sd.nn.softmax(sd.mmul(heads.get("q"), heads.get("k"), false, true, false).mul(0.177));
    SDVariable mixed = weights.mmul(heads.get("v")).permute(0, 2, 1, 3).reshape(128, 128);
    x =
        sd.nn.layerNorm(
            x.add(mixed.mmul(b.weight(128, 128))), b.weight(128), b.weight(128), false, 1);
    SDVariable wide = sd.nn.gelu(x.mmul(b.weight(128, 512)).add(b.weight(512)));
    SDVariable result =
        sd.nn.layerNorm(
            x.add(wide.mmul(b.weight(512, 128))), b.weight(128), b.weight(128), false, 1);
    onnx.weight("wo", 128, 128)
        .weight("up", 128, 512)
        .weight("bias", 512)
        .weight("down", 512, 128)
        .weight("g1", 128)
        .weight("b1", 128)
        .weight("g2", 128)
        .weight("b2", 128)
        .node("MatMul", "q k", "s")
        .node("Mul", "s scale", "scaled")
        .node("Softmax", "scaled", "p")
        .node("MatMul", "p v", "m")
        .node("Transpose", "m", "t")
        .with("perm", List.of(0, 2, 1, 3))
        .node("Reshape", "t tokens", "joined")
        .node("MatMul", "joined wo", "o")
        .node("Add", "x o", "r1")
        .node("LayerNormalization", "r1 g1 b1", "n")
        .node("MatMul", "n up", "u")
        .node("Add", "u bias", "ub")
        .node("Gelu", "ub", "g")
        .node("MatMul", "g down", "d")
        .node("Add", "n d", "r2")
        .node("LayerNormalization", "r2 g2 b2", "y")
        .output("y");
    return new Twins(b, result, onnx, 128L * 128 * (4 * 128 + 2 * 512) + 2L * 16 * 32 * 32 * 32);
  }

  private static Conv2DConfig convolution(boolean channelsLast, int stride) {
    return Conv2DConfig.builder()
        .kH(3)
        .kW(3)
        .sH(stride)
        .sW(stride)
        .paddingMode(PaddingMode.SAME)
        .dataFormat(channelsLast ? "NHWC" : "NCHW")
        .build();
  }

  private static Pooling2DConfig pool(boolean channelsLast) {
    return Pooling2DConfig.builder().kH(2).kW(2).sH(2).sW(2).isNHWC(channelsLast).build();
  }
}
