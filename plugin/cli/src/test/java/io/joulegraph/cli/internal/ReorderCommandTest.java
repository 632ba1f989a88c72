package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.Reordering;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.LoadedModel;
import io.joulegraph.passes.internal.execute.context.ReferenceOrder;
import io.joulegraph.testing.OnnxBuilder;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReorderCommandTest {
  private static final String GPU = "a100-sxm-80gb";
  private static final Hardware HARDWARE = Hardware.of(Gpu.named(GPU));

  /**
   * Two such tensors just fill the cache, where the kernel model sends half of the traffic to
   * memory.
   */
  private static final long FLOATS = (long) (0.5 * HARDWARE.get("cache_mib", 0) * (1 << 20) / 4);

  @TempDir Path folder;

  /** Independent chains, stored step by step across all of them. */
  private Path chains(int count, int length) {
    OnnxBuilder model = new OnnxBuilder();
    for (int chain = 0; chain < count; chain++) {
      model.input("c" + chain + "_0", FLOATS).output("c" + chain + "_" + length);
    }
    for (int step = 0; step < length; step++) {
      for (int chain = 0; chain < count; chain++) {
        model.node("Relu", "c" + chain + "_" + step, "c" + chain + "_" + (step + 1));
      }
    }
    return model.write(folder.resolve("chains.onnx"));
  }

  private static Run run(String command, Path model, Object... options) {
    return Run.of(command, model, "--gpu", GPU, "--format", "json", List.of(options));
  }

  private static JsonNode best(Run run) {
    assertThat(run.out()).as(run.err()).isNotEmpty();
    return run.json().required("alternatives").required(0);
  }

  private static double number(JsonNode node, String key) {
    return node.required(key).doubleValue();
  }

  @Test
  void interleavedChainsRunOneAtATimeAndSaveTheirReads() {
    JouleGraph model = JouleGraph.load(chains(4, 6)).on(GPU).context("steady");
    Totals given = model.estimate().totals();

    Reordering found = model.reorder();

    // All but the first node of each of the 4 chains now read from the cache.
    double bytes = 4 * 5 * 4.0 * FLOATS;
    double reads = bytes * HARDWARE.get("memory_pj_per_byte", 0) * 1e-12;
    double seconds =
        bytes
            / 1e9
            * (1 / HARDWARE.get("memory_gb_per_s", 0) - 1 / HARDWARE.get("cache_gb_per_s", 0));
    assertThat(given.dynamicJoules() - found.estimate().totals().dynamicJoules())
        .isCloseTo(reads, withinPercentage(1));
    assertThat(found.saving().joules())
        .isBetween(reads, reads + seconds * given.staticJoules() / given.seconds());
    // The cache's effect is uncertain by half of itself.
    assertThat(found.saving().modelSdJoules()).isGreaterThan(0.49 * found.saving().joules());
  }

  @ParameterizedTest
  @ValueSource(strings = {"steady", "cold"})
  void smallGraphsGetTheBestOfAllLegalOrders(String context) {
    Random random = new Random(3);
    int improved = 0;
    for (int round = 0; round < 6; round++) {
      OnnxBuilder builder = new OnnxBuilder().input("t0", FLOATS).input("t1", FLOATS);
      for (int made = 2; made < 8; made++) {
        String operator = List.of("Relu", "Exp", "Add", "Identity").get(random.nextInt(4));
        String second = operator.equals("Add") ? " t" + random.nextInt(made) : "";
        builder.node(operator, "t" + random.nextInt(made) + second, "t" + made).output("t" + made);
      }
      Path file = builder.write(folder.resolve("random.onnx"));
      EstimateRequest request =
          EstimateRequest.of(LoadedModel.read(file))
              .with(Gpu.named(GPU))
              .with(Regime.named(context));
      double least = least(request, List.of(), Set.of("t0", "t1"));

      JsonNode best = best(run("reorder", file, "--context", context));

      assertThat(number(best, "energy_j")).isCloseTo(least, withinPercentage(1e-4));
      improved += best.has("order") ? 1 : 0;
    }
    assertThat(improved).isPositive();
  }

  /** Estimates every legal order that starts so. */
  private static double least(EstimateRequest request, List<Integer> start, Set<String> made) {
    LoadedModel model = request.model();
    List<Node> nodes = model.model().graph().nodes();
    if (start.size() == nodes.size()) {
      LoadedModel moved =
          new LoadedModel(
              model.file(), ReferenceOrder.reordered(model.model(), start), model.source());
      return new Engine().estimate(request.with(moved)).totals().energyJoules();
    }
    double least = Double.POSITIVE_INFINITY;
    for (int place = 0; place < nodes.size(); place++) {
      if (!start.contains(place) && made.containsAll(nodes.get(place).inputs())) {
        Set<String> more = new HashSet<>(made);
        more.addAll(nodes.get(place).outputs());
        List<Integer> longer = Stream.concat(start.stream(), Stream.of(place)).toList();
        least = Math.min(least, least(request, longer, more));
      }
    }
    return least;
  }

  @Test
  void aChainSaysNoDifferenceAndIsWrittenAsItWas() {
    Path model = chains(1, 5);
    Path written = folder.resolve("out.onnx");

    Run run = Run.of("reorder", model, "--gpu", GPU, "--output", written);

    assertThat(run.status()).isZero();
    assertThat(run.out())
        .contains(
            "as given", "Order makes no difference that we can resolve.", "only one legal order");
    assertThat(written).hasSameBinaryContentAs(model);
  }

  @ParameterizedTest
  @ValueSource(strings = {"steady", "cold"})
  void theWrittenModelCostsWhatWasReportedAndGainsNothingMore(String context) {
    Path model = chains(3, 5);

    JsonNode best = best(run("reorder", model, "--context", context, "--output", model));

    assertThat(number(best, "saving_j")).isPositive();
    // The first estimate annotates the file, which must keep the record of its order.
    assertThat(
            List.of(
                run("estimate", model, "--context", context, "--output", model).total("energy_j"),
                run("estimate", model, "--context", context).total("energy_j")))
        .containsOnly(number(best, "energy_j"));
    assertThat(number(best(run("reorder", model, "--context", context)), "saving_j"))
        .isLessThan(0.01 * number(best, "saving_j"));
  }

  @Test
  void aPlanGetsALaunchTimingThatEstimateCostsTheSame() {
    Path model = Run.fixture("gpt2");
    Path plan = folder.resolve("plan.yaml");
    List<String> sizes = List.of("--dim=batch=8", "--dim=sequence=512", "--dtype=bf16");

    Run run =
        run(
            "reorder",
            model,
            "--dim=batch=8",
            "--dim=sequence=512",
            "--dtype=bf16",
            "--tensor-parallel-size=2",
            "--nano-batches=2",
            "--launch-after-kernels=64",
            "--output",
            plan);

    // As given, each all-reduce starts only once there is nothing left to hide behind.
    assertThat(number(best(run), "saving_j")).isPositive();
    assertThat(run.json().required("alternatives").findValuesAsText("name")).contains("as given");
    assertThat(
            Run.of("estimate", model, "--gpu", GPU, "--format=json", "--plan", plan, sizes)
                .total("energy_j"))
        .isEqualTo(number(best(run), "energy_j"));
  }

  @Test
  void limitsAreKept() {
    Path model = chains(4, 6);
    Path written = folder.resolve("out.onnx");

    assertThat(run("reorder", model, "--max-time=1us", "--output", written).status()).isEqualTo(1);
    assertThat(written).doesNotExist();
    Run hurried = run("reorder", model, "--time-limit=0.000001");
    assertThat(hurried.json().required("cut_short").booleanValue()).isTrue();
    assertThat(best(hurried).required("name").asText()).isEqualTo("as given");
  }

  @Test
  void aPlanIsSearchedInItsContext() {
    Path model = chains(2, 2);
    double cold = run("estimate", model, "--context=cold", "--micro-batches=2").total("energy_j");

    JsonNode best = best(run("reorder", model, "--context=cold", "--micro-batches=2"));

    assertThat(number(best, "energy_j") + number(best, "saving_j"))
        .isCloseTo(cold, withinPercentage(1e-9));
    assertThat(cold).isNotEqualTo(run("estimate", model, "--micro-batches=2").total("energy_j"));
  }

  @Test
  void refusesWhatHasNoOrderToChoose() {
    Path model = chains(2, 2);

    run("reorder", model, "--context=null").isRefusedWith("steady or cold");

    run("reorder", model, "--runtime=fused").isRefusedWith("its own order");
    run("reorder", model, "--data-parallel-size=2", "--output", model).isRefusedWith("an input");
  }
}
