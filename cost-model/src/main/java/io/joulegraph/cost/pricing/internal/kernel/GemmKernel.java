package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/** Matrix products. */
final class GemmKernel {
  // A GEMM that runs alone is priced as benchmarks run it, rotating over a few copies of its
  // weights.
  private static final int WEIGHT_COPIES = 6;
  private static final double LARGEST_TILE_AREA = 256 * 128;

  private GemmKernel() {}

  static KernelDemand demand(MachineModel machine, MatrixProduct product) {
    Precision precision = product.precision();
    double batch = Math.max(1, product.batch());
    double m = Math.max(1, product.m());
    double n = Math.max(1, product.n());
    double k = Math.max(1, product.k());
    double flops = 2.0 * product.batch() * product.m() * product.n() * product.k();
    double width = MathUnits.width(precision);
    double left = product.leftBytes();
    double right = product.rightBytes();
    double output = product.outputBytes();
    double rightWidth = Math.min(width, right / (k * n));
    double outputWidth = output / (batch * m * n);
    var problem = new GemmTiling.Problem(batch, m, n, k, precision, width, rightWidth, outputWidth);
    GemmTiling tiling = GemmTiling.best(machine, problem);

    double operands = left + right + output;
    double working = batch > 1 ? operands : left + WEIGHT_COPIES * right + output;
    double compulsory =
        batch == 1 && machine.coldCache()
            ? right + (left + output) * machine.missShare(operands)
            : operands * machine.missShare(working);
    // When neither operand fits in L2, every wave fetches its own rows and columns again.
    double waveSide = Math.sqrt(machine.multiprocessors() * LARGEST_TILE_AREA);
    double reread =
        machine.overflow(Math.min(left, right) / batch)
            * machine.parameter(GpuParameter.REREAD_FACTOR)
            * Math.max(0, flops * width / waveSide - left - right);

    double slowdown =
        (batch > 1 ? machine.parameter(GpuParameter.BATCHED_SLOWDOWN) : 1)
            * (unaligned(product) ? machine.parameter(GpuParameter.UNALIGNED_SLOWDOWN) : 1);
    return machine.demand(
        classOf(machine.datasheet(), product),
        new MachineModel.Work(
            precision,
            flops,
            tiling.blocks(),
            machine.parameter(GpuParameter.PRODUCT_START_CYCLES),
            tiling.cycles() * slowdown,
            tiling.loadedBytes() + output,
            compulsory + reread,
            MathUnits.picojoules(machine, precision, flops, tiling)),
        GpuParameter.PRODUCT_DRAM_EFFICIENCY);
  }

  static KernelClass classOf(Datasheet datasheet, MatrixProduct product) {
    if (unaligned(product)) {
      return KernelClass.UNALIGNED_PRODUCT;
    }
    return switch (datasheet.nearestSupported(product.precision())) {
      case FP16, BF16 -> product.batch() > 1 ? KernelClass.BATCHED_PRODUCT : KernelClass.PRODUCT;
      case FP32 -> KernelClass.FP32_PRODUCT;
      case TF32 -> KernelClass.TF32_PRODUCT;
      case FP8 -> KernelClass.FP8_PRODUCT;
      case FP64, FP4, INT8 -> KernelClass.OTHER_PRECISION;
    };
  }

  private static boolean unaligned(MatrixProduct product) {
    return MathUnits.isHalf(product.precision())
        && product.m() > 1
        && (product.n() % 8 != 0 || product.k() % 8 != 0);
  }
}
