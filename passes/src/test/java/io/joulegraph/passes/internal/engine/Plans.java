package io.joulegraph.passes.internal.engine;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.execute.partition.StageMemory;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Small transformers, and their estimates under plans written as YAML. */
final class Plans {
  static final Gpu A100 = Gpu.named("a100-sxm-80gb");
  static final long BATCH = 4;
  static final long TOKENS = 64;
  static final long WIDTH = 256;

  /** The bytes of [batch, tokens, width] in 16 bits. */
  static final long ACTIVATION = BATCH * TOKENS * WIDTH * 2;

  /** Two scales, four matrices of width² and two of four times that. */
  static final long LAYER_PARAMETERS = 2 * WIDTH + 12 * WIDTH * WIDTH;

  private final Engine engine = new Engine();
  private final EstimateRequest request;

  /** For several estimates of one model, which share its passes. */
  Plans(Sketch sketch) {
    request = request(sketch);
  }

  IterationEstimate under(Plan plan, OperatingPoint point) {
    return engine.estimate(request.with(point).proposing(plan)).first();
  }

  IterationEstimate under(String keys) {
    return under(plan(keys), OperatingPoint.DEFAULT);
  }

  /** In bf16 on an A100. */
  static EstimateRequest request(Sketch sketch) {
    return sketch.in(Dtype.named("bf16")).request().with(A100);
  }

  static PlanSettings settings(String keys) {
    return PlanSettings.of(Document.parse("{" + keys + "}", "plan.yaml"));
  }

  static Plan plan(String keys) {
    return settings(keys).plan();
  }

  static StageMemory memory(IterationEstimate estimate, int stage) {
    return estimate.execution().memory().get().get(stage);
  }

  static IterationEstimate estimate(Sketch sketch, String keys) {
    return new Plans(sketch).under(keys);
  }

  /**
   * Pre-norm layers of eight heads, with packed queries, keys and values and attention spelt out.
   */
  static Sketch transformer(int layers) {
    Sketch sketch =
        new Sketch()
            .input("x0", BATCH, TOKENS, WIDTH)
            .integers("heads", BATCH, TOKENS, 8, WIDTH / 8)
            .integers("flat", BATCH, TOKENS, WIDTH);
    for (int layer = 0; layer < layers; layer++) {
      String n = "" + layer;
      UnaryOperator<String> line =
          text -> text.replace("#", n).replace("$", "" + (Integer.parseInt(n) + 1));
      sketch
          .weight("g" + n, WIDTH)
          .weight("h" + n, WIDTH)
          .weight("wi" + n, WIDTH, 3 * WIDTH)
          .weight("wo" + n, WIDTH, WIDTH)
          .weight("wu" + n, WIDTH, 4 * WIDTH)
          .weight("wd" + n, 4 * WIDTH, WIDTH)
          .node(line.apply("n# = LayerNormalization x# g#"))
          .node(line.apply("qkv# = MatMul n# wi#"))
          .node(line.apply("q#,k#,v# = Split qkv#"), "axis", 2, "num_outputs", 3);
      for (String part : List.of("q", "k", "v")) {
        sketch
            .node(part + "h" + n + " = Reshape " + part + n + " heads")
            .node(
                part + "t" + n + " = Transpose " + part + "h" + n,
                "perm",
                part.equals("k") ? List.of(0, 2, 3, 1) : List.of(0, 2, 1, 3));
      }
      sketch
          .node(line.apply("s# = MatMul qt# kt#"))
          .node(line.apply("p# = Softmax s#"))
          .node(line.apply("c# = MatMul p# vt#"))
          .node(line.apply("ct# = Transpose c#"), "perm", List.of(0, 2, 1, 3));
      Stream.of(
              "cf# = Reshape ct# flat",
              "o# = MatMul cf# wo#",
              "r# = Add x# o#",
              "m# = LayerNormalization r# h#",
              "u# = MatMul m# wu#",
              "a# = Gelu u#",
              "d# = MatMul a# wd#",
              "x$ = Add r# d#")
          .map(line)
          .forEach(sketch::node);
    }
    return sketch;
  }

  /** Attention blocks as Llama 3.2 3B has them: 24 heads and 8 for keys and values, of 128 each. */
  static Sketch attentionBlocks(int blocks, long batch, long tokens) {
    Sketch sketch =
        new Sketch()
            .input("linear2_0", batch, tokens, 3072)
            .integers("sections", 3072, 1024, 1024)
            .weight("cos", batch, tokens, 64)
            .weight("sin", batch, tokens, 64);
    for (int block = 1; block <= blocks; block++) {
      String n = "_" + block;
      sketch
          .weight("g" + n, 3072)
          .weight("w1" + n, 3072, 5120)
          .weight("w2" + n, 3072, 3072)
          .node("norm" + n + " = RMSNormalization linear2_" + (block - 1) + " g" + n)
          .node("linear1# = MatMul norm# w1#".replace("#", n))
          .node("split#,k#,v# = Split linear1# sections".replace("#", n), "axis", 2)
          .node("rope# = RotaryEmbedding split# cos sin".replace("#", n), "num_heads", 24)
          .node(
              "attention# = Attention rope# k# v#".replace("#", n),
              "q_num_heads",
              24,
              "kv_num_heads",
              8,
              "is_causal",
              1)
          .node("linear2# = MatMul attention# w2#".replace("#", n));
    }
    return sketch;
  }

  /** The elements of one type in the first task of that kind, on either stream. */
  static <T> List<T> elements(IterationEstimate estimate, TaskKind kind, Class<T> type) {
    return estimate.tasks().stream()
        .filter(task -> task.kind() == kind)
        .limit(1)
        .flatMap(task -> task.work().program().instructions().stream())
        .flatMap(
            each ->
                each instanceof Instruction.Launch launch
                    ? launch.runs().stream()
                    : each instanceof Instruction.Run run ? Stream.of(run) : Stream.empty())
        .map(Instruction.Run::element)
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  static List<Collective> collectives(IterationEstimate estimate, TaskKind kind) {
    return elements(estimate, kind, Collective.class);
  }

  static double seconds(IterationEstimate estimate, TaskKind kind, int stage) {
    return estimate.tasks().stream()
        .filter(task -> task.kind() == kind && task.stage() == stage)
        .findFirst()
        .orElseThrow()
        .work()
        .seconds();
  }
}
