package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * What a kernel reads, by buffer name. A consumer with n inputs is offered n merges, so their bytes
 * are found from the producer's side alone, and only a merge that is taken lists its inputs.
 */
final class KernelReads {
  private final Lazy<Map<String, Read>> byBuffer;
  private final long bytes;

  /**
   * An input.
   *
   * @param elementwise whether it is used value by value, so that it could be computed where it is
   *     used
   */
  record Read(Tensor tensor, long bytes, boolean elementwise) {
    Read plus(Read other) {
      long whole = tensor.shape() == null ? 0 : Tensors.bytes(tensor);
      long both = Math.min(whole, Math.addExact(bytes, other.bytes));
      return new Read(tensor, both, elementwise && other.elementwise);
    }

    /** A constant scalar is compiled into a fused kernel. */
    long fusedBytes() {
      return Tensors.isConstantScalar(tensor) ? 0 : bytes;
    }
  }

  KernelReads(Map<String, Read> byBuffer) {
    this(
        () -> byBuffer,
        byBuffer.values().stream().mapToLong(Read::fusedBytes).reduce(0, Math::addExact));
  }

  private KernelReads(Supplier<Map<String, Read>> byBuffer, long bytes) {
    this.byBuffer = new Lazy<>(byBuffer);
    this.bytes = bytes;
  }

  Map<String, Read> byBuffer() {
    return byBuffer.get();
  }

  long fusedBytes() {
    return bytes;
  }

  /** These reads and a producer's, without the buffers that it now hands over in registers. */
  KernelReads withProducer(KernelReads producer, Set<String> produced) {
    Map<String, Read> own = byBuffer();
    Map<String, Read> first = new LinkedHashMap<>(producer.byBuffer());
    long total = bytes;
    for (String buffer : produced) {
      Read handedOver = own.get(buffer);
      total -= handedOver == null ? 0 : handedOver.fusedBytes();
    }
    for (Map.Entry<String, Read> read : first.entrySet()) {
      Read shared = produced.contains(read.getKey()) ? null : own.get(read.getKey());
      if (shared != null) {
        total -= shared.fusedBytes();
        read.setValue(read.getValue().plus(shared));
      }
      total = Math.addExact(total, read.getValue().fusedBytes());
    }
    return new KernelReads(
        () -> {
          own.forEach(
              (buffer, read) -> {
                if (!produced.contains(buffer)) {
                  first.putIfAbsent(buffer, read);
                }
              });
          return first;
        },
        total);
  }
}
