package io.joulegraph.passes.internal.analysis;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds from dataflow the state that a model keeps between passes. A cache is
 *
 * <ul>
 *   <li>an input that the model reads, updates and returns;
 *   <li>an input that a layer's attention reads as keys or values; or
 *   <li>a result that an attention reads as keys or values, or that only they are projected from.
 * </ul>
 *
 * Its past and its present share one storage.
 */
public final class CacheState {
  /** Indices, ids and masks are no state. */
  private static final Set<DataType> INDICES =
      EnumSet.of(DataType.INT64, DataType.INT32, DataType.BOOL);

  private static final Set<String> BLENDS = Set.of("Add", "Sub", "Mul", "Div", "Where");

  private final Lazy<AttentionOperands> operands;
  private final Map<String, Carried> carried = new HashMap<>();

  /** By input, how far its values had come when something last computed with them. */
  private final Map<String, Carried> used = new HashMap<>();

  private final Set<Cache> caches = new LinkedHashSet<>();
  private final Set<String> pasts = new HashSet<>();
  private final Set<String> stored = new HashSet<>();
  private final Set<String> inStorage = new HashSet<>();
  private final Set<String> handedBack = new HashSet<>();

  /**
   * A tensor that holds the values of a graph input.
   *
   * @param from the operand that brought them; absent for the input itself
   */
  private record Carried(
      Tensor input, @Nullable Tensor from, Cache.Update update, @Nullable Operation write) {
    Cache returnedAs(@Nullable Tensor present) {
      return new Cache(input, present, update, write);
    }
  }

  public CacheState(Program program) {
    boolean several = program.inputs().size() > 1 || program.outputs().size() > 1;
    List<Operation> operations = several ? program.operations() : List.of();
    operands = new Lazy<>(() -> new AttentionOperands(operations));
    // State is either returned beside the result, or an input of more axes than a matrix.
    if (program.outputs().size() > 1
        || program.inputs().stream().anyMatch(input -> rank(input) > 2)) {
      find(program, operations);
    }
  }

  private void find(Program program, List<Operation> operations) {
    for (Tensor input : program.inputs()) {
      if (program.inputs().size() > 1 && canHold(input.type())) {
        carried.put(input.name(), new Carried(input, null, Cache.Update.NONE, null));
      }
    }
    Set<String> attended = new HashSet<>();
    for (Operation operation : operations) {
      if (operation.kind() != OpKind.METADATA && !Step.of(operation).isConstant()) {
        carry(operation);
        followKeys(operation, attended);
      }
    }
    Map<String, Tensor> presents = new HashMap<>();
    for (Tensor result :
        program.outputs().size() > 1 ? program.outputs().values() : List.<Tensor>of()) {
      Carried state = carried.get(result.name());
      if (state != null && isState(state, result, program.inputs().get(0))) {
        caches.add(state.returnedAs(result));
        presents.put(result.name(), result);
        inStorage.add(result.name());
      } else if (attended.contains(result.name())
          || operands.get().isKeys(result)
          || operands.get().isLatent(result)) {
        caches.add(new Cache(null, result, Cache.Update.NONE, null));
      }
    }
    followBack(operations, presents);
    caches.stream()
        .map(Cache::past)
        .filter(Objects::nonNull)
        .forEach(past -> pasts.add(past.name()));
    for (Tensor input : program.inputs()) {
      Carried state = used.get(input.name());
      // A matrix is more likely a weight that is fed as an input.
      if (state != null
          && operands.get().isKeysOfLayer(input)
          && rank(input) > 2
          && pasts.add(input.name())) {
        caches.add(state.returnedAs(null));
      }
    }
    chooseStorage();
  }

  /** Whether a cache can be of that type. */
  public static boolean canHold(DataType type) {
    return !INDICES.contains(type);
  }

  /** Those that the model returns come first, in the order of its results. */
  public List<Cache> caches() {
    return List.copyOf(caches);
  }

  public AttentionOperands attentionOperands() {
    return operands.get();
  }

  /** Whether the tensor's size is that of a cache's storage. */
  public boolean isStorage(Tensor tensor) {
    return stored.contains(tensor.name());
  }

  /** Whether the tensor is a cache that the model returns as it was given, under either name. */
  boolean isHandedBack(Tensor tensor) {
    return handedBack.contains(tensor.name());
  }

