package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.joulegraph.cli.internal.SpeltDecoder.Spelling;
import io.joulegraph.testing.OnnxBuilder;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A cache is stored once, split by whole heads and served, however the graph spells it. */
class CacheStateTest {
  private static final long LLAMA_8B_WEIGHTS = 16_060_514_304L;

  /** 32 layers of keys and values: 40 requests, 8 heads, 8,192 tokens, size 128, fp16. */
  private static final long LLAMA_8B_CACHE = 32L * 2 * 40 * 8 * 8192 * 128 * 2;

  private static final List<String> LONG_STEP =
      dims("batch=40", "seq=1", "past=8191", "total=8192");

  @TempDir Path folder;

  private static List<String> dims(String... sizes) {
    return Arrays.stream(sizes).flatMap(size -> Stream.of("--dim", size)).toList();
  }

  private static Path example(String name) {
    return ReferenceData.repository("fixtures/cases/" + name + ".onnx");
  }

  private static Run estimate(Path model, Object... options) {
    Run run =
        Run.of("estimate", model, "--gpu", "h100", "--format", "json", List.of(Run.words(options)));
    assertThat(run.out()).as(run.err()).isNotEmpty();
    return run;
  }

  private static long memory(Run run, String part) {
    return run.json().findValue("memory").required(part + "_bytes").longValue();
  }

  private Path write(OnnxBuilder model) {
    return model.write(folder.resolve("decoder.onnx"));
  }

  /** A step of 3 requests that leaves 100 tokens in the cache. */
  private Run step(Spelling spelling, int kvHeads, Object... options) {
    return estimate(
        write(SpeltDecoder.of(spelling, kvHeads)),
        dims("batch=3", "seq=1", "past=" + (spelling.hasFixedBuffer() ? 100 : 99)),
        spelling == Spelling.SHARED_BUFFER ? List.of("--value", "valid=100") : List.of(),
        List.of(options));
  }

  /** Of keys and values in all layers, after {@link #step}. A window is given 99 tokens to cut. */
  private static long bytesPerHead(Spelling spelling) {
    return 2
        * 6
        * 3
        * (spelling == Spelling.WINDOWED ? 99 : 100)
        * 8
        * (spelling == Spelling.INT8 ? 1L : 4L);
  }

  @ParameterizedTest
  @EnumSource
  void aCacheIsStoredOnceForEachMicroBatch(Spelling spelling) {
    for (String runtime : List.of("graph", "eager", "fused")) {
      Run run = step(spelling, 2, "--micro-batches", 5, "--runtime", runtime);
      assertThat(memory(run, "kv_cache")).as(runtime).isEqualTo(5 * 2 * bytesPerHead(spelling));
    }
  }

  @ParameterizedTest
  @EnumSource(
      names = {"ATTENTION_WITH_PAST", "GROUP_QUERY_ATTENTION", "TENSOR_SCATTER", "SHARED_BUFFER"})
  void noPartOfACacheIsAlsoAnActivation(Spelling spelling) {
    // Fewer than five tensors of [3, 1, 64] are alive at once.
    assertThat(memory(step(spelling, 2, "--data-parallel-size", 1), "activation"))
        .isLessThan(5 * 3 * 64 * 4);
  }

  @ParameterizedTest
  @EnumSource
  void aHeadIsRepeatedWhereThereAreTooFewAndNeverDivided(Spelling spelling) {
    for (int[] split : new int[][] {{4, 2}, {2, 8}, {1, 4}}) {
      int kvHeads = split[0];
      int gpus = split[1];
      Run run = step(spelling, kvHeads, "--tensor-parallel-size", gpus);
      long held = Math.max(1, kvHeads / gpus);
      assertThat(memory(run, "kv_cache"))
          .as("%s heads", kvHeads)
          .isEqualTo(held * bytesPerHead(spelling));
      // The table and the projections of queries and results are split evenly.
      assertThat(memory(run, "weight"))
          .as("%s heads", kvHeads)
          .isEqualTo(4 * ((128 * 64 + 6 * 2 * 64 * 64) / gpus + 6 * 2 * 64 * 8 * held));
      assertThat(run.out()).doesNotContain("gathered");
    }
  }

