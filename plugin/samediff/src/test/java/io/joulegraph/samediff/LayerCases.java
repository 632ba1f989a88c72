package io.joulegraph.samediff;

import java.util.Map;
import java.util.function.Function;
import org.nd4j.autodiff.loss.LossReduce;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMConfiguration;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDataFormat;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDirectionMode;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMLayerConfig;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.GRUWeights;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.LSTMLayerWeights;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.LSTMWeights;
import org.nd4j.linalg.api.ops.impl.loss.SoftmaxCrossEntropyWithLogitsLoss;

/** Small calls of the nn, rnn and loss operators. Sizes differ, so that a swap shows. */
final class LayerCases {
  private LayerCases() {}

  static void addTo(Map<String, Function<Bench, Object>> cases) {
    nn(cases);
    rnn(cases);
    losses(cases);
  }

  private static void nn(Map<String, Function<Bench, Object>> cases) {
    cases.put("cReLU", b -> b.sd.nn.cReLU(b.x(2, 3)));
    cases.put("elu", b -> b.sd.nn.elu(b.x(2, 3)));
    cases.put("gelu", b -> b.sd.nn.gelu(b.x(2, 3)));
    cases.put("preciseGelu", b -> b.sd.nn.preciseGelu(b.x(2, 3)));
    cases.put("hardSigmoid", b -> b.sd.nn.hardSigmoid(b.x(2, 3)));
    cases.put("hardTanh", b -> b.sd.nn.hardTanh(b.x(2, 3)));
    cases.put("logSigmoid", b -> b.sd.nn.logSigmoid(b.x(2, 3)));
    cases.put("logSoftmax", b -> b.sd.nn.logSoftmax(b.x(2, 3)));
    cases.put("selu", b -> b.sd.nn.selu(b.x(2, 3)));
    cases.put("sigmoid", b -> b.sd.nn.sigmoid(b.x(2, 3)));
    cases.put("softmax", b -> b.sd.nn.softmax(b.x(2, 3)));
    cases.put("softplus", b -> b.sd.nn.softplus(b.x(2, 3)));
    cases.put("softsign", b -> b.sd.nn.softsign(b.x(2, 3)));
    cases.put("swish", b -> b.sd.nn.swish(b.x(2, 3)));
    cases.put("relu", b -> b.sd.nn.relu(b.x(2, 3), 0.5));
    cases.put("relu6", b -> b.sd.nn.relu6(b.x(2, 3), 0.5));
    cases.put("leakyRelu", b -> b.sd.nn.leakyRelu(b.x(2, 3), 0.5));
    cases.put("dropout", b -> b.sd.nn.dropout(b.x(2, 3), 0.5));
    cases.put("dropoutInverted", b -> b.sd.nn.dropoutInverted(b.x(2, 3), 0.5));
    cases.put("softmax on an axis", b -> b.sd.nn.softmax(b.x(2, 3, 4), 1));
    cases.put("prelu", b -> b.sd.nn.prelu(b.x(2, 3, 4), b.x(3), 2));
    cases.put("linear", b -> b.sd.nn.linear(b.x(2, 3), b.x(3, 4), b.x(4)));
    cases.put("reluLayer", b -> b.sd.nn.reluLayer(b.x(2, 3), b.x(3, 4), b.x(4)));
    cases.put("biasAdd NCHW", b -> b.sd.nn.biasAdd(b.x(2, 3, 4, 5), b.x(3), true));
    cases.put("biasAdd NHWC", b -> b.sd.nn.biasAdd(b.x(2, 3, 4, 5), b.x(5), false));
    cases.put(
        "batchNorm NCHW",
        b -> b.sd.nn.batchNorm(b.x(2, 3, 4, 5), b.x(3), b.x(3), b.x(3), b.x(3), 1e-5, 1));
    cases.put(
        "batchNorm NHWC",
        b -> b.sd.nn.batchNorm(b.x(2, 3, 4, 5), b.x(5), b.x(5), b.x(5), b.x(5), 1e-5, 3));
    cases.put("layerNorm", b -> b.sd.nn.layerNorm(b.x(2, 3, 4), b.x(4), b.x(4), false, 2));
    cases.put(
        "layerNorm channels first", b -> b.sd.nn.layerNorm(b.x(2, 3, 4, 5), b.x(3), true, 1, 2, 3));
    cases.put(
        "attention",
        b -> b.sd.nn.dotProductAttention(b.x(2, 4, 3), b.x(2, 4, 5), b.x(2, 6, 5), null, true));
    cases.put(
        "attention masked",
        b ->
            b.sd.nn.dotProductAttention(
                b.x(2, 7, 4, 3), b.x(2, 7, 4, 5), b.x(2, 7, 6, 5), b.x(2, 5), true));
    cases.put(
        "multi-head attention",
        b ->
            b.sd.nn.multiHeadDotProductAttention(
                b.x(2, 4, 3),
                b.x(2, 4, 5),
                b.x(2, 4, 5),
                b.x(2, 6, 4),
                b.x(2, 6, 4),
                b.x(2, 6, 4),
                b.x(12, 7),
                null,
                true));
  }

