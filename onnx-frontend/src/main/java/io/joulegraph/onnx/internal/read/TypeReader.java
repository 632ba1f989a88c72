package io.joulegraph.onnx.internal.read;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Reads a {@code TypeProto}. */
final class TypeReader {
  static final DeclaredType UNTYPED = new DeclaredType.Other("a value of no stated type");

  private static final int TENSOR = 1;
  private static final int SEQUENCE = 4;
  private static final int MAP = 5;
  private static final int OPAQUE = 7;
  private static final int SPARSE_TENSOR = 8;
  private static final int OPTIONAL = 9;
  private static final int ELEMENT = 1;
  private static final int SHAPE = 2;
  private static final int AXIS = 1;
  private static final int AXIS_SIZE = 1;
  private static final int AXIS_NAME = 2;

  private TypeReader() {}

  static DeclaredType read(ProtoReader proto) throws IOException {
    DeclaredType type = UNTYPED;
    while (proto.next()) {
      switch (proto.field()) {
        case TENSOR -> type = tensor(proto.message());
        case SEQUENCE -> type = new DeclaredType.OfSequence(element(proto.message()));
        case OPTIONAL -> type = new DeclaredType.OfOptional(element(proto.message()));
        case MAP -> type = new DeclaredType.Other("a map");
        case OPAQUE -> type = new DeclaredType.Other("an opaque value");
        case SPARSE_TENSOR -> type = new DeclaredType.Other("a sparse tensor");
        default -> proto.skip();
      }
    }
    return type;
  }

  private static DeclaredType element(ProtoReader proto) throws IOException {
    DeclaredType element = UNTYPED;
    while (proto.seek(ELEMENT)) {
      element = read(proto.message());
    }
    return element;
  }

  private static DeclaredType tensor(ProtoReader proto) throws IOException {
    DataType type = DataType.UNDEFINED;
    List<DeclaredType.Dimension> dimensions = null;
    while (proto.next()) {
      switch (proto.field()) {
        case ELEMENT -> type = DataType.ofNumber(proto.integer());
        case SHAPE -> dimensions = dimensions(proto.message());
        default -> proto.skip();
      }
    }
    return new DeclaredType.OfTensor(type, dimensions);
  }

  private static List<DeclaredType.Dimension> dimensions(ProtoReader proto) throws IOException {
    List<DeclaredType.Dimension> dimensions = new ArrayList<>();
    while (proto.seek(AXIS)) {
      dimensions.add(dimension(proto.message()));
    }
    return List.copyOf(dimensions);
  }

  private static DeclaredType.Dimension dimension(ProtoReader proto) throws IOException {
    long size = -1;
    String name = "";
    while (proto.next()) {
      switch (proto.field()) {
        case AXIS_SIZE -> size = proto.integer();
        case AXIS_NAME -> name = proto.text();
        default -> proto.skip();
      }
    }
    if (!name.isEmpty()) {
      return new DeclaredType.Symbol(name);
    }
    return size < 0 ? new DeclaredType.Unnamed() : new DeclaredType.Fixed(size);
  }
}
