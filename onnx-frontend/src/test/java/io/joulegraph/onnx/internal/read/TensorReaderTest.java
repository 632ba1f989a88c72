package io.joulegraph.onnx.internal.read;

import static io.joulegraph.testing.OnnxBuilder.tensor;
import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.SparseTensorProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.onnx.internal.wire.ByteSource;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TensorReaderTest {
  private static TensorData values(byte[] bytes) throws IOException {
    return new TensorReader(null)
        .dense(ProtoReader.over(ByteSource.of(ByteBuffer.wrap(bytes))))
        .tensor()
        .values();
  }

  private static TensorData values(TensorProto.Builder tensor) throws IOException {
    return values(tensor.build().toByteArray());
  }

  @ParameterizedTest
  @CsvSource({
    "INT64, feffffffffffffff0100000100000000, -2, 16777217",
    "INT32, ffffffff02000000, -1, 2",
    "UINT32, ffffffff02000000, 4294967295, 2",
    "INT16, 00800100, -32768, 1",
    "UINT8, ff01, 255, 1",
    "INT8, ff01, -1, 1",
    "BOOL, 0001, 0, 1",
    "INT4, 7f, -1, 7",
    "UINT4, 7f, 15, 7",
    "FLOAT, 0000c03f000000c0, 1.5, -2",
    "DOUBLE, 000000000000f83f00000000000000c0, 1.5, -2",
    "BFLOAT16, c03f00c0, 1.5, -2",
    "FLOAT16, 003efffb, 1.5, -65504",
    "FLOAT16, 010000fc, 0x1p-24, -Infinity"
  })
  void decodesRawData(TensorProto.DataType type, String hex, double first, double second)
      throws IOException {
    TensorData values =
        values(tensor(type, "t", 2).setRawData(ByteString.copyFrom(HexFormat.of().parseHex(hex))));
    assertThat(List.of(values.real(0), values.real(1))).containsExactly(first, second);
  }

  @Test
  void decodesTypedFieldsPackedOrNot() throws IOException {
    assertThat(values(tensor(TensorProto.DataType.INT64, "t").addInt64Data(Long.MAX_VALUE)))
        .isEqualTo(TensorData.ofIntegers(Long.MAX_VALUE));
    assertThat(values(tensor(TensorProto.DataType.INT8, "t").addInt32Data(-3)))
        .isEqualTo(TensorData.ofIntegers(-3));
    assertThat(values(tensor(TensorProto.DataType.INT4, "t", 3).addInt32Data(0x2f).addInt32Data(3)))
        .isEqualTo(TensorData.ofIntegers(-1, 2, 3));
    assertThat(values(tensor(TensorProto.DataType.FLOAT16, "t").addInt32Data(0x3e00)))
        .isEqualTo(TensorData.ofReals(1.5));
    assertThat(values(tensor(TensorProto.DataType.FLOAT, "t").addFloatData(-2)))
        .isEqualTo(TensorData.ofReals(-2));
    assertThat(values(tensor(TensorProto.DataType.DOUBLE, "t").addDoubleData(0.1)))
        .isEqualTo(TensorData.ofReals(0.1));
    // Packed dims [2], type INT64, then the unpacked values 5 and 6.
    assertThat(values(HexFormat.of().parseHex("0a0102" + "1007" + "3805" + "3806")))
        .isEqualTo(TensorData.ofIntegers(5, 6));
  }

  @Test
  void weightsAndMissingDataHaveNoValues() throws IOException {
    assertThat(values(tensor(TensorProto.DataType.INT64, "t", 2))).isNull();
    assertThat(values(tensor(TensorProto.DataType.INT64, "t", 2).addInt64Data(1))).isNull();
    assertThat(
            values(
                tensor(TensorProto.DataType.FLOAT, "t", 65)
                    .setRawData(ByteString.copyFrom(new byte[260]))))
        .isNull();
    assertThat(values(tensor(TensorProto.DataType.INT64, "t", 0)))
        .isEqualTo(TensorData.ofIntegers());
  }

  @Test
  void expandsASparseInitializer() {
    SparseTensorProto.Builder sparse =
        SparseTensorProto.newBuilder()
            .addDims(2)
            .addDims(2)
            .setValues(tensor(TensorProto.DataType.INT64, "s", 1).addInt64Data(7));
    for (TensorProto.Builder indices :
        List.of(
            tensor(TensorProto.DataType.INT64, "", 1).addInt64Data(2),
            tensor(TensorProto.DataType.INT64, "", 1, 2).addInt64Data(1).addInt64Data(0))) {
      Model model =
          OnnxReaderTest.read(
              new OnnxBuilder()
                  .edit(
                      proto ->
                          proto
                              .getGraphBuilder()
                              .addSparseInitializer(sparse.setIndices(indices))));
      assertThat(model.graph().initializers())
          .containsEntry(
              "s",
              new StoredTensor(DataType.INT64, Shape.of(2, 2), TensorData.ofIntegers(0, 0, 7, 0)));
    }
  }
}
