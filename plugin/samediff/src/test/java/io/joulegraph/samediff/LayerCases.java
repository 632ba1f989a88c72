package io.joulegraph.samediff;

import java.util.Map;
import java.util.function.Function;
import org.nd4j.autodiff.loss.LossReduce;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.enums.DataFormat;
import org.nd4j.enums.WeightsFormat;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Conv1DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Conv2DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Conv3DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.DeConv2DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.DeConv3DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.LocalResponseNormalizationConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.PaddingMode;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Pooling2DConfig;
import org.nd4j.linalg.api.ops.impl.layers.convolution.config.Pooling3DConfig;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMConfiguration;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDataFormat;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMDirectionMode;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.config.LSTMLayerConfig;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.GRUWeights;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.LSTMLayerWeights;
import org.nd4j.linalg.api.ops.impl.layers.recurrent.weights.LSTMWeights;

/** Small calls of the nn, cnn, rnn and loss operators. Sizes differ, so that a swap shows. */
final class LayerCases {
  private LayerCases() {}

  static void addTo(Map<String, Function<Bench, Object>> cases) {
    nn(cases);
    cnn(cases);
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

  private static void cnn(Map<String, Function<Bench, Object>> cases) {
    cases.put(
        "conv2d NCHW VALID",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 3, 4),
                b.x(4),
                window("NCHW", PaddingMode.VALID).build()));
    cases.put(
        "depthwise NCHW VALID",
        b ->
            b.sd.cnn.depthWiseConv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 3, 2),
                b.x(6),
                window("NCHW", PaddingMode.VALID).build()));
    cases.put(
        "deconv2d NCHW VALID",
        b ->
            b.sd.cnn.deconv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 4, 3),
                b.x(4),
                DeConv2DConfig.builder()
                    .kH(3)
                    .kW(2)
                    .sH(2)
                    .sW(3)
                    .dataFormat("NCHW")
                    .isSameMode(false)
                    .build()));
    cases.put(
        "maxPool NCHW VALID",
        b -> b.sd.cnn.maxPooling2d(b.x(2, 3, 9, 12), pool(false, PaddingMode.VALID)));
    cases.put(
        "conv2d NCHW SAME",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 3, 4),
                b.x(4),
                window("NCHW", PaddingMode.SAME).build()));
    cases.put(
        "depthwise NCHW SAME",
        b ->
            b.sd.cnn.depthWiseConv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 3, 2),
                b.x(6),
                window("NCHW", PaddingMode.SAME).build()));
    cases.put(
        "deconv2d NCHW SAME",
        b ->
            b.sd.cnn.deconv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 4, 3),
                b.x(4),
                DeConv2DConfig.builder()
                    .kH(3)
                    .kW(2)
                    .sH(2)
                    .sW(3)
                    .dataFormat("NCHW")
                    .isSameMode(true)
                    .build()));
    cases.put(
        "maxPool NCHW SAME",
        b -> b.sd.cnn.maxPooling2d(b.x(2, 3, 9, 12), pool(false, PaddingMode.SAME)));
    cases.put(
        "avgPool NCHW",
        b -> b.sd.cnn.avgPooling2d(b.x(2, 3, 9, 12), pool(false, PaddingMode.VALID)));
    cases.put(
        "separable NCHW",
        b ->
            b.sd.cnn.separableConv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 3, 2),
                b.x(1, 1, 6, 5),
                b.x(5),
                window("NCHW", PaddingMode.VALID).build()));
    cases.put("upsampling2d NCHW", b -> b.sd.cnn.upsampling2d(b.x(2, 3, 9, 12), 2, 3, true));
    cases.put(
        "depthToSpace NCHW", b -> b.sd.cnn.depthToSpace(b.x(2, 4, 8, 12), 2, DataFormat.NCHW));
    cases.put(
        "spaceToDepth NCHW", b -> b.sd.cnn.spaceToDepth(b.x(2, 4, 8, 12), 2, DataFormat.NCHW));
    cases.put(
        "conv2d NHWC VALID",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 3, 4),
                b.x(4),
                window("NHWC", PaddingMode.VALID).build()));
    cases.put(
        "depthwise NHWC VALID",
        b ->
            b.sd.cnn.depthWiseConv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 3, 2),
                b.x(6),
                window("NHWC", PaddingMode.VALID).build()));
    cases.put(
        "deconv2d NHWC VALID",
        b ->
            b.sd.cnn.deconv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 4, 3),
                b.x(4),
                DeConv2DConfig.builder()
                    .kH(3)
                    .kW(2)
                    .sH(2)
                    .sW(3)
                    .dataFormat("NHWC")
                    .isSameMode(false)
                    .build()));
    cases.put(
        "maxPool NHWC VALID",
        b -> b.sd.cnn.maxPooling2d(b.x(2, 9, 12, 3), pool(true, PaddingMode.VALID)));
    cases.put(
        "conv2d NHWC SAME",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 3, 4),
                b.x(4),
                window("NHWC", PaddingMode.SAME).build()));
    cases.put(
        "depthwise NHWC SAME",
        b ->
            b.sd.cnn.depthWiseConv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 3, 2),
                b.x(6),
                window("NHWC", PaddingMode.SAME).build()));
    cases.put(
        "deconv2d NHWC SAME",
        b ->
            b.sd.cnn.deconv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 4, 3),
                b.x(4),
                DeConv2DConfig.builder()
                    .kH(3)
                    .kW(2)
                    .sH(2)
                    .sW(3)
                    .dataFormat("NHWC")
                    .isSameMode(true)
                    .build()));
    cases.put(
        "maxPool NHWC SAME",
        b -> b.sd.cnn.maxPooling2d(b.x(2, 9, 12, 3), pool(true, PaddingMode.SAME)));
    cases.put(
        "avgPool NHWC",
        b -> b.sd.cnn.avgPooling2d(b.x(2, 9, 12, 3), pool(true, PaddingMode.VALID)));
    cases.put(
        "separable NHWC",
        b ->
            b.sd.cnn.separableConv2d(
                b.x(2, 9, 12, 3),
                b.x(3, 2, 3, 2),
                b.x(1, 1, 6, 5),
                b.x(5),
                window("NHWC", PaddingMode.VALID).build()));
    cases.put("upsampling2d NHWC", b -> b.sd.cnn.upsampling2d(b.x(2, 9, 12, 3), 2, 3, false));
    cases.put(
        "depthToSpace NHWC", b -> b.sd.cnn.depthToSpace(b.x(2, 4, 8, 12), 2, DataFormat.NHWC));
    cases.put(
        "spaceToDepth NHWC", b -> b.sd.cnn.spaceToDepth(b.x(2, 4, 8, 12), 2, DataFormat.NHWC));
    cases.put(
        "conv1d NCW VALID",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 3, 9),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NCW")
                    .paddingMode(PaddingMode.VALID)
                    .build()));
    cases.put(
        "conv1d NCW SAME",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 3, 9),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NCW")
                    .paddingMode(PaddingMode.SAME)
                    .build()));
    cases.put(
        "conv1d NCW CAUSAL",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 3, 9),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NCW")
                    .paddingMode(PaddingMode.CAUSAL)
                    .build()));
    cases.put(
        "conv1d NWC VALID",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 9, 3),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NWC")
                    .paddingMode(PaddingMode.VALID)
                    .build()));
    cases.put(
        "conv1d NWC SAME",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 9, 3),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NWC")
                    .paddingMode(PaddingMode.SAME)
                    .build()));
    cases.put(
        "conv1d NWC CAUSAL",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 9, 3),
                b.x(3, 3, 4),
                b.x(4),
                Conv1DConfig.builder()
                    .k(3)
                    .s(2)
                    .dataFormat("NWC")
                    .paddingMode(PaddingMode.CAUSAL)
                    .build()));
    cases.put(
        "conv3d NCDHW",
        b ->
            b.sd.cnn.conv3d(
                b.x(2, 3, 5, 6, 7),
                b.x(2, 3, 4, 3, 4),
                b.x(4),
                Conv3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .pD(1)
                    .biasUsed(true)
                    .dataFormat("NCDHW")
                    .paddingMode(PaddingMode.VALID)
                    .build()));
    cases.put(
        "deconv3d NCDHW",
        b ->
            b.sd.cnn.deconv3d(
                b.x(2, 3, 5, 6, 7),
                b.x(2, 3, 4, 4, 3),
                b.x(4),
                DeConv3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .pD(1)
                    .dataFormat("NCDHW")
                    .build()));
    cases.put(
        "maxPool3d NCDHW",
        b ->
            b.sd.cnn.maxPooling3d(
                b.x(2, 3, 5, 6, 7),
                Pooling3DConfig.builder().kD(2).kH(3).kW(4).sH(2).pD(1).isNCDHW(true).build()));
    cases.put(
        "avgPool3d NCDHW",
        b ->
            b.sd.cnn.avgPooling3d(
                b.x(2, 3, 5, 6, 7),
                Pooling3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .isSameMode(true)
                    .isNCDHW(true)
                    .build()));
    cases.put("upsampling3d NCDHW", b -> b.sd.cnn.upsampling3d(b.x(2, 3, 5, 6, 7), true, 1, 2, 3));
    cases.put(
        "conv3d NDHWC",
        b ->
            b.sd.cnn.conv3d(
                b.x(2, 5, 6, 7, 3),
                b.x(2, 3, 4, 3, 4),
                b.x(4),
                Conv3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .pD(1)
                    .biasUsed(true)
                    .dataFormat("NDHWC")
                    .paddingMode(PaddingMode.SAME)
                    .build()));
    cases.put(
        "deconv3d NDHWC",
        b ->
            b.sd.cnn.deconv3d(
                b.x(2, 5, 6, 7, 3),
                b.x(2, 3, 4, 4, 3),
                b.x(4),
                DeConv3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .pD(1)
                    .dataFormat("NDHWC")
                    .build()));
    cases.put(
        "maxPool3d NDHWC",
        b ->
            b.sd.cnn.maxPooling3d(
                b.x(2, 5, 6, 7, 3),
                Pooling3DConfig.builder().kD(2).kH(3).kW(4).sH(2).pD(1).isNCDHW(false).build()));
    cases.put(
        "avgPool3d NDHWC",
        b ->
            b.sd.cnn.avgPooling3d(
                b.x(2, 5, 6, 7, 3),
                Pooling3DConfig.builder()
                    .kD(2)
                    .kH(3)
                    .kW(4)
                    .sH(2)
                    .isSameMode(true)
                    .isNCDHW(false)
                    .build()));
    cases.put("upsampling3d NDHWC", b -> b.sd.cnn.upsampling3d(b.x(2, 5, 6, 7, 3), false, 1, 2, 3));
    cases.put(
        "conv2d OIYX",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 3, 9, 12),
                b.x(4, 3, 3, 2),
                window("NCHW", PaddingMode.VALID).weightsFormat(WeightsFormat.OIYX).build()));
    cases.put(
        "conv2d OYXI",
        b ->
            b.sd.cnn.conv2d(
                b.x(2, 9, 12, 3),
                b.x(4, 3, 2, 3),
                window("NHWC", PaddingMode.VALID).weightsFormat(WeightsFormat.OYXI).build()));
    cases.put(
        "conv1d padded",
        b ->
            b.sd.cnn.conv1d(
                b.x(2, 3, 19),
                b.x(3, 3, 4),
                Conv1DConfig.builder().k(3).s(1).p(1).d(3).paddingMode(PaddingMode.VALID).build()));
    cases.put(
        "deconv2d padded",
        b ->
            b.sd.cnn.deconv2d(
                b.x(2, 3, 9, 12),
                b.x(3, 2, 4, 3),
                DeConv2DConfig.builder().kH(3).kW(2).sH(2).pH(1).dW(2).build()));
    cases.put(
        "lrn",
        b ->
            b.sd.cnn.localResponseNormalization(
                b.x(2, 3, 4, 5),
                LocalResponseNormalizationConfig.builder()
                    .depth(2)
                    .alpha(1)
                    .beta(0.5)
                    .bias(1)
                    .build()));
    cases.put(
        "im2col",
        b -> b.sd.cnn.im2Col(b.x(2, 3, 9, 12), window("NCHW", PaddingMode.VALID).build()));
    cases.put(
        "extractImagePatches",
        b -> b.sd.cnn.extractImagePatches(b.x(2, 9, 12, 3), 3, 2, 2, 1, 1, 2, false));
    cases.put(
        "spaceToBatch",
        b -> b.sd.cnn.spaceToBatch(b.x(1, 4, 6, 3), new int[] {2, 2}, new int[] {1, 1}, 0, 2));
    cases.put(
        "batchToSpace",
        b -> b.sd.cnn.batchToSpace(b.x(4, 4, 6, 3), new int[] {2, 2}, new int[] {1, 1}, 0, 2));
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
    cases.put("huber", b -> b.sd.loss.huberLoss(b.x(2, 3), b.x(2, 3), null, 1.0));
    cases.put("logLoss", b -> b.sd.loss.logLoss(b.x(2, 3), b.x(2, 3)));
    cases.put("logPoisson", b -> b.sd.loss.logPoisson(b.x(2, 3), b.x(2, 3), null, false));
    cases.put("l2Loss", b -> b.sd.loss.l2Loss(b.x(2, 3)));
    cases.put(
        "sparseSoftmaxCrossEntropy",
        b -> b.sd.loss.sparseSoftmaxCrossEntropy(b.x(2, 3), b.indices(1, 2)));
  }

  private static Conv2DConfig.Conv2DConfigBuilder window(String layout, PaddingMode mode) {
    return Conv2DConfig.builder()
        .kH(3)
        .kW(2)
        .sH(2)
        .sW(1)
        .pH(1)
        .pW(0)
        .dH(1)
        .dW(2)
        .dataFormat(layout)
        .paddingMode(mode);
  }

  private static Pooling2DConfig pool(boolean channelsLast, PaddingMode mode) {
    return Pooling2DConfig.builder()
        .kH(3)
        .kW(2)
        .sH(2)
        .sW(3)
        .pH(1)
        .pW(0)
        .isNHWC(channelsLast)
        .paddingMode(mode)
        .build();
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
