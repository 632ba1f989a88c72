package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/** Kernels that sweep memory once, at the pace of DRAM, of L2 or of their own instructions. */
final class MemoryBoundKernel {
  private static final int VALUES_PER_BLOCK = 1024;
  private static final int LONGEST_WARP_ROW = 1024;
  private static final int SORT_BITS_PER_PASS = 4;

  private MemoryBoundKernel() {}

  /**
   * A sweep in counts.
   *
   * @param instructionCycles summed over all multiprocessors
   */
  record MemoryPass(
      double values, double instructionCycles, double bytes, double dramBytes, double flops) {}

  static KernelDemand demand(MachineModel machine, Streaming streaming) {
    double bytes = (double) streaming.bytesRead() + streaming.bytesWritten();
    double values = streaming.values();
    double arithmetic =
        values * streaming.operationsPerValue() * machine.parameter(GpuParameter.OPERATION_CYCLES);
    return switch (streaming.access()) {
      case CONTIGUOUS ->
          memoryPass(
              machine,
              KernelClass.CONTIGUOUS,
              values,
              arithmetic + values * machine.parameter(GpuParameter.CONTIGUOUS_VALUE_CYCLES),
              bytes);
      case INDEXED ->
          memoryPass(
              machine,
              KernelClass.INDEXED,
              values,
              arithmetic + values * machine.parameter(GpuParameter.INDEXED_VALUE_CYCLES),
              bytes);
      case SCATTERED ->
          memoryPass(
              machine,
              KernelClass.SCATTERED,
              values,
              arithmetic
                  + values
                      * (machine.parameter(GpuParameter.INDEXED_VALUE_CYCLES)
                          + machine.parameter(GpuParameter.SCATTERED_VALUE_CYCLES)),
              bytes);
    };
  }

  static KernelDemand demand(MachineModel machine, RowReduction reduction) {
    double bytes = (double) reduction.bytesRead() + reduction.bytesWritten();
    double rows = reduction.rows();
    double values = rows * reduction.length();
    return switch (reduction.kind()) {
      case REDUCE ->
          memoryPass(
              machine,
              KernelClass.REDUCE,
              values,
              values * machine.parameter(GpuParameter.REDUCE_VALUE_CYCLES)
                  + rows * machine.parameter(GpuParameter.REDUCE_ROW_CYCLES),
              bytes);
      case SOFTMAX ->
          memoryPass(
              machine,
              KernelClass.SOFTMAX,
              values,
              rows
                      * lanes(reduction.length())
                      * machine.parameter(GpuParameter.SOFTMAX_VALUE_CYCLES)
                  + rows * machine.parameter(GpuParameter.SOFTMAX_ROW_CYCLES),
              bytes);
      case NORMALIZE ->
          memoryPass(
              machine,
              KernelClass.NORMALIZE,
              values,
              values * machine.parameter(GpuParameter.NORMALIZE_VALUE_CYCLES)
                  + rows * machine.parameter(GpuParameter.NORMALIZE_ROW_CYCLES),
              bytes);
      case SCAN ->
          memoryPass(
              machine,
              KernelClass.SORT,
              values,
              values * machine.parameter(GpuParameter.SORT_VALUE_CYCLES)
                  + rows * machine.parameter(GpuParameter.REDUCE_ROW_CYCLES),
              bytes);
      case SORT -> {
        double doublings = ShapeFeatures.log2(Math.max(2, reduction.length()));
        double passes = Math.max(1, doublings / SORT_BITS_PER_PASS);
        yield memoryPass(
            machine,
            KernelClass.SORT,
            values,
            values * doublings * machine.parameter(GpuParameter.SORT_VALUE_CYCLES),
            reduction.bytesRead() * passes + reduction.bytesWritten());
      }
    };
  }

  /** A row that one warp holds is padded to a power of two. */
  private static double lanes(long length) {
    return length > 1 && length <= LONGEST_WARP_ROW
        ? 2.0 * Long.highestOneBit(length - 1)
        : (double) length;
  }

  private static KernelDemand memoryPass(
      MachineModel machine,
      KernelClass kernelClass,
      double values,
      double instructions,
      double bytes) {
    return demand(
        machine,
        kernelClass,
        new MemoryPass(values, instructions, bytes, bytes * machine.missShare(bytes), 0));
  }

  static KernelDemand demand(MachineModel machine, KernelClass kernelClass, MemoryPass pass) {
    double moving = pass.bytes() / machine.parameter(GpuParameter.STREAM_BYTES_PER_CYCLE);
    double instructions = pass.instructionCycles();
    return machine.demand(
        kernelClass,
        new MachineModel.Work(
            Precision.FP32,
            pass.flops(),
            Math.max(1, pass.values() / VALUES_PER_BLOCK),
            0,
            Math.sqrt(moving * moving + instructions * instructions) / machine.multiprocessors(),
            pass.bytes(),
            pass.dramBytes(),
            instructions * machine.parameter(GpuParameter.INSTRUCTION_PJ_PER_CYCLE)),
        GpuParameter.DRAM_EFFICIENCY);
  }
}
