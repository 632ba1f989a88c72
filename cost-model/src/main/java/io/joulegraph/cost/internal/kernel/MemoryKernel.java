package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.gpu.Parameter;

/** Kernels that sweep memory once, at the pace of DRAM, of L2 or of their own instructions. */
final class MemoryKernel {
  private static final int VALUES_PER_BLOCK = 1024;
  private static final int LONGEST_WARP_ROW = 1024;
  private static final int SORT_BITS_PER_PASS = 4;

  private MemoryKernel() {}

  /**
   * A sweep in counts.
   *
   * @param instructionCycles summed over all multiprocessors
   */
  record Sweep(
      double values, double instructionCycles, double bytes, double dramBytes, double flops) {}

  static Demand demand(Machine machine, Streaming streaming) {
    double bytes = (double) streaming.bytesRead() + streaming.bytesWritten();
    double values = streaming.values();
    double arithmetic =
        values * streaming.operationsPerValue() * machine.parameter(Parameter.OPERATION_CYCLES);
    return switch (streaming.access()) {
      case CONTIGUOUS ->
          sweep(
              machine,
              KernelClass.CONTIGUOUS,
              values,
              arithmetic + values * machine.parameter(Parameter.CONTIGUOUS_VALUE_CYCLES),
              bytes);
      case INDEXED ->
          sweep(
              machine,
              KernelClass.INDEXED,
              values,
              arithmetic + values * machine.parameter(Parameter.INDEXED_VALUE_CYCLES),
              bytes);
      case SCATTERED ->
          sweep(
              machine,
              KernelClass.SCATTERED,
              values,
              arithmetic
                  + values
                      * (machine.parameter(Parameter.INDEXED_VALUE_CYCLES)
                          + machine.parameter(Parameter.SCATTERED_VALUE_CYCLES)),
              bytes);
    };
  }

  static Demand demand(Machine machine, RowReduction reduction) {
    double bytes = (double) reduction.bytesRead() + reduction.bytesWritten();
    double rows = reduction.rows();
    double values = rows * reduction.length();
    return switch (reduction.kind()) {
      case REDUCE ->
          sweep(
              machine,
              KernelClass.REDUCE,
              values,
              values * machine.parameter(Parameter.REDUCE_VALUE_CYCLES)
                  + rows * machine.parameter(Parameter.REDUCE_ROW_CYCLES),
              bytes);
      case SOFTMAX ->
          sweep(
              machine,
              KernelClass.SOFTMAX,
              values,
              rows * lanes(reduction.length()) * machine.parameter(Parameter.SOFTMAX_VALUE_CYCLES)
                  + rows * machine.parameter(Parameter.SOFTMAX_ROW_CYCLES),
              bytes);
      case NORMALIZE ->
          sweep(
              machine,
              KernelClass.NORMALIZE,
              values,
              values * machine.parameter(Parameter.NORMALIZE_VALUE_CYCLES)
                  + rows * machine.parameter(Parameter.NORMALIZE_ROW_CYCLES),
              bytes);
      case SCAN ->
          sweep(
              machine,
              KernelClass.SORT,
              values,
              values * machine.parameter(Parameter.SORT_VALUE_CYCLES)
                  + rows * machine.parameter(Parameter.REDUCE_ROW_CYCLES),
              bytes);
      case SORT -> {
        double doublings = ShapeFeatures.log2(Math.max(2, reduction.length()));
        double passes = Math.max(1, doublings / SORT_BITS_PER_PASS);
        yield sweep(
            machine,
            KernelClass.SORT,
            values,
            values * doublings * machine.parameter(Parameter.SORT_VALUE_CYCLES),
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

  private static Demand sweep(
      Machine machine, KernelClass kernelClass, double values, double instructions, double bytes) {
    return demand(
        machine,
        kernelClass,
        new Sweep(values, instructions, bytes, bytes * machine.missShare(bytes), 0));
  }

  static Demand demand(Machine machine, KernelClass kernelClass, Sweep sweep) {
    double moving = sweep.bytes() / machine.parameter(Parameter.STREAM_BYTES_PER_CYCLE);
    double instructions = sweep.instructionCycles();
    return machine.demand(
        kernelClass,
        new Machine.Work(
            Precision.FP32,
            sweep.flops(),
            Math.max(1, sweep.values() / VALUES_PER_BLOCK),
            0,
            Math.sqrt(moving * moving + instructions * instructions) / machine.multiprocessors(),
            sweep.bytes(),
            sweep.dramBytes(),
            instructions * machine.parameter(Parameter.INSTRUCTION_PJ_PER_CYCLE)),
        Parameter.DRAM_EFFICIENCY);
  }
}
