package io.joulegraph.passes.internal.lower;

import static io.joulegraph.cost.element.Precision.FP16;
import static io.joulegraph.graph.internal.DataType.FLOAT16;
import static io.joulegraph.graph.internal.DataType.UINT8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OperatorSchemasTest {
  private static Sketch heads() {
    return new Sketch().input("q", 1, 2, 4, 8).input("m", 4, 4);
  }

  @Test
  void whatTheRulesAccountForGoesUnsaid() {
    assertThat(
            heads().node("y = Attention q q q", "scale", 0.5, "softcap", 0.0).lower().assumptions())
        .isEmpty();
  }

  @Test
  void whatIsNotModelledOrNotKnownIsNamed() {
    Sketch model = heads().node("y = Attention q q q m _ _ _ m", "softcap", 50.0, "top_k", 2);
    assertThat(model.lower().assumptions())
        .map(sentence -> sentence.replace(", so what it does to the cost is left out.", ""))
        .containsExactly(
            "Attention: its input attn_mask is not modelled", "Attention: its input 7 is not known",
            "Attention: its attribute 'softcap=50' is not modelled",
                "Attention: its attribute 'top_k=2' is not known");
  }

  @Test
  void aNodeThatRunsNoKernelIsCheckedToo() {
    Sketch model =
        heads()
            .weight(DataType.INT8, "wq", 4, 4)
            .scalar("s", 1)
            .node("w = DequantizeLinear wq s", "sparsity", "2:4")
            .node("y = MatMul m w");
    assertThat(model.lower().assumptions())
        .singleElement()
        .asString()
        .contains("'sparsity=2:4' is not known");
  }

  /**
   * 4,096 tokens visit 2 of 8 experts, which widen 1,024 to 2,048. The sizes are of a row as
   * stored.
   */
  private static Sketch experts(DataType type, long up, long down, Object... attributes) {
    return new Sketch()
        .input(FLOAT16, "x", 4096, 1024)
        .input(FLOAT16, "r", 4096, 8)
        .weight(type, "w1", 8, 2048, up)
        .weight(FLOAT16, "s1", 8, 2048)
        .weight(type, "w2", 8, 1024, down)
        .weight(FLOAT16, "s2", 8, 1024)
        .node(
            "y = com.microsoft:QMoE x r w1 s1 _ w2 s2",
            Stream.concat(Stream.of("k", 2), Stream.of(attributes)).toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "UINT8,256,512,2,2,int",
    "UINT8,384,768,3,3,int",
    "UINT8,256,2048,2,8,int",
    "UINT8,512,1024,8,8,nvfp4",
    "FLOAT8E4M3FN,1024,2048,4,4,fp8"
  })
  void expertsHaveTheSameMacsHoweverTheyArePacked(
      DataType type, long up, long down, int bits, int downBits, String format) {
    Sketch model =
        experts(
            type,
            up,
            down,
            "expert_weight_bits",
            bits,
            "fc2_expert_weight_bits",
            downBits,
            "quant_type",
            format);
    assertThat(model.macs()).isEqualTo(4096L * 2 * 2 * 1024 * 2048);
    assertThat(model.elements())
        .contains(
            new MatrixProduct(
                8, 1024, 2048, 1024, FP16, 8192 * 1024 * 2, 8 * 2048 * (up + 2), 8192 * 2048 * 2));
  }

  @Test
  void expertsMayTakeFp8Activations() {
    assertThat(experts(UINT8, 512, 1024, "quant_type", "wfp4afp8").elements())
        .contains(
            new MatrixProduct(
                8,
                1024,
                2048,
                1024,
                Precision.FP8,
                8192 * 1024,
                8 * 2048 * (512 + 2),
                8192 * 2048 * 2));
  }

  @Test
  void aWidthOfNoBitsIsRefused() {
    assertThatThrownBy(experts(UINT8, 512, 1024, "expert_weight_bits", 0)::lower)
        .hasMessageContaining("expert_weight_bits must be given and above zero");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "1 512 16; channels_last 0; [1,512,16] [1,512,3]",
        "1 16 512; channels_last 1; [1,16,512] [1,3,512]",
        "1 16 4 128; channels_last 1 dilation 2; [1,16,4,128] [1,6,4,128]",
        "1 16 512; channels_last 1 state_window 2; [1,16,512] [2,1,3,512]",
        "1 16 600; channels_last 1 input_channels 512 state_length 4 state_channels_last 0; [1,16,512] [1,512,4]"
      })
  void aCausalConvolutionHasSeveralLayouts(String input, String attributes, String shapes) {
    Sketch model =
        new Sketch()
            .input(FLOAT16, "x", Stream.of(input.split(" ")).mapToLong(Long::parseLong).toArray())
            .weight(FLOAT16, "w", 512, 1, 4)
            .node(
                "y,s = com.microsoft:CausalConvWithState x w",
                Stream.of(attributes.split(" "))
                    .map(word -> word.length() > 3 ? word : Long.valueOf(word))
                    .toArray());
    assertThat(model.lower().program().outputs().values())
        .map(output -> "" + output.shape())
        .containsExactly(shapes.split(" "));
    assertThat(model.macs()).isEqualTo(16 * 512 * 4);
    assertThat(((Convolution) model.elements().get(0)).inputBytes()).isEqualTo(16 * 512 * 2);
  }

  @Test
  void aQuantisedEmbeddingReadsPackedRowsAndTheirScales() {
    Sketch model =
        new Sketch()
            .weight(UINT8, "table", 1000, 32)
            .weight(FLOAT16, "s", 1000, 2)
            .input(DataType.INT64, "ids", 5)
            .node(
                "y = com.microsoft:GatherBlockQuantized table ids s", "bits", 4, "block_size", 32);
    assertThat(model.elements())
        .containsExactly(
            new Streaming(5 * 64, 5 * (32 + 2 * 2 + 8), 5 * 64 * 2, 0, Streaming.Access.INDEXED));
  }

  @Test
  void aProductReadsTheScalesOfADequantisedWeight() {
    for (String product : List.of("MatMul", "Einsum")) {
      Sketch model =
          new Sketch()
              .input(FLOAT16, "x", 3, 64)
              .weight(DataType.INT4, "wq", 64, 8)
              .weight(FLOAT16, "s", 2, 8)
              .node("w = DequantizeLinear wq s", "block_size", 32, "axis", 0)
              .node("y = " + product + " x w", "equation", "mk,kn->mn");
      assertThat(model.elements())
          .containsExactly(
              new MatrixProduct(1, 3, 8, 64, FP16, 3 * 64 * 2, 64 * 8 / 2 + 16 * 2, 3 * 8 * 2));
    }
  }

  @Test
  void aProductReadsAPackedWeightAsItIsStored() {
    // This format has 18 bytes for every 32 values.
    Sketch model =
        new Sketch()
            .opset(29)
            .input(FLOAT16, "x", 3, 64)
            .weight(UINT8, "wq", 16 * 18)
            .node(
                "w = DequantizePacked wq",
                "format",
                "gguf:q4_0",
                "shape",
                List.of(64, 8),
                "output_dtype",
                FLOAT16.ordinal())
            .node("y = MatMul x w");
    assertThat(model.elements())
        .containsExactly(new MatrixProduct(1, 3, 8, 64, FP16, 3 * 64 * 2, 16 * 18, 3 * 8 * 2));
  }

  @ParameterizedTest
  @CsvSource({"11,12", "13,3"})
  void aQuantisedSoftmaxFollowsTheOpsetThatItStandsFor(int opset, long length) {
    Sketch model =
        new Sketch()
            .input(UINT8, "x", 2, 3, 4)
            .node("y = com.microsoft:QLinearSoftmax x", "axis", 1, "opset", opset);
    assertThat(model.elements())
        .containsExactly(new RowReduction(RowReduction.Kind.SOFTMAX, 24 / length, length, 24, 24));
  }
}
