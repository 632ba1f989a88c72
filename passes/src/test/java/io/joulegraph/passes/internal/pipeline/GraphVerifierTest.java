package io.joulegraph.passes.internal.pipeline;

import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNoException;

import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.pipeline.GraphSnapshot.Entry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Each test plants the fault of a broken pass in a sound graph. */
class GraphVerifierTest {
  private static final LoweredProgram CHAIN =
      new Sketch()
          .input("x", 8, 16)
          .node("a = Relu x")
          .node("b = Exp a")
          .node("c = Tanh b")
          .lower();

  private static Entry entry(Step step, Lowering lowering) {
    return new Entry(step, Optional.of(lowering), List.of(), List.of());
  }

  private static void verifyAfter(Consumer<List<Entry>> pass) {
    List<Entry> entries = new ArrayList<>();
    CHAIN.steps().forEach(step -> entries.add(entry(step.step(), step.lowering())));
    pass.accept(entries);
    GraphVerifier.verify(Pass.FUSE, new GraphSnapshot(CHAIN.program(), entries));
  }

  private static void assertCaught(Consumer<List<Entry>> pass, String fault) {
    assertThatIllegalStateException()
        .isThrownBy(() -> verifyAfter(pass))
        .withMessageStartingWith("after the pass fuse, " + fault);
  }

  @Test
  void aSoundGraphPasses() {
    assertThatNoException().isThrownBy(() -> verifyAfter(entries -> {}));
  }

  @Test
  void aLostNode() {
    assertCaught(entries -> entries.remove(2), "c has no step");
  }

  @Test
  void aNodeThatRunsTwice() {
    assertCaught(entries -> entries.add(entries.get(1)), "b has two steps");
  }

  @Test
  void aReaderBeforeItsWriter() {
    assertCaught(entries -> Collections.swap(entries, 0, 1), "b reads a before it is written");
  }

  @Test
  void aFusedNodeThatKeepsItsKernel() {
    LoweredStep middle = CHAIN.steps().get(1);
    assertCaught(
        entries -> entries.set(1, entry(middle.step().absorbed("fused"), middle.lowering())),
        "b launches kernels");
  }
}