  @ParameterizedTest
  @EnumSource
  void requestsAreServedWithExactlyTheMacsOfEveryStep(Spelling spelling) {
    Run run =
        estimate(
            write(SpeltDecoder.of(spelling, 2)),
            dims("batch=3"),
            "--prompt-tokens",
            5,
            "--output-tokens",
            60);
    // Unfused attention reads all 64 slots of a fixed buffer.
    boolean readsAll = spelling == Spelling.SCATTER_ND || spelling == Spelling.SCATTER_ELEMENTS;
    long pairs = 5 * (readsAll ? 64 : 5);
    for (int cached = 5; cached < 64; cached++) {
      pairs +=
          readsAll
              ? 64
              : 1 + Math.min(cached, spelling == Spelling.WINDOWED ? SpeltDecoder.WINDOW : cached);
    }
    assertThat((long) run.total("macs"))
        .isEqualTo(3 * 6 * (64 * (2 * 64 * 64 + 2 * 64 * 16) + pairs * 2 * 64));
  }

  @ParameterizedTest
  @EnumSource(names = {"TENSOR_SCATTER", "SHARED_BUFFER"})
  void aFixedBufferIsToldItsValidLengthInEveryStep(Spelling spelling) {
    Path model = write(SpeltDecoder.of(spelling, 2));
    List<String> buffer = dims("batch=3", "past=4096");
    double joules = 0;
    for (int[] pass : new int[][] {{50, 50}, {1, 51}, {1, 52}}) {
      joules +=
          estimate(model, buffer, dims("seq=" + pass[0]), "--value", "valid=" + pass[1])
              .total("energy_j");
    }
    assertThat(
            estimate(model, buffer, "--prompt-tokens", 50, "--output-tokens", 3).total("energy_j"))
        .isCloseTo(joules, withinPercentage(1e-7));
    Run.of(
            "estimate",
            model,
            "--gpu",
            "h100",
            buffer,
            "--prompt-tokens",
            4096,
            "--output-tokens",
            2)
        .isRefusedWith("room for 4096 tokens", "4097");
    Run.of(
            "estimate",
            model,
            "--gpu",
            "h100",
            buffer,
            "--prompt-tokens",
            4,
            "--output-tokens",
            2,
            "--value",
            "valid=9")
        .isRefusedWith("'valid'", "Leave out its --value");
  }

  @ParameterizedTest
  @EnumSource(names = {"TENSOR_SCATTER", "SCATTER_ND", "SCATTER_ELEMENTS"})
  void writingATokenCostsTheSameInABufferOfAnyLength(Spelling spelling) {
    Path model = write(SpeltDecoder.of(spelling, 2));
    List<String> kernels = new ArrayList<>();
    for (int slots : new int[] {16, 100_000}) {
      String dump =
          Run.of(
                  "estimate",
                  model,
                  "--gpu",
                  "h100",
                  dims("batch=3", "seq=1", "past=" + slots),
                  "--dump-after",
                  "lower")
              .out();
      kernels.add(
          dump.lines()
              .dropWhile(line -> !line.startsWith("presentk0:"))
              .skip(1)
              .takeWhile(line -> line.startsWith(" "))
              .collect(Collectors.joining("\n")));
    }
    assertThat(kernels.get(1)).hasLineCount(1).isEqualTo(kernels.get(0));
  }

  @Test
  void anEightBillionModelWithALongCacheFitsWithOrWithoutAPlan() {
    Run planned = estimate(example("cache_counted_twice"), LONG_STEP, "--data-parallel-size", 1);
    assertThat(memory(planned, "weight")).isEqualTo(LLAMA_8B_WEIGHTS);
    assertThat(memory(planned, "kv_cache")).isEqualTo(LLAMA_8B_CACHE);
    Run plain = estimate(example("cache_counted_twice"), LONG_STEP);
    assertThat(plain.total("peak_memory_bytes"))
        .isCloseTo(LLAMA_8B_WEIGHTS + LLAMA_8B_CACHE, withinPercentage(0.1));
    assertThat(plain.out()).doesNotContain("does not fit");
  }

