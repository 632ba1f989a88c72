package io.joulegraph.cost.context;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ContentionTest {
  static final Hardware GPU = Hardware.named("gpu").with("memory_gb_per_s", 100);

  /** One second at 50 W and 30 J, moving that many gigabytes. */
  static Activity mover(String name, String quantity, double gigabytes) {
    return Activity.of(
        name,
        Signature.of(50, 1, 30).withNoise(0, 0.5),
        Trace.EMPTY.with(quantity, gigabytes * 1e9));
  }

  static Evaluation together(Hardware hardware, Activity... elements) {
    return Environment.of(hardware, List.of(Mechanism.contention()))
        .overlap(Stream.of(elements).map(List::of).toList(), Context.NULL);
  }

  @Test
  void nothingHappensUpToCapacity() {
    Evaluation pair =
        together(GPU, mover("a", Trace.MEMORY_BYTES, 60), mover("b", Trace.MEMORY_BYTES, 40));
    assertThat(pair.seconds()).isEqualTo(1);
    assertThat(pair.energyJoules()).isEqualTo(50 + 30 + 30);
    assertThat(pair.violations(Confidence.DEFAULT)).isEmpty();
  }

  @Test
  void theHeavyUserTakesWhatTheLightOneLeaves() {
    // b keeps its 30 GB/s. a gets 70 of its 90 GB in the first second and the other 20 at 90 GB/s.
    Evaluation pair =
        together(GPU, mover("a", Trace.MEMORY_BYTES, 90), mover("b", Trace.MEMORY_BYTES, 30));
    double seconds = 1 + 20.0 / 90;
    assertThat(pair.elements().get(0).signature().seconds()).isCloseTo(seconds, within(1e-12));
    assertThat(pair.elements().get(1).signature().seconds()).isEqualTo(1);
    assertThat(pair.energyJoules()).isCloseTo(50 * seconds + 60, within(1e-9));
    assertThat(pair.schedule().totals().energyJoules()).isCloseTo(50 * seconds + 60, within(1e-9));
    assertThat(pair.elements().get(0).situation().overlap("b"))
        .isCloseTo(1 / seconds, within(1e-12));
  }

  @Test
  void threeExceedWhatAnyTwoFitIn() {
    Activity a = mover("a", Trace.MEMORY_BYTES, 50);
    Activity b = mover("b", Trace.MEMORY_BYTES, 50);
    assertThat(together(GPU, a, b).violations(Confidence.DEFAULT)).isEmpty();

    Evaluation three = together(GPU, a, b, mover("c", Trace.MEMORY_BYTES, 50));
    assertThat(three.seconds()).isCloseTo(1.5, within(1e-12));
    assertThat(three.violations(Confidence.DEFAULT))
        .hasSize(3)
        .allSatisfy(
            violation -> {
              assertThat(violation.history()).isFalse();
              assertThat(violation.mechanism()).isEqualTo("contention");
              assertThat(violation.composite()).containsExactly("a", "b", "c");
              assertThat(violation.test().timeJoules()).isCloseTo(0.5 * 50, within(1e-9));
            });
  }

  @Test
  void twoTransfersShareTheirDevicesLink() {
    Hardware linked = GPU.with("fabric_gb_per_s", 10);
    assertThat(
            together(linked, mover("a", Trace.FABRIC_BYTES, 10), mover("b", Trace.FABRIC_BYTES, 10))
                .seconds())
        .isCloseTo(2, within(1e-12));
    assertThat(
            together(
                    linked, mover("a", Trace.FABRIC_BYTES, 10), mover("b", Trace.NETWORK_BYTES, 10))
                .seconds())
        .isEqualTo(1);
  }

  private static Evaluation onTwoDevices(Hardware first, Hardware second) {
    Signature work = Signature.of(50, 1, 100);
    Schedule schedule =
        Schedule.builder()
            .device(Device.of("x", 50))
            .device(Device.of("y", 50))
            .task(Task.of("a", "x", work))
            .task(Task.of("b", "y", work))
            .build();
    return Environment.of(first)
        .with(Map.of("y", second))
        .evaluate(
            schedule,
            task -> Activity.of(task, Trace.EMPTY.with(Trace.FABRIC_BYTES, 8e9)),
            Regime.STEADY);
  }

  @Test
  void devicesOfOneNodeShareItsFabric() {
    Hardware switched = GPU.with("node_fabric_gb_per_s", 10);
    assertThat(onTwoDevices(switched, switched).seconds()).isCloseTo(1.6, within(1e-12));
    assertThat(onTwoDevices(switched, switched.inNode("other")).seconds()).isEqualTo(1);
  }

  @Test
  void aNodeOverItsPowerBudgetSlowsUntilItFits() {
    assertThat(onTwoDevices(GPU.with("node_power_w", 300), GPU).seconds()).isEqualTo(1);
    // 160 W are left for 200 J.
    Evaluation capped = onTwoDevices(GPU.with("node_power_w", 260), GPU);
    assertThat(capped.seconds()).isCloseTo(1.25, within(1e-12));
    assertThat(capped.energyJoules()).isCloseTo(260 * 1.25, within(1e-9));
    assertThatThrownBy(() -> onTwoDevices(GPU.with("node_power_w", 90), GPU))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("100.0 W before they do any work");
  }

  @Test
  void replicasCountAgainstTheBudgetOfTheirNode() {
    Schedule eight =
        Schedule.builder()
            .device(Device.of("x", 50).withReplicas(16))
            .task(Task.of("a", "x", Signature.of(50, 1, 100)))
            .build();
    Hardware node = GPU.with("node_power_w", 800).with("replicas_per_node", 8);
    // 8 · 50 W are static, which leaves 400 W for 800 J.
    assertThat(
            Environment.of(node)
                .evaluate(eight, task -> Activity.of(task, Trace.EMPTY), Regime.COLD)
                .seconds())
        .isCloseTo(2, within(1e-12));
  }

  @Test
  void anAllReduceSlowsAKernelThatFillsMemoryButNotAProduct() {
    Gpu gpu = Gpu.named("a100-sxm-80gb");
    Element copy = new Streaming(1L << 28, 1L << 29, 1L << 29, 0, Streaming.Access.CONTIGUOUS);
    Element product = ElementText.parse("gemm bf16 m=8192 n=8192 k=8192");
    Element reduce = new Collective(Collective.Kind.ALL_REDUCE, 8, 1L << 28, Link.WITHIN_NODE);
    Prices prices =
        gpu.price(new Workload(List.of(new Workload.Launches(copy, 1)), 0), OperatingPoint.DEFAULT);
    Function<Element, Activity> run =
        each -> Activity.of(each.toString(), prices.signature(each), Trace.of(each, prices));

    Evaluation.Realised slowed =
        together(Hardware.of(gpu), run.apply(copy), run.apply(reduce)).elements().get(0);
    assertThat(slowed.signature().seconds()).isGreaterThan(1.03 * prices.signature(copy).seconds());
    assertThat(slowed.signature().modelError())
        .anyMatch(error -> error.factor().endsWith("/context/contention"));
    assertThat(
            together(Hardware.of(gpu), run.apply(product), run.apply(reduce)).joulesByMechanism())
        .isEmpty();
  }
}
