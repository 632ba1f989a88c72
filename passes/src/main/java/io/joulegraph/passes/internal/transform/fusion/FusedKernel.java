package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Parts that run in one launch, with the memory traffic that remains.
 *
 * @param lead the step under whose name it is reported
 * @param core what that step runs
 * @param place a step where it can run: after all that it reads, and before all its readers
 * @param values how many values each of its results has
 * @param reads by {@link BufferAliases}, and likewise {@code writes}
 */
record FusedKernel(
    FusionRole role,
    int lead,
    Step core,
    int place,
    List<KernelPart> parts,
    List<Launches> launches,
    long values,
    Access access,
    Map<String, Read> reads,
    Map<String, Tensor> writes) {
  private static final int MOST_PARTS = 64;

  /**
   * Arithmetic beside a product or a reduction is not priced, so only about two GELUs' worth may
   * ride there.
   */
  private static final long MOST_RIDING_OPERATIONS = 40;

  /**
   * An input.
   *
   * @param direct whether it is used value by value, so that it could be computed where it is used
   */
  record Read(Tensor tensor, long bytes, boolean direct) {
    Read and(Read other) {
      long whole = tensor.shape() == null ? 0 : Tensors.bytes(tensor);
      long both = Math.min(whole, Math.addExact(bytes, other.bytes));
      return new Read(tensor, both, direct && other.direct);
    }
  }

  /** One step, or the steps of a match, alone. */
  static FusedKernel of(
      int lead,
      Step step,
      List<Launches> launches,
      @Nullable PatternMatch match,
      BufferAliases storage) {
    FusionRole role = FusionRole.of(step, launches);
    Streaming pass =
        role != FusionRole.CLOSED && launches.get(0).element() instanceof Streaming streaming
            ? streaming
            : null;
    boolean load = role == FusionRole.POINTWISE && FusionRole.isLoad(step);
    Map<String, Read> reads = new LinkedHashMap<>();
    for (Tensor input : Tensors.present(step.operation().inputs())) {
      long bytes = input.shape() == null ? 0 : Tensors.bytes(input);
      // A load's count is of the part that it takes, which may hold a row more than once.
      Read read =
          load && pass != null && reads.isEmpty()
              ? new Read(input, pass.bytesRead(), false)
              : new Read(
                  input,
                  load ? 0 : bytes,
                  !load
                      && (role == FusionRole.POINTWISE
                          || role == FusionRole.ROW
                          || role == FusionRole.SPLIT));
      reads.merge(storage.of(input), read, Read::and);
    }
    Map<String, Tensor> writes = new LinkedHashMap<>();
    Tensors.present(step.operation().outputs())
        .forEach(output -> writes.put(output.name(), output));
    long operations = role == FusionRole.POINTWISE && pass != null ? pass.operationsPerValue() : 0;
    KernelPart part =
        match == null
            ? new KernelPart(step.operation().operator(), lead, List.of(lead), operations, null)
            : new KernelPart(match.name(), lead, match.members(), operations, match);
    int place =
        match == null || match.isSiblings()
            ? lead
            : match.members().get(match.members().size() - 1);
    return new FusedKernel(
        role,
        lead,
        step,
        place,
        List.of(part),
        launches,
        role == FusionRole.CLOSED ? 0 : Tensors.count(step.output()),
        pass == null ? Access.CONTIGUOUS : pass.access(),
        reads,
        writes);
  }

  long executions() {
    return core.operation().executions();
  }

  /**
   * This kernel and one that reads it, as one; empty where no kernel can do both.
   *
   * @param stored those of this kernel's results that something else needs
   */
  Optional<FusedKernel> into(FusedKernel reader, Set<String> stored) {
    if (executions() != reader.executions()
        || parts.size() + reader.parts.size() > MOST_PARTS
        || !canJoin(reader, !stored.isEmpty())) {
      return Optional.empty();
    }
    Map<String, Read> allReads = new LinkedHashMap<>(reads);
    reader.reads.forEach(
        (storage, read) -> {
          if (!writes.containsKey(storage)) {
            allReads.merge(storage, read, Read::and);
          }
        });
    Map<String, Tensor> allWrites = new LinkedHashMap<>(reader.writes);
    writes.forEach(
        (storage, tensor) -> {
          if (stored.contains(storage)) {
            allWrites.put(storage, tensor);
          }
        });
    Map<Integer, KernelPart> allParts = new TreeMap<>();
    parts.forEach(part -> allParts.put(part.anchor(), part));
    reader.parts.forEach(part -> allParts.put(part.anchor(), part));
    FusedKernel host = role == FusionRole.POINTWISE ? reader : this;
    FusedKernel joined =
        new FusedKernel(
            reader.role == FusionRole.SPLIT ? FusionRole.CLOSED : host.role,
            host.lead,
            host.core,
            reader.place,
            List.copyOf(allParts.values()),
            host.launches,
            reader.values,
            access.compareTo(reader.access) > 0 ? access : reader.access,
            allReads,
            allWrites);
    if (host.role == FusionRole.STRIDED) {
      return Optional.of(joined);
    }
    boolean rides =
        joined.access != Access.SCATTERED && joined.operations() <= MOST_RIDING_OPERATIONS;
    return host.role == FusionRole.POINTWISE || rides
        ? Optional.of(joined.recounted())
        : Optional.empty();
  }

  private boolean canJoin(FusedKernel reader, boolean stores) {
    if (role == FusionRole.STRIDED || reader.role == FusionRole.STRIDED) {
      return !stores && (keepsRows() || reader.keepsRows());
    }
    for (String storage : writes.keySet()) {
      Read read = reader.reads.get(storage);
      if (read != null && !read.direct) {
        return false;
      }
    }
    boolean alike = values == reader.values;
    return switch (role) {
      case POINTWISE ->
          switch (reader.role) {
            case POINTWISE -> alike || (!stores && values < reader.values);
            case PRODUCT -> alike && !stores;
            case ROW -> values == Tensors.count(reader.core.input(0));
            default -> false;
          };
      case PRODUCT ->
          !stores
              && (reader.role == FusionRole.SPLIT
                  ? writes.size() == 1 && element() instanceof MatrixProduct
                  : reader.role == FusionRole.POINTWISE && alike);
      case ROW -> reader.role == FusionRole.POINTWISE && alike;
      default -> false;
    };
  }

  /** Whether it is one Transpose that leaves the last axis alone. */
  private boolean keepsRows() {
    return parts.size() == 1
        && core.is("Transpose")
        && role == FusionRole.POINTWISE
        && access != Access.SCATTERED;
  }

  private long operations() {
    long operations = 0;
    for (KernelPart part : parts) {
      operations += part.operations();
    }
    return operations;
  }

  private Element element() {
    return launches.get(0).element();
  }

  private FusedKernel recounted() {
    long read = 0;
    long weights = 0;
    long beside = 0;
    for (Read each : reads.values()) {
      long bytes = Tensors.isConstantScalar(each.tensor) ? 0 : each.bytes;
      read = Math.addExact(read, bytes);
      boolean operand = core.operation().inputs().contains(each.tensor) && !each.direct;
      weights += !operand && each.tensor.isConstant() ? bytes : 0;
      beside += !operand && !each.tensor.isConstant() ? bytes : 0;
    }
    long written = 0;
    for (Tensor tensor : writes.values()) {
      written = Math.addExact(written, Tensors.bytes(tensor));
    }
    // What an epilogue reads moves tile by tile with the result, as a GEMM's C does.
    long tiles = Math.addExact(written, beside);
    long operandBytes = Tensors.bytes(core.operation().inputs()) - Tensors.bytes(core.input(0));
    long weightBytes = Math.addExact(operandBytes, weights);
    long bytesRead = read;
    long bytesWritten = written;
    // Attention and communication fuse with nothing, so they stay as they are.

    Element element =
        ElementKinds.match(
            element(),
            product ->
                new MatrixProduct(
                    product.batch(),
                    product.m(),
                    product.n(),
                    product.k(),
                    product.precision(),
                    product.leftBytes(),
                    weightBytes,
                    tiles),
            filter ->
                new Convolution(
                    filter.batch(),
                    filter.inputChannels(),
                    filter.outputChannels(),
                    filter.groups(),
                    filter.positions(),
                    filter.window(),
                    filter.precision(),
                    filter.inputBytes(),
                    weightBytes,
                    tiles),
            attention -> attention,
            streaming -> new Streaming(values, bytesRead, bytesWritten, operations(), access),
            row -> new RowReduction(row.kind(), row.rows(), row.length(), bytesRead, bytesWritten),
            collective -> collective,
            transfer -> transfer);
    return new FusedKernel(
        role,
        lead,
        core,
        place,
        parts,
        List.of(new Launches(element, 1)),
        values,
        access,
        reads,
        writes);
  }
}
