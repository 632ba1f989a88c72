package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import com.google.protobuf.ByteString;
import com.google.protobuf.CodedOutputStream;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.testing.OnnxBuilder;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Input at and past the limits of docs/limits.md. */
class LimitsTest {
  private static final List<String> H100 = List.of("--gpu", "h100");

  @TempDir Path folder;

  /** With a heap too small for what lies past a limit, so that a late refusal fails. */
  private Run inSmallHeap(Object... arguments) throws IOException, InterruptedException {
    return Forked.start(Main.class, folder, List.of("-Xmx96m"), arguments).finish();
  }

  /** A model with that many empty nodes. */
  private Path nodes(int count) throws IOException {
    Path file = new OnnxBuilder().write(folder.resolve("many.onnx"));
    try (OutputStream out = Files.newOutputStream(file, StandardOpenOption.APPEND)) {
      CodedOutputStream model = CodedOutputStream.newInstance(out);
      model.writeBytes(
          ModelProto.GRAPH_FIELD_NUMBER, ByteString.copyFromUtf8("\n\0".repeat(count)));
      model.flush();
    }
    return file;
  }

  @Test
  void tooManyNodesAreRefusedBeforeTheyFillTheHeap() throws Exception {
    inSmallHeap("estimate", nodes(2_000_001), H100).isRefusedWith("more than 2000000 nodes");
  }

  @Test
  void runningOutOfMemoryWithinTheLimitsNamesTheRemedy() throws Exception {
    Forked.start(Main.class, folder, List.of("-Xmx16m"), "estimate", nodes(2_000_000), H100)
        .finish()
        .isRefusedWith("Out of memory", "-Xmx4g");
  }

  @Test
  void callsThatExpandTooFarTogetherAreRefusedBeforeAnyIsInlined() throws Exception {
    // 2,001 calls of 1,000 nodes each.
    ModelProto body = chain(1000, "Relu").build();
    Path model =
        chain(2001, "Block")
            .edit(
                whole ->
                    whole
                        .addFunctionsBuilder()
                        .setName("Block")
                        .addInput("t0")
                        .addOutput("t1000")
                        .addAllNode(body.getGraph().getNodeList()))
            .write(folder.resolve("calls.onnx"));
    inSmallHeap("estimate", model, H100).isRefusedWith("expand to more than 2000000 nodes");
  }

  @Test
  void aLoopThatWouldExpandTooFarIsRefusedAtItsStart() throws Exception {
    // 4,000 unlike iterations of over 1,000 nodes each.
    OnnxBuilder body = new OnnxBuilder().input("i").input("on").input("s0", "rows", 64);
    for (int i = 0; i < 1000; i++) {
      body.node("Relu", "s" + i, "s" + (i + 1));
    }
    body.node("Concat", "s1000 x", "longer").with("axis", 0).output("on").output("longer");
    Path model =
        new OnnxBuilder()
            .input("x", 1, 64)
            .initializer(OnnxBuilder.tensor(DataType.INT64, "n").addInt64Data(4000).build())
            .node("Loop", "n  x", "y")
            .with("body", body)
            .output("y")
            .write(folder.resolve("loop.onnx"));
    inSmallHeap("estimate", model, H100).isRefusedWith("expand to more than 2000000 nodes");
  }

  @Test
  void foldingStopsAtItsAllowanceAndSaysSo() {
    // 4,096 tensors of 4,096 values use it up.
    assertThat(afterFolding(4096).status()).isZero();
    Run past = afterFolding(4097);
    assertThat(past.status()).isEqualTo(ExitStatus.PARTIAL);
    assertThat(past.json().required("unpriced").toString()).contains("too costly to work out");
  }

  private Run afterFolding(int tensors) {
    OnnxBuilder model = new OnnxBuilder().input("x", 1);
    model.integers("c0", LongStream.range(0, 4096).map(i -> i % 7).toArray());
    for (int i = 0; i < tensors; i++) {
      model.node("Abs", "c" + i, "c" + (i + 1));
    }
    model.node("ReduceMax", "c" + tensors, "size").node("Expand", "x size", "y").output("y");
    return Run.of("estimate", model.write(folder.resolve("fold.onnx")), H100, "--format", "json");
  }

  @Test
  void aRankThatDoublesWithEachNodeIsRefused() {
    OnnxBuilder model = new OnnxBuilder().input(DataType.INT64, "t0", 1, 1);
    for (int i = 0; i < 40; i++) {
      model.node("Gather", "t" + i + " t" + i, "t" + (i + 1));
    }
    // Rank r becomes 2r - 1: 2, 3, 5, 9, 17, 33, 65.
    Run.of("estimate", model.output("t40").write(folder.resolve("rank.onnx")), H100)
        .isRefusedWith("'t6' has 65 axes");
  }

  @Test
  void aTensorOfUnknownShapeReadTwiceLeavesTheRestToBeFused() {
    Path model =
        new OnnxBuilder()
            .input("x", 4)
            .node("Mystery", "x", "u")
            .node("Mul", "u u", "y")
            .output("y")
            .write(folder.resolve("unknown.onnx"));
    assertThat(Run.of("fuse", model, H100).status()).isEqualTo(ExitStatus.PARTIAL);
  }

