package io.joulegraph.passes.internal.analysis;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A run of equal layers: {@code count} copies of {@code period} operations from {@code start}.
 * Equal means the same operators, attributes, types and shapes, wired alike. A copy need not begin
 * where a module does.
 */
public record RepeatedLayers(int start, int period, int count) {
  /** A layer holds few equal GEMMs, so its period is among the first distances between them. */
  private static final int MOST_PERIODS_TRIED = 64;

  /**
   * Where a tensor comes from and how long it is needed.
   *
   * @param first the operation that writes it; for an input or a weight, the first that reads it
   * @param slot its position among that operation's outputs or inputs
   */
  static final class Lifetime {
    final int first;
    final int slot;
    final boolean written;
    int last;

    private Lifetime(int first, int slot, boolean written) {
      this.first = first;
      this.slot = slot;
      this.written = written;
      last = first;
    }

    static Map<String, Lifetime> of(List<Operation> operations) {
      Map<String, Lifetime> all = new HashMap<>(4 * operations.size());
      for (int index = 0; index < operations.size(); index++) {
        Operation operation = operations.get(index);
        record(all, index, dataInputs(operation), false);
        record(all, index, operation.outputs(), true);
      }
      return all;
    }

    private static void record(
        Map<String, Lifetime> all, int index, List<@Nullable Tensor> tensors, boolean written) {
      for (int slot = 0; slot < tensors.size(); slot++) {
        Tensor tensor = tensors.get(slot);
        if (tensor != null) {
          Lifetime fresh = new Lifetime(index, slot, written);
          all.merge(tensor.name(), fresh, (earlier, later) -> earlier).last = index;
        }
      }
    }
  }

  /** Asking for a tensor's shape does not read it. */
  private static List<@Nullable Tensor> dataInputs(Operation operation) {
    return operation.kind() == OpKind.METADATA ? List.of() : operation.inputs();
  }

  int end() {
    return start + period * count;
  }

  /** The longest run found through the middle of the program; of no copies if there is none. */
  static RepeatedLayers find(Program program, Map<String, Lifetime> lifetimes) {
    List<Operation> all = program.operations();
    var outputs = program.outputs().values().stream().map(Tensor::name).collect(Collectors.toSet());
    Matcher matcher = new Matcher(all, lifetimes, outputs);
    int middle = all.size() / 2;
    while (middle < all.size() && !Step.of(all.get(middle)).isGemmLike()) {
      middle++;
    }
    RepeatedLayers best = new RepeatedLayers(0, 1, 0);
    int tried = 0;
    for (int other = middle + 1;
        other < all.size()
            && tried < MOST_PERIODS_TRIED
            && 2 * best.period * best.count < all.size();
        other++) {
      int period = other - middle;
      if (matcher.repeats(middle, period)) {
        tried++;
        int from = middle;
        int to = middle;
        while (from > 0 && matcher.repeats(from - 1, period)) {
          from--;
        }
        while (to + period < all.size() && matcher.repeats(to, period)) {
          to++;
        }
        int count = (to - from) / period + 1;
        if (count > 2 && period * count > best.period * best.count) {
          best = new RepeatedLayers(from, period, count);
        }
      }
    }
    return best;
  }

  private record Matcher(
      List<Operation> all, Map<String, Lifetime> lifetimes, Set<String> graphOutputs) {
    /** Whether the operation one period later is a copy of this one. */
    boolean repeats(int index, int period) {
      Operation one = all.get(index);
      Operation next = all.get(index + period);
      return one.operator().equals(next.operator())
          && one.domain().equals(next.domain())
          && one.opset() == next.opset()
          && one.kind() == next.kind()
          && one.executions() == next.executions()
          && one.unknownBecause() == null
          && next.unknownBecause() == null
          && repeats(dataInputs(one), dataInputs(next), period)
          && repeats(one.outputs(), next.outputs(), period)
          && one.attributes().byName().equals(next.attributes().byName());
    }

    private boolean repeats(
        List<@Nullable Tensor> tensors, List<@Nullable Tensor> later, int period) {
      boolean same = tensors.size() == later.size();
      for (int slot = 0; same && slot < tensors.size(); slot++) {
        Tensor one = tensors.get(slot);
        Tensor next = later.get(slot);
        same =
            one == null || next == null ? one == null && next == null : repeats(one, next, period);
      }
      return same;
    }

    /**
     * Either all layers share the tensor, or each has its own, which no layer but the next can see.
     */
    private boolean repeats(Tensor one, Tensor next, int period) {
      // The values of a bias or a scale decide no kernel.
      boolean vector =
          one.type().isFloating()
              && one.shape() != null
              && Tensors.shape(one).rank() == 1
              && Tensors.count(one) > 1;
      if (one.type() != next.type()
          || one.isConstant() != next.isConstant()
          || !Objects.equals(one.shape(), next.shape())
          || !(vector || Objects.equals(one.values(), next.values()))) {
        return false;
      }
      Lifetime own = requireNonNull(lifetimes.get(one.name()));
      Lifetime later = requireNonNull(lifetimes.get(next.name()));
      // Exporters compute sizes anywhere, and share them as it happens.
      boolean size = one.type() == DataType.INT64 && one.isConstant() && one.values() != null;
      return size
          || own == later
          || (own.first + period == later.first
              && own.slot == later.slot
              && own.written == later.written
              && own.last - own.first <= period
              && graphOutputs.contains(one.name()) == graphOutputs.contains(next.name()));
    }
  }
}
