package io.joulegraph.cost.pricing.internal.kernel;

import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.NORMALIZE_ROW_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.NORMALIZE_VALUE_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.REDUCE_ROW_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.REDUCE_VALUE_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.SOFTMAX_ROW_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.SOFTMAX_VALUE_CYCLES;
import static io.joulegraph.cost.pricing.internal.gpu.GpuParameter.SORT_VALUE_CYCLES;

import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;

/** Kernels that pass over memory once, bound by DRAM, by L2 or by their own instructions. */
final class MemoryBoundKernel {
  private static final int VALUES_PER_BLOCK = 1024;
  private static final int LONGEST_WARP_ROW = 1024;
  private static final int SORT_BITS_PER_PASS = 4;

  private MemoryBoundKernel() {}

  /**
   * The counts of such a kernel.
   *
   * @param instructionCycles summed over all multiprocessors
   */
  record MemoryPass(
      double values, double instructionCycles, double bytes, double dramBytes, double flops) {}

  static KernelDemand demand(MachineModel machine, Streaming streaming) {
    double indexed = machine.parameter(GpuParameter.INDEXED_VALUE_CYCLES);
    double valueCycles =
        switch (streaming.access()) {
          case CONTIGUOUS -> machine.parameter(GpuParameter.CONTIGUOUS_VALUE_CYCLES);
          case INDEXED -> indexed;
          case SCATTERED -> indexed + machine.parameter(GpuParameter.SCATTERED_VALUE_CYCLES);
        };
    KernelClass kernelClass =
        switch (streaming.access()) {
          case CONTIGUOUS -> KernelClass.CONTIGUOUS;
          case INDEXED -> KernelClass.INDEXED;
          case SCATTERED -> KernelClass.SCATTERED;
        };
    double values = streaming.values();
    double arithmetic =
        values * streaming.operationsPerValue() * machine.parameter(GpuParameter.OPERATION_CYCLES);
    double bytes = (double) streaming.bytesRead() + streaming.bytesWritten();
    return demand(
        machine, kernelClass, pass(machine, values, arithmetic + values * valueCycles, bytes));
  }

  /** How a kind of reduction is priced: its class, and its cycles for each value and each row. */
  private record RowCosts(KernelClass kernelClass, GpuParameter perValue, GpuParameter perRow) {}

  static KernelDemand demand(MachineModel machine, RowReduction reduction) {
    RowCosts costs =
        switch (reduction.kind()) {
          case REDUCE -> new RowCosts(KernelClass.REDUCE, REDUCE_VALUE_CYCLES, REDUCE_ROW_CYCLES);
          case SOFTMAX ->
              new RowCosts(KernelClass.SOFTMAX, SOFTMAX_VALUE_CYCLES, SOFTMAX_ROW_CYCLES);
          case NORMALIZE ->
              new RowCosts(KernelClass.NORMALIZE, NORMALIZE_VALUE_CYCLES, NORMALIZE_ROW_CYCLES);
          case SCAN, SORT -> new RowCosts(KernelClass.SORT, SORT_VALUE_CYCLES, REDUCE_ROW_CYCLES);
        };
    double rows = reduction.rows();
    double values = rows * reduction.length();
    double valueCycles = machine.parameter(costs.perValue());
    double cycles;
    double reads = 1;
    if (reduction.kind() == RowReduction.Kind.SORT) {
      double doublings = ShapeFeatures.log2(Math.max(2, reduction.length()));
      cycles = values * doublings * valueCycles;
      reads = Math.max(1, doublings / SORT_BITS_PER_PASS);
    } else {
      cycles =
          rows * paddedLength(reduction) * valueCycles + rows * machine.parameter(costs.perRow());
    }
    double bytes = reduction.bytesRead() * reads + reduction.bytesWritten();
    return demand(machine, costs.kernelClass(), pass(machine, values, cycles, bytes));
  }

  /** A softmax row that fits one warp is padded to a power of two. */
  private static double paddedLength(RowReduction reduction) {
    long length = reduction.length();
    boolean padded =
        reduction.kind() == RowReduction.Kind.SOFTMAX && length > 1 && length <= LONGEST_WARP_ROW;
    return padded ? 2.0 * Long.highestOneBit(length - 1) : (double) length;
  }

  private static MemoryPass pass(MachineModel machine, double values, double cycles, double bytes) {
    return new MemoryPass(values, cycles, bytes, bytes * machine.missShare(bytes), 0);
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
