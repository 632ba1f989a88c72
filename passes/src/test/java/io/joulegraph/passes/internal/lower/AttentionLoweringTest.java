package io.joulegraph.passes.internal.lower;

import static io.joulegraph.cost.element.Precision.FP16;
import static io.joulegraph.cost.element.Streaming.Access.INDEXED;
import static io.joulegraph.graph.internal.DataType.FLOAT16;
import static io.joulegraph.graph.internal.DataType.INT32;
import static io.joulegraph.graph.internal.DataType.INT64;
import static io.joulegraph.graph.internal.DataType.UINT8;
import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.passes.internal.Sketch;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every model has a batch of 2, and 8 heads of 16. */
class AttentionLoweringTest {
  /** The MACs of one query and one key. */
  private static final long PAIR = 8 * (16 + 16);

  private static final String GQA =
      "y,nk,nv = com.microsoft:GroupQueryAttention q k v pk pv last total";

  private static Sketch grouped(long tokens) {
    return new Sketch()
        .input(FLOAT16, "q", 2, tokens, 128)
        .input(FLOAT16, "k", 2, tokens, 32)
        .input(FLOAT16, "v", 2, tokens, 32)
        .input(INT32, "last", 2)
        .input(INT32, "total", 1);
  }

  private static Sketch cached(long tokens, long slots) {
    return grouped(tokens)
        .input(FLOAT16, "pk", 2, 2, slots, 16)
        .input(FLOAT16, "pv", 2, 2, slots, 16);
  }

  private static Sketch split(long queries, long keys) {
    return new Sketch()
        .input(FLOAT16, "q", 2, 8, queries, 16)
        .input(FLOAT16, "k", 2, 2, keys, 16)
        .input(FLOAT16, "v", 2, 2, keys, 16);
  }

  private static Attention attention(Sketch model) {
    return model.elements().stream()
        .filter(Attention.class::isInstance)
        .map(Attention.class::cast)
        .findFirst()
        .orElseThrow();
  }

  private static String assumption(Sketch model) {
    return String.valueOf(((Lowering.Kernels) model.lowering("y")).assumption());
  }

  @Test
  void aFixedBufferCountsOnlyItsValidKeys() {
    Sketch model = split(1, 4096).input(INT64, "valid", 2).node("y = Attention q k v _ _ _ valid");
    assertThat(attention(model).keyLength()).isEqualTo(4096);
    assertThat(assumption(model)).contains("all keys are taken to be valid", "--value valid=N");

    model.value("valid", 100, 31);
    assertThat(model.lowering("y").macs()).isEqualTo((100 + 31) * PAIR);
    assertThat(model.elements())
        .containsExactly(new Attention(2, 8, 2, 1, 66, 16, 16, false, FP16, FP16));
    assertThat(assumption(model)).doesNotContain("valid");

    assertThat(model.value("valid", 5000, 0).lowering("y").macs()).isEqualTo(4096 * PAIR);
  }

  @Test
  void aShortMaskHidesTheKeysBeyondIt() {
    assertThat(split(1, 4096).input(FLOAT16, "m", 1, 50).node("y = Attention q k v m").macs())
        .isEqualTo(2 * 50 * PAIR);
    assertThat(split(1, 4096).input(FLOAT16, "m", 1, 1).node("y = Attention q k v m").macs())
        .isEqualTo(2 * 4096 * PAIR);
  }

  @Test
  void groupedQueriesTakeTheirLengthsFromEitherInput() {
    Sketch model = cached(1, 4096).node(GQA, "num_heads", 8, "kv_num_heads", 2);
    assertThat(attention(model).keyLength()).isEqualTo(4097);

    assertThat(attention(model.value("total", 200)).keyLength()).isEqualTo(200);
    assertThat(assumption(model)).contains("as long as the longest", "--value last=N");
    assertThat(model.value("last", 199, 9).lowering("y").macs()).isEqualTo((200 + 10) * PAIR);

    Sketch lengthsAlone =
        cached(1, 4096).node(GQA, "num_heads", 8, "kv_num_heads", 2).value("last", 127);
    assertThat(attention(lengthsAlone).keyLength()).isEqualTo(128);
    assertThat(lengthsAlone.lower().program().outputs().get("nk").shape())
        .hasToString("[2,2,4096,16]");
  }