  @Test
  void aLatentCacheIsACacheAndStaysWholeUnderTensorParallelism() {
    List<String> step = dims("batch=4", "seq=1", "past=4095");
    assertThat(
            memory(estimate(example("mla_latent_cache"), step, "--micro-batches", 16), "kv_cache"))
        .isEqualTo(16L * 2 * 4 * 4096 * 512 * 2);
    assertThat(
            memory(
                estimate(example("mla_latent_cache"), step, "--tensor-parallel-size", 4),
                "kv_cache"))
        .isEqualTo(2L * 4 * 4096 * 512 * 2);
  }

  @Test
  void eightGpusHoldOneOfFourHeadsEachAndRepeatOnlyItsProjection() {
    Run run =
        estimate(
            example("tp_above_kv_heads"),
            dims("batch=4", "seq=1", "past=4095"),
            "--tensor-parallel-size",
            8);
    assertThat(memory(run, "kv_cache")).isEqualTo(2L * 2 * 4 * 4096 * 64 * 2);
    long projectedTwice = 2 * 2 * 1024 * 256;
    assertThat((long) run.total("macs"))
        .isEqualTo(4 * (22_020_096 + projectedTwice + 4096L * 4096));
  }

  @Test
  void requestsReadOnlyTheValidKeysOfAStaticCacheAndThoseInsideAWindow() {
    for (String name : List.of("static_cache", "gqa_window")) {
      long pairs = 100 * 100;
      for (int keys = 101; keys < 300; keys++) {
        pairs += name.equals("gqa_window") ? Math.min(keys, 128) : keys;
      }
      Run run =
          estimate(example(name), dims("batch=16"), "--prompt-tokens", 100, "--output-tokens", 200);
      assertThat((long) run.total("macs"))
          .as(name)
          .isEqualTo(16 * (299 * 22_020_096L + pairs * 4096));
    }
  }

  @Test
  void aMergedDecoderTakesItsCachedBranchAfterThePrefill() {
    Run run =
        estimate(
            example("merged_seq2seq"),
            dims("batch=1"),
            "--prompt-tokens",
            4,
            "--output-tokens",
            20);
    // Counted by running it in ONNX Runtime.
    assertThat((long) run.total("macs")).isEqualTo(906_459_136);
    // Either branch holds the weights of both: two tables of 4,096 rows and eight projections.
    Run cached =
        estimate(
            example("merged_seq2seq"),
            dims("batch=1", "seq=1", "past=9"),
            "--value",
            "use_cache_branch=1",
            "--data-parallel-size",
            1);
    assertThat(memory(cached, "weight")).isEqualTo(2 * (2 * 4096 * 512 + 8 * 512 * 512));
    assertThat(memory(cached, "kv_cache")).isEqualTo(2 * 2 * 8 * 64 * (10 + 1500));
  }

  @Test
  void aCrossAttentionCacheIsSplitByHeadsThoughNothingWritesIt() {
    Run run =
        estimate(
            example("merged_seq2seq"),
            dims("batch=1", "seq=1", "past=9"),
            "--value",
            "use_cache_branch=1",
            "--tensor-parallel-size",
            4);
    assertThat(memory(run, "kv_cache")).isEqualTo(2 * 2 * 2 * 64 * (10 + 1500));
  }

  @Test
  void aCrossAttentionCacheIsHeldOnlyByTheStageThatReadsIt() {
    Run run =
        estimate(
            example("merged_seq2seq"),
            dims("batch=1", "seq=1", "past=9"),
            "--value",
            "use_cache_branch=1",
            "--pipeline-parallel-size",
            2);
    // The first stage has the self-attention, and the Identity that returns the other cache.
    assertThat(memory(run, "kv_cache")).isEqualTo(2 * 2 * 8 * 64 * 10);
  }

