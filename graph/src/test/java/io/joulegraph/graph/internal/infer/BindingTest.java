package io.joulegraph.graph.internal.infer;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.ProgramPrinter;
import io.joulegraph.graph.internal.registry.OperatorRegistry;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BindingTest {
  private static Sketch relu(Object... sizes) {
    return new Sketch().input("x", sizes).node("y = Relu x");
  }

  @ParameterizedTest
  @ValueSource(strings = {"batch", "batch_size", "N", "unk__68", ""})
  void anUnboundBatchIsOneAndSaysSo(String symbol) {
    assertThat(relu(symbol, 3).text()).contains("y float[1,3]", "a batch of 1; set it with --dim");
  }

  @Test
  void otherUnboundDimensionsAreListedTogether() {
    assertThat(relu("batch", "max_seq_len_in_batch", "?", "").input("unused", "other").refusal())
        .endsWith("add --dim max_seq_len_in_batch=N --dim '?=N' --dim 'x[3]=N'");
  }

  @Test
  void arithmeticOnSymbolsIsEvaluated() {
    assertThat(
            relu("past + sequence", "2*s0", "(s0 + 1)//2")
                .dim("past", 48)
                .dim("sequence", 16)
                .dim("s0", 5)
                .text())
        .contains("y float[64,10,3]");
  }

  @Test
  void aShapeBindsTheSymbolsThatItMeets() {
    assertThat(relu("batch", "n").input("z", "n").node("w = Relu z").shape("x", 2, 7).text())
        .contains("w float[7]");
  }

  @Test
  void aPlaceholderStandsForNoOneSize() {
    assertThat(relu("?", 3, "?", "?").shape("x", 2, 3, 48, 64).text())
        .contains("y float[2,3,48,64]");
    assertThat(relu("?", 3, "?", "?").dim("?", 64).text()).contains("y float[1,3,64,64]");
  }

  @Test
  void badBindingsAreRefused() {
    assertThat(relu("batch", "n").dim("m", 1).refusal()).contains("'m'", "'batch', 'n'");
    assertThat(relu("n").shape("z", 1).refusal()).contains("no input 'z'", "'x'");
    assertThat(relu("n").dim("n", -1).refusal()).contains("negative");
    assertThat(relu("n").dim("n", 2).shape("x", 3).refusal()).contains("given as 2", "makes it 3");
    assertThat(relu("n", "2*n").dim("n", 2).dim("2*n", 5).refusal())
        .contains("given as 5", "makes it 4");
    assertThat(relu(2).value("z", 1).refusal()).contains("no tensor 'z'", "'x'");
    assertThat(relu(2).tripCount("z", 1).refusal()).contains("no Loop 'z'");
  }

  @Test
  void aBoundScalarDecidesAShape() {
    Sketch range =
        new Sketch()
            .input("n", DataType.INT64)
            .scalar("zero", 0)
            .scalar("one", 1)
            .node("y = Range zero n one");
    assertThat(range.text()).contains("y undefined[?]", "--value n=N");
    assertThat(range.value("n", 20).text()).contains("y int64[20]");
  }

  private static Sketch withPrivateOperator() {
    return new Sketch()
        .input("x", "batch", 4)
        .dim("batch", 2)
        .node("h = acme:Mix x")
        .node("y = Relu h");
  }

  @Test
  void whatFollowsAnUnknownOperatorNamesIt() {
    assertThat(withPrivateOperator().infer().operations())
        .extracting(Operation::unknownBecause)
        .containsOnly("operator acme:Mix of node 'h' is not known");
  }

  @Test
  void aStoredShapeIsUsedUntilItGoesStale() {
    Sketch sketch = withPrivateOperator().declare("h", DataType.FLOAT, "batch", 8);
    assertThat(sketch.text()).contains("y float[2,8] = Relu(h)\n", "taken from the file");
    assertThat(sketch.shape("x", 2, 5).text()).contains("y undefined[?]");
  }

  @Test
  void aUserAddsAnOperator() {
    OperatorRegistry registry =
        OperatorRegistry.standard()
            .withCustom("acme", "Mix", operation -> List.of(operation.inputs().get(0)));
    Program program = withPrivateOperator().infer(registry);
    assertThat(program.operations().get(0).kind()).isEqualTo(OpKind.CUSTOM);
    assertThat(ProgramPrinter.of(program)).contains("y float[2,4]").doesNotContain("unknown");
  }
}