  private static void rnn(Map<String, Function<Bench, Object>> cases) {
    cases.put(
        "lstm TNS FWD", b -> lstm(b, LSTMDataFormat.TNS, LSTMDirectionMode.FWD, b.x(5, 2, 3)));
    cases.put(
        "lstm NTS BWD", b -> lstm(b, LSTMDataFormat.NTS, LSTMDirectionMode.BWD, b.x(2, 5, 3)));
    cases.put(
        "lstm NST FWD", b -> lstm(b, LSTMDataFormat.NST, LSTMDirectionMode.FWD, b.x(2, 3, 5)));
    cases.put(
        "lstm NTS BIDIR_SUM",
        b -> lstm(b, LSTMDataFormat.NTS, LSTMDirectionMode.BIDIR_SUM, b.x(2, 5, 3)));
    cases.put(
        "lstm NST BIDIR_CONCAT",
        b -> lstm(b, LSTMDataFormat.NST, LSTMDirectionMode.BIDIR_CONCAT, b.x(2, 3, 5)));
    cases.put(
        "lstm T2NS BIDIR_EXTRA_DIM",
        b -> lstm(b, LSTMDataFormat.T2NS, LSTMDirectionMode.BIDIR_EXTRA_DIM, b.x(5, 2, 3)));
    cases.put("gru", b -> b.sd.rnn.gru(b.x(5, 2, 3), b.x(2, 4), b.x(3, 12), b.x(4, 12), b.x(12)));
    cases.put(
        "gruCell",
        b ->
            b.sd.rnn.gruCell(
                b.x(2, 3),
                b.x(2, 4),
                GRUWeights.builder()
                    .ruWeight(b.x(7, 8))
                    .cWeight(b.x(7, 4))
                    .ruBias(b.x(8))
                    .cBias(b.x(4))
                    .build()));
    cases.put(
        "lstmCell",
        b ->
            b.sd.rnn.lstmCell(
                b.x(2, 3), b.x(2, 4), b.x(2, 4), block(b), LSTMConfiguration.builder().build()));
  }

  private static void losses(Map<String, Function<Bench, Object>> cases) {
    cases.put("absoluteDifference", b -> b.sd.loss.absoluteDifference(b.x(2, 3), b.x(2, 3), null));
    cases.put("hingeLoss", b -> b.sd.loss.hingeLoss(b.x(2, 3), b.x(2, 3), null));
    cases.put("meanSquaredError", b -> b.sd.loss.meanSquaredError(b.x(2, 3), b.x(2, 3), null));
    cases.put(
        "meanPairwiseSquaredError",
        b -> b.sd.loss.meanPairwiseSquaredError(b.x(2, 3), b.x(2, 3), null));
    cases.put(
        "sigmoidCrossEntropy", b -> b.sd.loss.sigmoidCrossEntropy(b.x(2, 3), b.x(2, 3), null));
    cases.put(
        "softmaxCrossEntropy", b -> b.sd.loss.softmaxCrossEntropy(b.x(2, 3), b.x(2, 3), null));
    cases.put(
        "unreduced",
        b -> b.sd.loss.meanSquaredError(b.x(2, 3), b.x(2, 3), b.x(2, 1), LossReduce.NONE));
    cases.put(
        "softmaxCrossEntropy unreduced",
        b -> b.sd.loss.softmaxCrossEntropy(b.x(2, 3), b.x(2, 3), null, LossReduce.NONE, 0.1));
    cases.put(
        "cosine loss",
        b -> b.sd.loss.cosineDistance(b.x(2, 3), b.x(2, 3), null, LossReduce.NONE, 1));
    cases.put(
        "softmaxCrossEntropy of sequences",
        b -> b.sd.loss.softmaxCrossEntropy(b.x(2, 4, 3), b.x(2, 4, 3), null, LossReduce.NONE, 0));
    cases.put(
        "with logits",
        b ->
            new SoftmaxCrossEntropyWithLogitsLoss(b.sd, b.x(2, 3, 4), b.x(2, 3, 4), 1)
                .outputVariable());
    cases.put("huber", b -> b.sd.loss.huberLoss(b.x(2, 3), b.x(2, 3), null, 1.0));
    cases.put("logLoss", b -> b.sd.loss.logLoss(b.x(2, 3), b.x(2, 3)));
    cases.put("logPoisson", b -> b.sd.loss.logPoisson(b.x(2, 3), b.x(2, 3), null, false));
    cases.put("l2Loss", b -> b.sd.loss.l2Loss(b.x(2, 3)));
    cases.put(
        "sparseSoftmaxCrossEntropy",
        b -> b.sd.loss.sparseSoftmaxCrossEntropy(b.x(2, 3), b.indices(1, 2)));
  }

  private static LSTMWeights block(Bench b) {
    return LSTMWeights.builder()
        .weights(b.x(7, 16))
        .inputPeepholeWeights(b.x(4))
        .forgetPeepholeWeights(b.x(4))
        .outputPeepholeWeights(b.x(4))
        .bias(b.x(16))
        .build();
  }

  private static SDVariable[] lstm(
      Bench b, LSTMDataFormat layout, LSTMDirectionMode mode, SDVariable x) {
    boolean both = mode.name().startsWith("BIDIR");
    LSTMLayerWeights weights =
        LSTMLayerWeights.builder()
            .weights(both ? b.x(2, 3, 16) : b.x(3, 16))
            .rWeights(both ? b.x(2, 4, 16) : b.x(4, 16))
            .bias(both ? b.x(2, 16) : b.x(16))
            .build();
    return b.sd.rnn.lstmLayer(
        x,
        weights,
        LSTMLayerConfig.builder()
            .lstmdataformat(layout)
            .directionMode(mode)
            .retFullSequence(true)
            .retLastH(both)
            .retLastC(true)
            .build());
  }
}