  @Test
  void aCacheThatIsReturnedBesideItsAttentionIsSplitByHeads() {
    OnnxBuilder model =
        new OnnxBuilder()
            .opset("", 23)
            .input("x", 1, 1, 64)
            .input("keys", 1, 4, 100, 16)
            .input("values", 1, 4, 100, 16)
            .weight("wq", 64, 64)
            .weight("wo", 64, 64)
            .integers("heads", 1, 4, 1, 16)
            .integers("rows", 1, 1, 64)
            .node("Identity", "keys", "same_keys")
            .node("MatMul", "x wq", "projected")
            .node("Reshape", "projected heads", "queries")
            .node("Attention", "queries keys values", "attended")
            .node("Reshape", "attended rows", "joined")
            .node("MatMul", "joined wo", "y")
            .node("Identity", "values", "same_values")
            .output("y")
            .output("same_keys")
            .output("same_values");
    Run run = estimate(write(model), "--tensor-parallel-size", 2);
    // Keys and values, of two heads each, in fp32.
    assertThat(memory(run, "kv_cache")).isEqualTo(2 * 2 * 100 * 16 * 4);
  }

  @Test
  void theTokensAreFoundBehindAnEncodersMaskAndACache() {
    OnnxBuilder model =
        new OnnxBuilder()
            .input(DataType.INT64, "mask", "batch", "source")
            .input("old", "batch", "past", 16)
            .input(DataType.INT64, "ids", "batch", "seq")
            .weight("table", 10, 16)
            .node("Gather", "table ids", "x")
            .node("Concat", "old x", "all")
            .with("axis", 1)
            .node("Transpose", "all", "keys")
            .with("perm", List.of(0, 2, 1))
            .node("MatMul", "x keys", "scores")
            .output("scores")
            .output("all");
    Run run = estimate(write(model), dims("source=7"), "--prompt-tokens", 4, "--output-tokens", 3);
    assertThat((long) run.total("macs")).isEqualTo(16 * (4 * 4 + 5 + 6));
  }

  @Test
  void recurrentAndConvolutionStateAreCachesOfAFixedSize() {
    Run run =
        estimate(
            ReferenceData.path("onnx/qwen35_2b_f16.onnx"),
            dims("sequence_len=16", "past_sequence_len=48", "past_seq_len+seq_len=64"),
            "--data-parallel-size",
            1);
    assertThat(memory(run, "kv_cache"))
        .isEqualTo(2 * (18 * (6144 * 3 + 16 * 128 * 128) + 6 * 2 * 2 * 64 * 256));
  }

  @Test
  void aModelWithOnlyRecurrentStateIsServed() {
    OnnxBuilder model =
        new OnnxBuilder()
            .input("x", "batch", "seq", 16)
            .input("old", "batch", 4, 16, 16)
            .weight("w", 16, 64)
            .node("MatMul", "x w", "h")
            .node("LinearAttention", "h h h old", "y new")
            .inDomain("com.microsoft")
            .with("q_num_heads", 4)
            .with("kv_num_heads", 4)
            .with("update_rule", "linear")
            .output("y")
            .output("new");
    Run run =
        estimate(write(model), "--prompt-tokens", 4, "--output-tokens", 3, "--micro-batches", 2);
    assertThat(memory(run, "kv_cache")).isEqualTo(2 * 4 * 16 * 16 * 4);
  }

  @Test
  void aResidualStreamOrASkipConnectionIsNoCache() {
    OnnxBuilder model =
        new OnnxBuilder()
            .input("x", 2, 8, 16)
            .input("bias", 2, 8, 16)
            .weight("w", 16, 16)
            .node("MatMul", "x w", "h")
            .node("Add", "x h", "y")
            .node("Add", "bias y", "z")
            .node("MatMul", "z w", "u")
            .output("y")
            .output("z")
            .output("u");
    assertThat(memory(estimate(write(model), "--micro-batches", 2), "kv_cache")).isZero();
  }

  @Test
  void placeKeepsThePlanThatOnlyFitsWithOneCache() {
    Run run =
        Run.of(
            "place",
            example("cache_counted_twice"),
            "--gpu",
            "h100",
            "--gpus",
            2,
            "--global-batch-size",
            80,
            dims("seq=1", "past=8191", "total=8192"),
            "--format",
            "json");
    // No other plan reads the weights only once. Each GPU holds half of them and half of the
    // caches.
    assertThat(run.json().at("/alternatives/0/name").asText())
        .as(run.err())
        .startsWith("dp1 tp2 pp1 1x80");
  }
}