  @ParameterizedTest
  @CsvSource({"4095,128,128", "99,128,100", "4095,-1,4096"})
  void decodingReadsItsWindow(long past, long window, long keys) {
    Sketch model =
        cached(1, past).node(GQA, "num_heads", 8, "kv_num_heads", 2, "local_window_size", window);
    assertThat(attention(model))
        .isEqualTo(new Attention(2, 8, 2, 1, keys, 16, 16, true, FP16, FP16));
    assertThat(model.lowering("y").macs()).isEqualTo(2 * keys * PAIR);
  }

  @Test
  void aWindowedPromptIsABatchOfChunks() {
    Sketch model =
        split(4096, 4096).node("y = Attention q k v", "is_causal", 1, "left_window_size", 127);
    assertThat(model.lowering("y").macs()).isEqualTo(2 * 4096 * 128 * PAIR);
    // The first 127 queries see fewer, so the mean is 126. So it is in a causal 256 × 251.
    assertThat(attention(model))
        .isEqualTo(new Attention(2 * 16, 8, 2, 256, 251, 16, 16, true, FP16, FP16));
  }

  @Test
  void aWindowMayReachBothWays() {
    Sketch model =
        split(1024, 1024)
            .node("y = Attention q k v", "left_window_size", 64, "right_window_size", 64);
    assertThat(model.lowering("y").macs()).isEqualTo(2 * 1024 * 129 * PAIR);
    // Each end loses 64 × 65 / 2 pairs, which is 4 a query.
    assertThat(attention(model))
        .isEqualTo(new Attention(2 * 8, 8, 2, 128, 125, 16, 16, false, FP16, FP16));
  }

  @ParameterizedTest
  @CsvSource({"1022", "1023", "5000"})
  void aWindowThatHidesNextToNothingChangesNoKernel(long before) {
    assertThat(
            split(1024, 1024)
                .node("y = Attention q k v", "is_causal", 1, "left_window_size", before)
                .elements())
        .containsExactly(new Attention(2, 8, 2, 1024, 1024, 16, 16, true, FP16, FP16));
  }

  @Test
  void groupedQueriesNeedNotBeCausal() {
    Sketch model = cached(64, 0).node(GQA, "num_heads", 8, "kv_num_heads", 2, "causal", 0);
    assertThat(attention(model))
        .isEqualTo(new Attention(2, 8, 2, 64, 64, 16, 16, false, FP16, FP16));
  }

  @Test
  void aFourBitCacheHoldsTwoValuesInAByte() {
    Sketch model =
        grouped(1)
            .input(UINT8, "pk", 2, 2, 99, 8)
            .input(UINT8, "pv", 2, 2, 99, 8)
            .node(GQA, "num_heads", 8, "kv_num_heads", 2, "kv_cache_bit_width", 4);
    assertThat(model.elements())
        .containsExactly(
            new Streaming(128, 128 * 2, 128 / 2, 0, INDEXED),
            new Attention(2, 8, 2, 1, 100, 16, 16, true, FP16, Precision.FP4));

    Sketch prompt =
        grouped(5)
            .node(
                GQA.replace("pk pv", "_ _"),
                "num_heads",
                8,
                "kv_num_heads",
                2,
                "kv_cache_bit_width",
                4);
    assertThat(prompt.lower().program().outputs().get("nv").shape()).hasToString("[2,2,5,8]");
  }