  @Test
  void countsAreRefusedRatherThanWrapped() {
    Path dense = chain(1, "MatMul").write(folder.resolve("dense.onnx"));
    // 2^52 rows of 64 x 64 MACs are 2^64, which would wrap to zero.
    Run.of("estimate", dense, H100, "--dim", "batch=" + (1L << 52))
        .isRefusedWith("cannot be counted");
    Run.of("estimate", dense, H100, "--dim", "batch=" + (1L << 62)).isRefusedWith("too many");
    Run.of("estimate", dense, H100, "--dim", "batch=18446744073709551617").isRefusedWith("--dim");
    // 2^45 samples on each of 2^19 replicas are 2^64 too.
    Run.of("estimate", dense, H100, "--dim", "batch=" + (1L << 45), "--data-parallel-size", 1 << 19)
        .isRefusedWith("64 bits");
    // 2^16 x 2^16 GPUs are zero in 32 bits.
    Run.of(
            "estimate",
            dense,
            H100,
            "--data-parallel-size",
            65_536,
            "--tensor-parallel-size",
            65_536)
        .isRefusedWith("more than 16777216 GPUs");
    Run.of("estimate", dense, H100, "--micro-batches", 32_769).isRefusedWith("at most 32768");
    Run.of("estimate", dense, H100, "--samples", 10_000_001).isRefusedWith("from 2 to 10000000");
  }

  @Test
  void tooManyLayersToBalanceMustBePlaced() {
    Path model = chain(20_001, "MatMul").write(folder.resolve("deep.onnx"));
    Run.of("estimate", model, H100, "--pipeline-parallel-size", 2)
        .isRefusedWith("20001 layers", "Give stage_layers");
  }

  @Test
  void textPastItsLimitsIsRefused() throws IOException {
    Path file = folder.resolve("tasks.yaml");
    Run.of("compose", Files.writeString(file, "\ntasks: " + "a".repeat(1 << 20)))
        .isRefusedWith("line 2", "at most 1048576 characters");
    Run.of("compose", Files.writeString(file, "{\"" + "k".repeat(1025) + "\": []}"))
        .isRefusedWith("more than 1024 characters");
    try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
      sparse.setLength((128 << 20) + 1);
    }
    Run.of("compose", file).isRefusedWith("larger than 64 MiB");
    Run.of("validate", file).isRefusedWith("larger than 128 MiB");
  }

  @Test
  void aPlanThatAScriptLeftUnfilledIsNotTakenForOneGpu() throws IOException {
    Path dense = chain(1, "MatMul").write(folder.resolve("dense.onnx"));
    Path plan = folder.resolve("plan.yaml");
    Run.of("estimate", dense, H100, "--plan", Files.writeString(plan, "\n"))
        .isRefusedWith("is empty");
    Run.of("estimate", dense, H100, "--plan", Files.writeString(plan, "micro_batches:\n"))
        .isRefusedWith("line 1", "'micro_batches' has no value");
    Files.writeString(plan, "micro_batches: null\n");
    assertThat(Run.of("estimate", dense, H100, "--plan", plan).status()).isZero();
  }

  /** A frame for each node would overflow this stack, as 1,000,000 would an ordinary one. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "estimate --format json --samples 2 --output OUT.onnx --report OUT.html --trace OUT.json",
        "estimate --runtime eager --dtype bf16 --context cold",
        "estimate --mode training --tensor-parallel-size 2 --pipeline-parallel-size 2",
        "check --max-energy 1kJ",
        "compare --gpu a10",
        "kernels",
        "reorder",
        "fuse --output OUT.onnx",
        "frontier --points 2",
        "place --gpus 2 --global-batch-size 1"
      })
  void noCommandRecursesAlongAChain(String line) throws Exception {
    Path model =
        chain(4000, "MatMul", "Relu", "Neg", "Identity").write(folder.resolve("chain.onnx"));
    List<String> words =
        List.of(line.split(" ")).stream()
            .map(word -> word.startsWith("OUT") ? folder.resolve(word).toString() : word)
            .toList();
    FutureTask<Run> run = new FutureTask<>(() -> Run.of(words, model, H100));
    new Thread(null, run, "small stack", 192 << 10).start();
    assertThat(run.get().status()).as(run.get().err()).isZero();
  }

  @Test
  void anInterruptedWriteOverTheInputLeavesItWholeAndAlone() throws Exception {
    Path own = Files.createDirectory(folder.resolve("own"));
    ByteString weights =
        ByteString.copyFrom(Collections.nCopies(128, ByteString.copyFrom(new byte[1 << 20])));
    Path model =
        chain(1, "MatMul")
            .initializer(
                OnnxBuilder.tensor(DataType.UINT8, "large", weights.size())
                    .setRawData(weights)
                    .build())
            .write(own.resolve("model.onnx"));
    Path original = Files.copy(model, folder.resolve("original.onnx"));

    Forked run =
        Forked.start(Main.class, folder, List.of(), "estimate", model, H100, "--output", model);
    while (run.process().isAlive() && own.toFile().list().length == 1) {
      Thread.sleep(1);
    }
    run.process().destroy();
    run.finish();

    assertThat(own.toFile().list()).containsExactly("model.onnx");
    // On a busy machine the signal may come after the write is done.
    if (Files.mismatch(model, original) >= 0) {
      Run.of("estimate", original, H100, "--output", original);
      assertThat(Files.mismatch(model, original)).isNegative();
    }
  }

  private static OnnxBuilder chain(int length, String... operators) {
    OnnxBuilder model = new OnnxBuilder().input("t0", "batch", 64);
    for (int i = 0; i < length; i++) {
      String operator = operators[i % operators.length];
      boolean weighted = operator.equals("MatMul");
      if (weighted) {
        model.weight("w" + i, 64, 64);
      }
      model.node(operator, "t" + i + (weighted ? " w" + i : ""), "t" + (i + 1));
    }
    return model.output("t" + length);
  }
}
