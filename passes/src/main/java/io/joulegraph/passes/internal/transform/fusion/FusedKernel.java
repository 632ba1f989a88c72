package io.joulegraph.passes.internal.transform.fusion;

import static io.joulegraph.passes.internal.transform.fusion.FusionRole.GEMM;
import static io.joulegraph.passes.internal.transform.fusion.FusionRole.OPAQUE;
import static io.joulegraph.passes.internal.transform.fusion.FusionRole.POINTWISE;
import static io.joulegraph.passes.internal.transform.fusion.FusionRole.REDUCTION;
import static io.joulegraph.passes.internal.transform.fusion.FusionRole.SPLIT;
import static io.joulegraph.passes.internal.transform.fusion.FusionRole.STRIDED;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.BufferAliases;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.fusion.KernelReads.Read;
import io.joulegraph.passes.internal.transform.fusion.pattern.PatternMatch;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One kernel launch during fusion: its parts, and the memory traffic that remains.
 *
 * @param anchor the index of the step that it is reported under
 * @param anchorStep what that step runs
 * @param position a step index where it can run: after its producers and before its consumers
 * @param values how many values each of its results has
 * @param writes by buffer name
 */
record FusedKernel(
    FusionRole role,
    int anchor,
    Step anchorStep,
    int position,
    List<KernelPart> parts,
    List<Launches> launches,
    long values,
    Access access,
    KernelReads inputs,
    Map<String, Tensor> writes) {
  private static final int MAX_PARTS = 64;

  /**
   * Arithmetic in a prologue or epilogue is not priced, so it is capped at about two GELUs' worth.
   */
  private static final long MAX_EPILOGUE_OPERATIONS = 40;

  /** The kernel of one step or of one pattern match, before any merge. */
  static FusedKernel of(
      int anchor,
      Step step,
      List<Launches> launches,
      @Nullable PatternMatch match,
      BufferAliases aliases) {
    FusionRole role = FusionRole.of(step, launches);
    Streaming stream =
        role != OPAQUE && launches.get(0).element() instanceof Streaming streaming
            ? streaming
            : null;
    boolean load = role == POINTWISE && FusionRole.isLoad(step);
    boolean elementwise = !load && (role == POINTWISE || role == REDUCTION || role == SPLIT);
    Map<String, Read> reads = new LinkedHashMap<>();
    for (Tensor input : step.inputs()) {
      long bytes = load || input.shape() == null ? 0 : Tensors.bytes(input);
      // A load reads only the part that it takes, which may hold a row more than once.
      if (load && stream != null && reads.isEmpty()) {
        bytes = stream.bytesRead();
      }
      reads.merge(aliases.of(input), new Read(input, bytes, elementwise), Read::plus);
    }
    Map<String, Tensor> writes = new LinkedHashMap<>();
    step.outputs().forEach(output -> writes.put(output.name(), output));
    long operations = role == POINTWISE && stream != null ? stream.operationsPerValue() : 0;
    KernelPart part =
        match == null
            ? new KernelPart(step.operator(), anchor, List.of(anchor), operations, null)
            : new KernelPart(match.name(), anchor, match.members(), operations, match);
    int position =
        match == null || match.isSiblings()
            ? anchor
            : match.members().get(match.members().size() - 1);
    return new FusedKernel(
        role,
        anchor,
        step,
        position,
        List.of(part),
        launches,
        role == OPAQUE ? 0 : Tensors.count(step.output()),
        stream == null ? Access.CONTIGUOUS : stream.access(),
        new KernelReads(reads),
        writes);
  }

  /** By buffer name. */
  Map<String, Read> reads() {
    return inputs.byBuffer();
  }

  /** The steps of its first part, which is the only one before any merge. */
  List<Integer> members() {
    return parts.get(0).members();
  }

  long executions() {
    return anchorStep.executions();
  }

  /**
   * Fuses this producer into a consumer; empty if no single kernel can do both.
   *
   * @param stored this kernel's outputs that have other users, so must still be written
   */
  Optional<FusedKernel> fuseInto(FusedKernel reader, Set<String> stored) {
    if (executions() != reader.executions()
        || parts.size() + reader.parts.size() > MAX_PARTS
        || !canFuse(reader, !stored.isEmpty())) {
      return Optional.empty();
    }
    Map<String, Tensor> allWrites = new LinkedHashMap<>(reader.writes);
    allWrites.putAll(writes);
    allWrites.keySet().removeIf(buffer -> writes.containsKey(buffer) && !stored.contains(buffer));
    Map<Integer, KernelPart> allParts = new TreeMap<>();
    parts.forEach(part -> allParts.put(part.anchor(), part));
    reader.parts.forEach(part -> allParts.put(part.anchor(), part));
    FusedKernel main = role == POINTWISE ? reader : this;
    FusedKernel joined =
        new FusedKernel(
            reader.role == SPLIT ? OPAQUE : main.role,
            main.anchor,
            main.anchorStep,
            reader.position,
            List.copyOf(allParts.values()),
            main.launches,
            reader.values,
            access.compareTo(reader.access) > 0 ? access : reader.access,
            reader.inputs.withProducer(inputs, writes.keySet()),
            allWrites);
    if (main.role == STRIDED) {
      return Optional.of(joined);
    }
    boolean fits =
        joined.access != Access.SCATTERED && joined.operations() <= MAX_EPILOGUE_OPERATIONS;
    return main.role == POINTWISE || fits
        ? Optional.of(joined.withFusedTraffic())
        : Optional.empty();
  }

  private boolean canFuse(FusedKernel reader, boolean stores) {
    if (role == STRIDED || reader.role == STRIDED) {
      return !stores && (keepsLastAxis() || reader.keepsLastAxis());
    }
    for (String buffer : writes.keySet()) {
      Read read = reader.reads().get(buffer);
      if (read != null && !read.elementwise()) {
        return false;
      }
    }
    boolean sameSize = values == reader.values;
    return switch (role) {
      case POINTWISE ->
          switch (reader.role) {
            case POINTWISE -> sameSize || (!stores && values < reader.values);
            case GEMM -> sameSize && !stores;
            case REDUCTION -> values == Tensors.count(reader.anchorStep.input(0));
            default -> false;
          };
      case GEMM ->
          !stores
              && (reader.role == SPLIT
                  ? writes.size() == 1 && element() instanceof MatrixProduct
                  : reader.role == POINTWISE && sameSize);
      case REDUCTION -> reader.role == POINTWISE && sameSize;
      default -> false;
    };
  }

  /** Whether it is one Transpose that leaves the last axis alone. */
  private boolean keepsLastAxis() {
    return parts.size() == 1
        && anchorStep.is("Transpose")
        && role == POINTWISE
        && access != Access.SCATTERED;
  }

  private long operations() {
    return parts.stream().mapToLong(KernelPart::operations).sum();
  }

  private Element element() {
    return launches.get(0).element();
  }

  /** The constant or other bytes that a GEMM reads beside its operands. */
  private long epilogueBytes(boolean constant) {
    return reads().values().stream()
        .filter(read -> read.tensor().isConstant() == constant)
        .filter(
            read -> read.elementwise() || !anchorStep.operation().inputs().contains(read.tensor()))
        .mapToLong(Read::fusedBytes)
        .reduce(0, Math::addExact);
  }

  private long weightBytes() {
    long operands =
        anchorStep.storedBytes(0, anchorStep.inputCount()) - anchorStep.storedBytes(0, 1);
    return Math.addExact(operands, epilogueBytes(true));
  }

  private FusedKernel withFusedTraffic() {
    long bytesRead = inputs.fusedBytes();
    long bytesWritten =
        writes.values().stream().mapToLong(Tensors::bytes).reduce(0, Math::addExact);
    // What an epilogue reads moves tile by tile with the result, as a GEMM's C does.
    LongSupplier tiles = () -> Math.addExact(bytesWritten, epilogueBytes(false));
    // Attention and communication fuse with nothing, so they stay as they are.
    Element element =
        ElementKinds.match(
            element(),
            gemm ->
                new MatrixProduct(
                    gemm.batch(),
                    gemm.m(),
                    gemm.n(),
                    gemm.k(),
                    gemm.precision(),
                    gemm.leftBytes(),
                    weightBytes(),
                    tiles.getAsLong()),
            conv ->
                new Convolution(
                    conv.batch(),
                    conv.inputChannels(),
                    conv.outputChannels(),
                    conv.groups(),
                    conv.positions(),
                    conv.window(),
                    conv.precision(),
                    conv.inputBytes(),
                    weightBytes(),
                    tiles.getAsLong()),
            attention -> attention,
            streaming -> new Streaming(values, bytesRead, bytesWritten, operations(), access),
            row -> new RowReduction(row.kind(), row.rows(), row.length(), bytesRead, bytesWritten),
            collective -> collective,
            transfer -> transfer);
    return new FusedKernel(
        role,
        anchor,
        anchorStep,
        position,
        parts,
        List.of(new Launches(element, 1)),
        values,
        access,
        inputs,
        writes);
  }
}