  /** Whether the tensor lies in a cache's storage, so that it takes no memory of its own. */
  public boolean isInStorage(Tensor tensor) {
    return inStorage.contains(tensor.name());
  }

  /** Whether the tensor holds the values of a cache that the model is given, or a copy of them. */
  public boolean holdsPast(Tensor tensor) {
    Carried state = carried.get(tensor.name());
    return state != null && pasts.contains(state.input.name());
  }

  /** The inputs of a fused operator that come back, updated, as its second and third outputs. */
  static int[] stateSlots(Operation operation) {
    return switch (operation.operator()) {
      case "Attention" -> operation.domain().isEmpty() ? new int[] {4, 5} : new int[] {4};
      case "QAttention" -> new int[] {8};
      case "DecoderMaskedSelfAttention" -> new int[] {4};
      case "MultiHeadAttention" -> new int[] {6, 7};
      case "DecoderMaskedMultiHeadAttention", "LSTM" -> new int[] {5, 6};
      case "GroupQueryAttention", "SparseAttention", "PagedAttention" -> new int[] {3, 4};
      case "LinearAttention", "CausalConvWithState" -> new int[] {3};
      case "RNN", "GRU" -> new int[] {5};
      default -> new int[0];
    };
  }

  /** The number of leading inputs whose values the operation only moves, converts or scales. */
  static int movedInputs(Operation operation) {
    List<@Nullable Tensor> inputs = operation.inputs();
    return switch (operation.kind()) {
      case COPY -> operation.operator().equals("Concat") ? inputs.size() : 1;
      case VIEW, TRANSPOSE, CAST, SLICE, GATHER, SCATTER, QUANTIZE, DEQUANTIZE -> 1;
      case ARITHMETIC -> isScaling(operation) ? inputs.size() : 0;
      default -> 0;
    };
  }

  private static boolean isScaling(Operation operation) {
    return (operation.operator().equals("Mul") || operation.operator().equals("Div"))
        && Tensors.present(operation.inputs()).stream().anyMatch(Tensor::isConstant);
  }

  private void carry(Operation operation) {
    List<Tensor> sources = List.of();
    for (Tensor input : operation.inputs()) {
      if (input != null && carried.containsKey(input.name())) {
        sources = sources.isEmpty() ? new ArrayList<>() : sources;
        sources.add(input);
      }
    }
    if (sources.isEmpty()) {
      return;
    }
    Step step = Step.of(operation);
    int moved = Math.min(movedInputs(operation), step.inputCount());
    if (moved > 0) {
      // One that moves a single input moves its first, and the others are indices or settings.
      Tensor from = sources.get(0);
      if (moved > 1 || from.equals(step.optionalInput(0))) {
        Cache.Update update =
            operation.kind() == OpKind.SCATTER
                ? Cache.Update.OVERWRITE
                : operation.kind() == OpKind.COPY && moved > 1
                    ? Cache.Update.APPEND
                    : Cache.Update.NONE;
        step.outputs().forEach(output -> pass(operation, from, output, update));
      }
      return;
    }
    if (BLENDS.contains(operation.operator())) {
      sources.stream()
          .filter(from -> Objects.equals(from.shape(), step.output().shape()))
          .findFirst()
          .ifPresent(
              from ->
                  pass(
                      operation,
                      from,
                      step.output(),
                      step.is("Where") ? Cache.Update.OVERWRITE : Cache.Update.RECURRENCE));
      return;
    }
    List<@Nullable Tensor> states = new ArrayList<>();
    Arrays.stream(stateSlots(operation)).forEach(slot -> states.add(step.optionalInput(slot)));
    if (states.isEmpty()
        && (operation.kind() == OpKind.UNKNOWN || operation.kind() == OpKind.CUSTOM)) {
      // Such operators follow the same convention.
      sources.stream()
          .filter(from -> rank(from) > 2 && !from.equals(step.optionalInput(0)))
          .forEach(states::add);
    }
    sources.forEach(this::use);
    for (int state = 0; state < states.size() && state + 1 < operation.outputs().size(); state++) {
      Tensor from = states.get(state);
      Tensor output = operation.outputs().get(state + 1);
      if (from != null && output != null && sources.contains(from)) {
        pass(operation, from, output, fusedUpdate(operation, from, output));
        use(output);
      }
    }
  }

