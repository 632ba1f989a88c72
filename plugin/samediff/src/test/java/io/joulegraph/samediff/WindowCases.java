package io.joulegraph.samediff;

import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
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

/** Small calls of the cnn operators. Sizes differ, so that a swap shows. */
final class WindowCases {
  private WindowCases() {}

  static void addTo(Map<String, Function<Bench, Object>> cases) {
    for (boolean last : List.of(false, true)) {
      lines(cases, last);
      images(cases, last);
      volumes(cases, last);
    }
    others(cases);
  }

  private static void lines(Map<String, Function<Bench, Object>> cases, boolean last) {
    String layout = last ? "NWC" : "NCW";
    for (PaddingMode mode : PaddingMode.values()) {
      Conv1DConfig config =
          Conv1DConfig.builder().k(3).s(2).dataFormat(layout).paddingMode(mode).build();
      cases.put(
          "conv1d " + layout + " " + mode,
          b -> b.sd.cnn.conv1d(last ? b.x(2, 9, 3) : b.x(2, 3, 9), b.x(3, 3, 4), b.x(4), config));
    }
  }

  private static void images(Map<String, Function<Bench, Object>> cases, boolean last) {
    String layout = last ? "NHWC" : "NCHW";
    Function<Bench, SDVariable> image = b -> last ? b.x(2, 9, 12, 3) : b.x(2, 3, 9, 12);
    for (PaddingMode mode : List.of(PaddingMode.VALID, PaddingMode.SAME)) {
      String variant = " " + layout + " " + mode;
      Conv2DConfig config = window(layout, mode).build();
      DeConv2DConfig spread =
          DeConv2DConfig.builder()
              .kH(3)
              .kW(2)
              .sH(2)
              .sW(3)
              .dataFormat(layout)
              .isSameMode(mode == PaddingMode.SAME)
              .build();
      Pooling2DConfig pool =
          Pooling2DConfig.builder()
              .kH(3)
              .kW(2)
              .sH(2)
              .sW(3)
              .pH(1)
              .isNHWC(last)
              .paddingMode(mode)
              .build();
      cases.put(
          "conv2d" + variant,
          b -> b.sd.cnn.conv2d(image.apply(b), b.x(3, 2, 3, 4), b.x(4), config));
      cases.put(
          "depthwise" + variant,
          b -> b.sd.cnn.depthWiseConv2d(image.apply(b), b.x(3, 2, 3, 2), b.x(6), config));
      cases.put(
          "separable" + variant,
          b ->
              b.sd.cnn.separableConv2d(
                  image.apply(b), b.x(3, 2, 3, 2), b.x(1, 1, 6, 5), b.x(5), config));
      cases.put(
          "deconv2d" + variant,
          b -> b.sd.cnn.deconv2d(image.apply(b), b.x(3, 2, 4, 3), b.x(4), spread));
      cases.put("maxPool" + variant, b -> b.sd.cnn.maxPooling2d(image.apply(b), pool));
      cases.put("avgPool" + variant, b -> b.sd.cnn.avgPooling2d(image.apply(b), pool));
    }
    cases.put("upsampling2d " + layout, b -> b.sd.cnn.upsampling2d(image.apply(b), 2, 3, !last));
    cases.put(
        "depthToSpace " + layout,
        b -> b.sd.cnn.depthToSpace(b.x(2, 4, 8, 12), 2, DataFormat.valueOf(layout)));
    cases.put(
        "spaceToDepth " + layout,
        b -> b.sd.cnn.spaceToDepth(b.x(2, 4, 8, 12), 2, DataFormat.valueOf(layout)));
  }

  private static void volumes(Map<String, Function<Bench, Object>> cases, boolean last) {
    String layout = last ? "NDHWC" : "NCDHW";
    Function<Bench, SDVariable> volume = b -> last ? b.x(2, 5, 6, 7, 3) : b.x(2, 3, 5, 6, 7);
    Conv3DConfig config =
        Conv3DConfig.builder()
            .kD(2)
            .kH(3)
            .kW(4)
            .sH(2)
            .pD(1)
            .biasUsed(true)
            .dataFormat(layout)
            .paddingMode(last ? PaddingMode.SAME : PaddingMode.VALID)
            .build();
    DeConv3DConfig spread =
        DeConv3DConfig.builder().kD(2).kH(3).kW(4).sH(2).pD(1).dataFormat(layout).build();
    Supplier<Pooling3DConfig.Pooling3DConfigBuilder> pool =
        () -> Pooling3DConfig.builder().kD(2).kH(3).kW(4).sH(2).isNCDHW(!last);
    cases.put(
        "conv3d " + layout,
        b -> b.sd.cnn.conv3d(volume.apply(b), b.x(2, 3, 4, 3, 4), b.x(4), config));
    cases.put(
        "deconv3d " + layout,
        b -> b.sd.cnn.deconv3d(volume.apply(b), b.x(2, 3, 4, 4, 3), b.x(4), spread));
    cases.put(
        "maxPool3d " + layout,
        b -> b.sd.cnn.maxPooling3d(volume.apply(b), pool.get().pD(1).build()));
    cases.put(
        "avgPool3d " + layout,
        b -> b.sd.cnn.avgPooling3d(volume.apply(b), pool.get().isSameMode(true).build()));
    cases.put(
        "upsampling3d " + layout, b -> b.sd.cnn.upsampling3d(volume.apply(b), !last, 1, 2, 3));
  }

  private static void others(Map<String, Function<Bench, Object>> cases) {
    Conv2DConfig outputsFirst =
        window("NCHW", PaddingMode.VALID).weightsFormat(WeightsFormat.OIYX).build();
    Conv2DConfig inputsLast =
        window("NHWC", PaddingMode.VALID).weightsFormat(WeightsFormat.OYXI).build();
    Conv1DConfig dilated =
        Conv1DConfig.builder().k(3).s(1).p(1).d(3).paddingMode(PaddingMode.VALID).build();
    DeConv2DConfig padded = DeConv2DConfig.builder().kH(3).kW(2).sH(2).pH(1).dW(2).build();
    LocalResponseNormalizationConfig response =
        LocalResponseNormalizationConfig.builder().depth(2).alpha(1).beta(0.5).bias(1).build();
    cases.put("conv2d OIYX", b -> b.sd.cnn.conv2d(b.x(2, 3, 9, 12), b.x(4, 3, 3, 2), outputsFirst));
    cases.put("conv2d OYXI", b -> b.sd.cnn.conv2d(b.x(2, 9, 12, 3), b.x(4, 3, 2, 3), inputsLast));
    cases.put("conv1d dilated", b -> b.sd.cnn.conv1d(b.x(2, 3, 19), b.x(3, 3, 4), dilated));
    cases.put("deconv2d padded", b -> b.sd.cnn.deconv2d(b.x(2, 3, 9, 12), b.x(3, 2, 4, 3), padded));
    cases.put("lrn", b -> b.sd.cnn.localResponseNormalization(b.x(2, 3, 4, 5), response));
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
}
