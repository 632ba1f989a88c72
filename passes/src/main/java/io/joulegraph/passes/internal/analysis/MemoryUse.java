package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * What one pass keeps on the GPU, without a runtime's workspace or an allocator's slack.
 *
 * @param weightBytes the weights and constants that kernels read, each stored once
 * @param activationBytes the most that inputs, results and live intermediate tensors take at one
 *     time
 */
public record MemoryUse(long weightBytes, long activationBytes) {
  public long peakBytes() {
    return Math.addExact(weightBytes, activationBytes);
  }

  /** Storage that views share, alive from one step to another. */
  private static final class Buffer {
    private final boolean fixed;
    private final int first;
    private long bytes;
    private int last;

    Buffer(boolean fixed, int first) {
      this.fixed = fixed;
      this.first = first;
      this.last = first;
    }
  }

  public static MemoryUse of(LoweredProgram program) {
    List<LoweredStep> steps = program.steps();
    Map<String, Buffer> byName = new HashMap<>(steps.size() * 3);
    List<Buffer> buffers = new ArrayList<>();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index).step();
      if (step.isAbsorbed() || step.operation().kind() == OpKind.METADATA) {
        continue;
      }
      boolean runs = !(steps.get(index).lowering() instanceof Lowering.Free);
      Buffer viewed = null;
      for (Tensor input : step.operation().inputs()) {
        if (input == null) {
          continue;
        }
        Buffer buffer = byName.get(input.name());
        if (buffer == null) {
          buffer = add(input, 0, byName, buffers);
        }
        viewed = viewed == null ? buffer : viewed;
        if (runs && !Tensors.isConstantScalar(input)) {
          buffer.last = index;
          buffer.bytes =
              buffer.bytes == 0 || buffer.fixed
                  ? Math.max(buffer.bytes, bytes(input))
                  : buffer.bytes;
        }
      }
      for (Tensor output : step.operation().outputs()) {
        if (output == null) {
          continue;
        }
        if (!runs && viewed != null && (!output.isConstant() || rearranges(step))) {
          byName.put(output.name(), viewed);
        } else {
          add(output, index, byName, buffers).bytes = runs ? bytes(output) : 0;
        }
      }
    }
    // The caller holds the inputs and the results throughout.
    Stream.concat(
            program.program().inputs().stream(), program.program().outputs().values().stream())
        .map(tensor -> byName.get(tensor.name()))
        .filter(Objects::nonNull)
        .forEach(buffer -> buffer.last = steps.size());
    return total(buffers, steps.size());
  }

  private static Buffer add(
      Tensor tensor, int first, Map<String, Buffer> byName, List<Buffer> buffers) {
    Buffer buffer = new Buffer(tensor.isConstant(), first);
    byName.put(tensor.name(), buffer);
    buffers.add(buffer);
    return buffer;
  }

  /** A tied weight that is read transposed is still stored once. */
  private static boolean rearranges(Step step) {
    return step.operation().kind() == OpKind.VIEW || step.operation().kind() == OpKind.TRANSPOSE;
  }

  private static long bytes(Tensor tensor) {
    return tensor.shape() == null ? 0 : Tensors.bytes(tensor);
  }

  private static MemoryUse total(List<Buffer> buffers, int steps) {
    long weights = 0;
    long[] changes = new long[steps + 2];
    for (Buffer buffer : buffers) {
      if (buffer.fixed) {
        weights = Math.addExact(weights, buffer.bytes);
      } else {
        changes[buffer.first] = Math.addExact(changes[buffer.first], buffer.bytes);
        changes[buffer.last + 1] = Math.subtractExact(changes[buffer.last + 1], buffer.bytes);
      }
    }
    long live = 0;
    long most = 0;
    for (long change : changes) {
      live = Math.addExact(live, change);
      most = Math.max(most, live);
    }
    return new MemoryUse(weights, most);
  }
}