  private static Cache.Update fusedUpdate(Operation operation, Tensor past, Tensor present) {
    if (!Objects.equals(past.shape(), present.shape())) {
      return Cache.Update.APPEND;
    }
    return operation.kind() == OpKind.ATTENTION ? Cache.Update.OVERWRITE : Cache.Update.RECURRENCE;
  }

  private void pass(Operation operation, Tensor from, Tensor to, Cache.Update update) {
    Carried before = requireNonNull(carried.get(from.name()));
    // A past may be masked or rescaled before new tokens join it.
    boolean writes =
        update != Cache.Update.NONE
            && (before.write == null
                || (isBlend(before) && !BLENDS.contains(operation.operator())));
    carried.put(
        to.name(),
        new Carried(
            before.input,
            from,
            writes ? update : before.update,
            writes ? operation : before.write));
  }

  private static boolean isBlend(Carried state) {
    return state.write != null && BLENDS.contains(state.write.operator());
  }

  private void use(Tensor tensor) {
    Carried state = requireNonNull(carried.get(tensor.name()));
    used.put(state.input.name(), state);
  }

  /** Keys and values may be stacked or quantised before they are returned. */
  private void followKeys(Operation operation, Set<String> attended) {
    Tensor first = operation.inputs().isEmpty() ? null : operation.inputs().get(0);
    if (first != null
        && movedInputs(operation) > 0
        && (operands.get().isKeys(first) || attended.contains(first.name()))) {
      Tensors.present(operation.outputs()).forEach(output -> attended.add(output.name()));
    }
  }

  private boolean isState(Carried state, Tensor result, Tensor firstInput) {
    if (!used.containsKey(state.input.name())) {
      return false;
    }
    if (state.update == Cache.Update.NONE) {
      return operands.get().isKeys(state.input) || operands.get().isLatent(state.input);
    }
    // A residual stream is also blended and returned, but it has the shape of the tokens.
    return !isBlend(state)
        || (Objects.equals(state.input.shape(), result.shape())
            && !Objects.equals(result.shape(), firstInput.shape()));
  }

  /** Walks from each present to its pasts, of which it has several if caches are stacked. */
  private void followBack(List<Operation> operations, Map<String, Tensor> presents) {
    for (int index = operations.size() - 1; index >= 0 && !presents.isEmpty(); index--) {
      Operation operation = operations.get(index);
      for (Tensor output : operation.outputs()) {
        Tensor present = output == null ? null : presents.remove(output.name());
        if (output == null || present == null) {
          continue;
        }
        Carried state = requireNonNull(carried.get(output.name()));
        boolean joins = operation.operator().equals("Concat");
        boolean inPlace =
            inStorage.contains(output.name())
                && (joins
                    || operation.kind() == OpKind.VIEW
                    || operation.kind() == OpKind.SCATTER
                    || operation.kind() == OpKind.ATTENTION);
        for (Tensor input : Tensors.present(operation.inputs())) {
          Carried part = carried.get(input.name());
          if (part != null
              && (input.equals(state.from) || (joins && part.write != null && !isBlend(part)))) {
            presents.put(input.name(), present);
            if (inPlace) {
              inStorage.add(input.name());
            }
            if (!part.input.equals(state.input)) {
              caches.add(part.returnedAs(present));
            }
          }
        }
      }
    }
  }

  /** The storage is as large as the present, or as the past where a window cuts it. */
  private void chooseStorage() {
    Map<String, Long> returned = new HashMap<>();
    for (Cache cache : caches) {
      if (cache.past() != null && cache.present() != null) {
        returned.merge(cache.past().name(), count(cache.present()), Math::addExact);
        if (cache.update() == Cache.Update.NONE && inStorage.contains(cache.past().name())) {
          handedBack.addAll(List.of(cache.past().name(), cache.present().name()));
        }
      }
    }
    for (Cache cache : caches) {
      Tensor past = cache.past();
      Tensor present = cache.present();
      boolean shrinks = past != null && count(past) > returned.getOrDefault(past.name(), -1L);
      stored.add(requireNonNull(shrinks ? past : present).name());
      Stream.of(past, present)
          .filter(Objects::nonNull)
          .forEach(tensor -> inStorage.add(tensor.name()));
    }
  }

  private static long count(Tensor tensor) {
    return tensor.shape() == null ? 0 : Tensors.count(tensor);
  }

  private static int rank(Tensor tensor) {
    return tensor.shape() == null ? 0 : Tensors.shape(tensor).rank();
  }
}
