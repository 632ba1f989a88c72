package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.Program;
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
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What one execution keeps on the GPU, without a runtime's workspace or an allocator's slack.
 *
 * @param weightBytes the weights as they are stored, each once
 * @param activationBytes the most that inputs, results and live intermediate tensors take at one
 *     time
 * @param cacheBytes the state that is kept between passes, each cache once
 */
public record MemoryUse(long weightBytes, long activationBytes, long cacheBytes) {
  /** Storage that views share, alive from one step to another. */
  private static final class Buffer {
    private final int first;
    private int last;
    private long bytes;
    private boolean inCache;
    private boolean handedBack;
    private long cacheBytes;

    Buffer(int first) {
      this.first = first;
      this.last = first;
    }

    void holds(Tensor tensor, CacheState caches) {
      inCache |= caches.isInStorage(tensor);
      if (caches.isHandedBack(tensor)) {
        // The view that returns it has its whole shape, even where the GPU reads only some heads.
        cacheBytes = handedBack ? Math.min(cacheBytes, bytes(tensor)) : bytes(tensor);
        handedBack = true;
      } else if (caches.isStorage(tensor)) {
        cacheBytes = Math.max(cacheBytes, bytes(tensor));
      }
    }
  }

  /**
   * One GPU's shard of some of a program's steps.
   *
   * @param steps as they run, in order
   * @param unfused the same before fusion
   * @param storageNames for each of them, what to call its tensors so that those of different
   *     layers differ
   * @param isFirst whether it begins the program, and so holds the weights that no step reads
   */
  public record Part(
      List<LoweredStep> steps,
      List<LoweredStep> unfused,
      IntFunction<UnaryOperator<String>> storageNames,
      boolean isFirst) {}

  /** For a whole unfused program. */
  public static MemoryUse of(LoweredProgram program) {
    return of(
        program.program(),
        new Dataflow(program),
        new Part(program.steps(), program.steps(), step -> UnaryOperator.identity(), true));
  }

  /** The program's inputs and results have their storage names. */
  public static MemoryUse of(Program program, Dataflow flow, Part part) {
    List<LoweredStep> steps = part.steps;
    StoredWeights weights = flow.storedWeights();
    Map<String, Buffer> byName = new HashMap<>(steps.size() * 3);
    List<Buffer> buffers = new ArrayList<>();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index).step();
      if (!step.readsData() || step.isConstant()) {
        continue;
      }
      boolean runs = !(steps.get(index).lowering() instanceof Lowering.Free);
      UnaryOperator<String> storageName = part.storageNames.apply(index);
      Buffer viewed = null;
      for (Tensor input : step.operation().inputs()) {
        if (input == null || weights.isConstant(input)) {
          continue;
        }
        String name = storageName.apply(input.name());
        Buffer buffer = byName.get(name);
        if (buffer == null) {
          buffer = add(0, buffers);
          byName.put(name, buffer);
          buffer.holds(input, flow.caches());
        } else if (buffer.handedBack) {
          buffer.holds(input, flow.caches());
        }
        viewed = viewed == null ? buffer : viewed;
        if (runs) {
          buffer.last = index;
          buffer.bytes = buffer.bytes == 0 ? bytes(input) : buffer.bytes;
        }
      }
      for (Tensor output : step.operation().outputs()) {
        if (output == null) {
          continue;
        }
        Buffer buffer = viewed;
        if (runs || buffer == null) {
          buffer = add(index, buffers);
          buffer.bytes = runs ? bytes(output) : 0;
        }
        byName.put(storageName.apply(output.name()), buffer);
        buffer.holds(output, flow.caches());
      }
    }
    // The caller holds the inputs and the results throughout.
    Stream.concat(program.inputs().stream(), program.outputs().values().stream())
        .map(tensor -> byName.get(tensor.name()))
        .filter(Objects::nonNull)
        .forEach(buffer -> buffer.last = steps.size());
    return total(weights.residentFor(part), buffers, steps.size());
  }

  private static Buffer add(int first, List<Buffer> buffers) {
    Buffer buffer = new Buffer(first);
    buffers.add(buffer);
    return buffer;
  }

  private static long bytes(Tensor tensor) {
    return tensor.shape() == null ? 0 : Tensors.bytes(tensor);
  }

  private static MemoryUse total(StoredWeights.Resident resident, List<Buffer> buffers, int steps) {
    long cache = 0;
    long[] changes = new long[steps + 2];
    for (Buffer buffer : buffers) {
      if (buffer.handedBack && buffer.bytes == 0) {
        // No kernel here reads this cache, so another pipeline stage holds it.
        continue;
      }
      cache = Math.addExact(cache, buffer.cacheBytes);
      // A window may be a view of a longer tensor, whose other part is no state.
      long bytes =
          buffer.cacheBytes > 0
              ? Math.max(0, buffer.bytes - buffer.cacheBytes)
              : buffer.inCache ? 0 : buffer.bytes;
      changes[buffer.first] = Math.addExact(changes[buffer.first], bytes);
      changes[buffer.last + 1] = Math.subtractExact(changes[buffer.last + 1], bytes);
    }
    long live = resident.tableBytes();
    long most = live;
    for (long change : changes) {
      live = Math.addExact(live, change);
      most = Math.max(most, live);
    }
    return new MemoryUse(resident.weightBytes(), most, cache);
  }
}