  @Test
  void normalisedQueriesAndReturnedScoresAreWritten() {
    Sketch model =
        cached(1, 9)
            .weight(FLOAT16, "g", 16)
            .node(
                GQA.replace("nv", "nv,scores") + " _ _ _ _ _ _ _ g g",
                "num_heads",
                8,
                "kv_num_heads",
                2,
                "qk_output",
                1);
    assertThat(model.elements())
        .startsWith(new Streaming(256 + 128, 384 * 2, 384 * 2, 3, INDEXED))
        .endsWith(new Streaming(2 * 8 * 10, 320, 320, 0, INDEXED));
  }

  private static Sketch multiHead(long tokens) {
    return new Sketch()
        .input(FLOAT16, "q", 2, tokens, 128)
        .input(FLOAT16, "k", 2, tokens, 128)
        .input(FLOAT16, "v", 2, tokens, 128);
  }

  @Test
  void aSharedBufferIsWrittenInPlaceAfterItsPastLength() {
    Sketch heads =
        multiHead(1)
            .input(FLOAT16, "pk", 2, 8, 448, 16)
            .input(FLOAT16, "pv", 2, 8, 448, 16)
            .input(INT32, "past", 1)
            .node(
                "y,nk,nv = com.microsoft:MultiHeadAttention q k v _ _ _ pk pv past",
                "num_heads",
                8);
    Sketch projected =
        new Sketch()
            .input(FLOAT16, "x", 2, 1, 128)
            .weight(FLOAT16, "w", 128, 384)
            .input(FLOAT16, "p", 2, 2, 8, 448, 16)
            .input(INT32, "past", 1)
            .node(
                "y,n = com.microsoft:Attention x w _ _ p _ past",
                "num_heads",
                8,
                "past_present_share_buffer",
                1);
    for (Sketch model : List.of(heads, projected)) {
      assertThat(attention(model).keyLength()).isEqualTo(448);
      assertThat(assumption(model)).contains("taken to be full", "--value past=N");
      assertThat(model.value("past", 9).elements())
          .endsWith(
              new Streaming(2 * 256, 1024, 1024, 0, INDEXED),
              new Attention(2, 8, 8, 1, 10, 16, 16, false, FP16, FP16));
    }
  }

  @Test
  void aMaskOfLengthsLeavesOutThePadding() {
    String node = "y = com.microsoft:MultiHeadAttention q k v _ m";
    assertThat(
            multiHead(64)
                .input(INT32, "m", 2)
                .value("m", 64, 10)
                .node(node, "num_heads", 8)
                .lowering("y")
                .macs())
        .isEqualTo(64 * (64 + 10) * PAIR);
    assertThat(
            multiHead(64)
                .input(INT32, "m", 4)
                .value("m", 64, 64, 0, 50)
                .node(node, "num_heads", 8)
                .lowering("y")
                .macs())
        .isEqualTo(64 * (64 + 14) * PAIR);
  }

  @Test
  void aBiasIsAddedInAPassOfItsOwn() {
    Sketch model =
        multiHead(4)
            .weight(FLOAT16, "b", 384)
            .node("y = com.microsoft:MultiHeadAttention q k v b", "num_heads", 8);
    assertThat(model.elements())
        .hasSize(2)
        .startsWith(new Streaming(8 * 384, 8 * 384 * 2, 8 * 384 * 2, 1, INDEXED));
  }

  @Test
  void everyQueryHeadReadsTheStateOfLinearAttention() {
    Sketch model =
        grouped(5)
            .node(
                "y,state = com.microsoft:LinearAttention q k v",
                "q_num_heads",
                8,
                "kv_num_heads",
                2,
                "update_rule",
                "linear",
                "state_window",
                3);
    long states = 3 * 2 * 2 * 16 * 16;
    assertThat(model.elements())
        .containsExactly(
            MatrixProduct.of(2 * 2, 5, 16, 16, FP16),
            MatrixProduct.of(2 * 2, 5 * 4, 16, 16, FP16),
            new Streaming(states, 0, states * 2, 0, Streaming.Access.CONTIGUOUS));
  }
}
