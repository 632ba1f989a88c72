package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import java.util.Optional;

/**
 * The inputs of a {@link ShapeCorrection} for an element. The meaning and order of the features are
 * part of the GPU file's format.
 */
public final class ShapeFeatures {
  private static final double LOG_TWO = StrictMath.log(2);

  private ShapeFeatures() {}

  /** The correction that covers an element, if any could. */
  public static Optional<ShapeCorrection.Family> family(Datasheet datasheet, Element element) {
    return ElementKinds.match(
        element,
        product ->
            product.batch() == 1
                ? family(GemmKernel.classOf(datasheet, product))
                : Optional.empty(),
        convolution -> Optional.empty(),
        attention -> family(new AttentionKernel(attention).kernelClass()),
        streaming -> Optional.empty(),
        reduction -> Optional.empty(),
        collective -> family(CommunicationKernel.classOf(collective)),
        transfer -> Optional.empty());
  }

  private static Optional<ShapeCorrection.Family> family(KernelClass kernelClass) {
    return switch (kernelClass) {
      case PRODUCT, FP8_PRODUCT -> Optional.of(ShapeCorrection.Family.PRODUCT);
      case ATTENTION -> Optional.of(ShapeCorrection.Family.ATTENTION);
      case DECODE_ATTENTION -> Optional.of(ShapeCorrection.Family.DECODE_ATTENTION);
      case COLLECTIVE -> Optional.of(ShapeCorrection.Family.COLLECTIVE);
      default -> Optional.empty();
    };
  }

  public static ShapeCorrection.LogFactors correction(GpuModel gpu, Element element) {
    ShapeCorrection correction =
        family(gpu.datasheet(), element).map(gpu.corrections()::get).orElse(null);
    return correction == null
        ? ShapeCorrection.LogFactors.NONE
        : correction.at(of(gpu.datasheet(), element));
  }

  /** The features of an element that has a {@link #family}. */
  public static double[] of(Datasheet datasheet, Element element) {
    return switch (family(datasheet, element).orElseThrow()) {
      case PRODUCT -> product(datasheet, (MatrixProduct) element);
      case ATTENTION, DECODE_ATTENTION -> attention(datasheet, (Attention) element);
      case COLLECTIVE -> collective((Collective) element);
    };
  }

  private static double[] product(Datasheet datasheet, MatrixProduct product) {
    double m = Math.max(1, product.m());
    double n = Math.max(1, product.n());
    double k = Math.max(1, product.k());
    double units = datasheet.multiprocessors();
    double rowTiles = Math.ceil(m / 128);
    return new double[] {
      log2(m),
      log2(n),
      log2(k),
      log2(m * n * k / (m * n + n * k + m * k)),
      log2(1 + (m * n * k / 256 + n * k + m * k + m * n) / datasheet.l2Bytes()),
      Math.min(4, log2(m)),
      Math.max(15.5, log2(k)),
      Math.max(29, log2(n * k)),
      fill(m, 64),
      fill(m, 128),
      fill(m, 256),
      fill(rowTiles * Math.ceil(n / 128), units),
      fill(rowTiles * Math.ceil(n / 256), units),
      fill(Math.ceil(m / 64) * Math.ceil(n / 64), units),
      Math.max(-3, Math.min(2, log2(n * k / datasheet.l2Bytes()) + 3)),
      flag(datasheet.nearestSupported(product.precision()) == Precision.FP8)
    };
  }

  private static double[] attention(Datasheet datasheet, Attention attention) {
    AttentionKernel kernel = new AttentionKernel(attention);
    boolean decodes = kernel.isDecode();
    double queries = (double) attention.batch() * attention.heads() * attention.queryLength();
    double blocks =
        decodes ? (double) attention.batch() * attention.keyValueHeads() : kernel.prefillBlocks();
    double units = datasheet.multiprocessors();
    return new double[] {
      log2(attention.batch()),
      log2(attention.heads()),
      log2((double) attention.heads() / Math.max(1, attention.keyValueHeads())),
      log2(attention.keyLength()),
      log2(attention.headSize()),
      log2(blocks),
      Math.max(-2, Math.min(2, log2(blocks) - log2(units))),
      fill(blocks, units),
      log2(1 + kernel.cacheBytes() / datasheet.l2Bytes()),
      decodes ? flag(attention.headSize() > 256) : flag(attention.causal()),
      fill(attention.headSize(), 128),
      log2(queries * attention.keyLength() * attention.headSize()),
      log2((double) attention.batch() * attention.keyLength()),
      Math.max(13, log2(attention.keyLength())),
      flag(attention.heads() == attention.keyValueHeads()),
      flag(MathUnits.width(attention.cachePrecision()) < 2)
    };
  }

  private static double[] collective(Collective collective) {
    double size = log2(collective.bytes());
    return new double[] {
      size,
      Math.max(19, Math.min(25, size)),
      log2(collective.ranks()),
      flag(collective.kind() == Collective.Kind.ALL_REDUCE),
      flag(collective.kind() == Collective.Kind.ALL_TO_ALL),
      flag(collective.kind() == Collective.Kind.ALL_GATHER)
    };
  }

  /** How full the groups are when that many items go in groups of that size. */
  private static double fill(double items, double size) {
    return items > 0 ? items / MachineModel.roundUp(items, size) : 0;
  }

  private static double flag(boolean set) {
    return set ? 1 : 0;
  }

  /** Zero counts as one, so that an empty tensor has finite features. */
  static double log2(double value) {
    return value > 0 ? StrictMath.log(value) / LOG_TWO : 0;
  }
}
