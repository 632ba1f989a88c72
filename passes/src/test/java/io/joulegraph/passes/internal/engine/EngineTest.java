package io.joulegraph.passes.internal.engine;

import static io.joulegraph.passes.internal.engine.Plans.transformer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What holds in every runtime and context. */
class EngineTest {
  static Stream<Arguments> runtimesAndContexts() {
    return RuntimeProfile.names().stream()
        .flatMap(
            runtime -> Stream.of(Regime.values()).map(regime -> Arguments.of(runtime, regime)));
  }

  private static EstimateRequest request(String runtime, Regime regime) {
    return Plans.request(transformer(2)).with(RuntimeProfile.named(runtime)).with(regime);
  }

  @ParameterizedTest
  @MethodSource("runtimesAndContexts")
  void noPlanIsThePlanOfOneGpu(String runtime, Regime regime) {
    EstimateRequest request = request(runtime, regime);
    EstimateResult without = new Engine().estimate(request);

    EstimateResult with =
        new Engine()
            .estimate(
                request.with(
                    Plans.settings(
                        "mode: inference, data_parallel_size: 1, tensor_parallel_size: 1, pipeline_parallel_size: 1")));

    assertThat(with.totals().signature()).isEqualTo(without.totals().signature());
    assertThat(with.peakMemoryBytes()).isEqualTo(without.peakMemoryBytes());
    assertThat(with.assumptions()).isEqualTo(without.assumptions());
    assertThat(joulesByNode(with)).isEqualTo(joulesByNode(without));
  }

  @ParameterizedTest
  @MethodSource("runtimesAndContexts")
  void twoReplicasCostTwiceOneInTheSameTime(String runtime, Regime regime) {
    EstimateRequest request = request(runtime, regime);
    EstimateResult one = new Engine().estimate(request);

    EstimateResult two =
        new Engine().estimate(request.with(Plans.settings("data_parallel_size: 2")));

    assertThat(two.energyJoules()).isCloseTo(2 * one.energyJoules(), withinPercentage(1e-7));
    assertThat(two.seconds()).isCloseTo(one.seconds(), withinPercentage(1e-7));
    assertThat(two.samples()).isEqualTo(2 * Plans.BATCH);
    // The GPUs share their model error.
    assertThat(two.totals().modelSdJoules())
        .isCloseTo(2 * one.totals().modelSdJoules(), withinPercentage(1e-7));
  }

  @ParameterizedTest
  @MethodSource("runtimesAndContexts")
  void nodesAndOverheadsAddUpToTheTotal(String runtime, Regime regime) {
    for (String keys :
        List.of(
            "",
            "tensor_parallel_size: 2",
            "mode: training, pipeline_parallel_size: 2, micro_batches: 3")) {
      EstimateResult result =
          new Engine().estimate(request(runtime, regime).with(Plans.settings(keys)));

      double nodes = joulesByNode(result).values().stream().mapToDouble(each -> each).sum();
      double overheads =
          result.breakdown().overheads().stream()
              .mapToDouble(each -> each.cost().energyJoules())
              .sum();

      assertThat(nodes + overheads)
          .as(keys)
          .isCloseTo(result.energyJoules(), withinPercentage(1e-7));
      assertThat(joulesByNode(result)).hasSameSizeAs(result.model().model().graph().nodes());
    }
  }

  @Test
  void whatAnEngineRemembersNeverReachesAnotherRequest() {
    EstimateRequest base = Plans.request(transformer(2));
    List<EstimateRequest> requests = new ArrayList<>();
    for (String runtime : RuntimeProfile.names()) {
      for (String keys :
          List.of("", "tensor_parallel_size: 2", "mode: training", "pipeline_parallel_size: 2")) {
        EstimateRequest request =
            base.with(RuntimeProfile.named(runtime)).with(Plans.settings(keys));
        requests.addAll(
            List.of(
                request,
                request.with(Gpu.named("l4")),
                request.with(OperatingPoint.DEFAULT.withClockMhz(900)),
                request.with(request.options().with(Dtype.OWN))));
      }
    }
    Engine shared = new Engine();

    assertThat(requests.stream().map(request -> shared.estimate(request).energyJoules()).toList())
        .doesNotHaveDuplicates()
        .isEqualTo(
            requests.stream()
                .map(request -> new Engine().estimate(request).energyJoules())
                .toList());
  }

  private static Map<String, Double> joulesByNode(EstimateResult result) {
    return result.breakdown().nodes().stream()
        .collect(Collectors.toMap(node -> node.node().name(), node -> node.cost().energyJoules()));
  }
}
