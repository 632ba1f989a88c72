package io.joulegraph.passes.internal.ir;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Sizes of tensors whose shapes are known. */
public final class Tensors {
  private Tensors() {}

  public static Shape shape(Tensor tensor) {
    return requireNonNull(tensor.shape());
  }

  public static long count(Tensor tensor) {
    return shape(tensor).count();
  }

  public static long count(List<Tensor> tensors) {
    return tensors.stream().mapToLong(Tensors::count).reduce(0, Math::addExact);
  }

  public static long bytes(Tensor tensor) {
    return bytes(tensor.type(), count(tensor));
  }

  public static long bytes(DataType type, long values) {
    return Math.addExact(Math.multiplyExact(values, type.bits()), 7) / 8;
  }

  /** The bytes of all that are present. One that is listed twice counts once, as in x·x. */
  public static long bytes(List<@Nullable Tensor> tensors) {
    long bytes = 0;
    Tensor previous = null;
    for (Tensor tensor : tensors) {
      if (tensor != null && (previous == null || !previous.name().equals(tensor.name()))) {
        bytes = Math.addExact(bytes, bytes(tensor));
      }
      previous = tensor;
    }
    return bytes;
  }

  public static Tensor retyped(Tensor tensor, DataType type) {
    return type == tensor.type()
        ? tensor
        : new Tensor(tensor.name(), type, tensor.shape(), tensor.isConstant(), tensor.values());
  }

  /** A number that a kernel takes as an argument rather than reads. */
  public static boolean isConstantScalar(Tensor tensor) {
    return tensor.isConstant() && tensor.shape() != null && count(tensor) == 1;
  }

  /** The value of a constant scalar, where it is known. */
  public static OptionalDouble scalar(Tensor tensor) {
    TensorData values = tensor.values();
    return values != null && isConstantScalar(tensor)
        ? OptionalDouble.of(values.real(0))
        : OptionalDouble.empty();
  }

  public static boolean sameShape(Tensor one, Tensor other) {
    return shape(one).equals(other.shape());
  }

  public static Tensor reshaped(Tensor tensor, Shape shape) {
    return new Tensor(tensor.name(), tensor.type(), shape, tensor.isConstant(), null);
  }

  /** The list without the optional tensors that are left out. */
  public static List<Tensor> present(List<@Nullable Tensor> tensors) {
    List<Tensor> present = new ArrayList<>(tensors.size());
    for (Tensor tensor : tensors) {
      if (tensor != null) {
        present.add(tensor);
      }
    }
    return present;
  }

  /** Changes each tensor that is present, and keeps the slots. */
  public static List<@Nullable Tensor> map(
      List<@Nullable Tensor> tensors, UnaryOperator<Tensor> change) {
    List<@Nullable Tensor> mapped = new ArrayList<>(tensors.size());
    for (Tensor tensor : tensors) {
      mapped.add(tensor == null ? null : change.apply(tensor));
    }
    return mapped;
  }
}
