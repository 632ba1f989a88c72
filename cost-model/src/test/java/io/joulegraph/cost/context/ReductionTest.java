package io.joulegraph.cost.context;

import static io.joulegraph.cost.context.MechanismsTest.CACHING;
import static io.joulegraph.cost.context.MechanismsTest.HEATING;
import static io.joulegraph.cost.context.MechanismsTest.load;
import static io.joulegraph.cost.context.MechanismsTest.toucher;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The insensitivity tests, the Reduction Theorem, characterised pairs, and the laws in context. */
class ReductionTest {
  private static final Confidence C = Confidence.DEFAULT;
  private static final double MIB = 1 << 20;
  private static final Hardware LEAKY = HEATING.with("leakage_w_per_c", 0.3);

  @Test
  void changesThatCancelInTheTotalStillCount() {
    Signature before = Signature.of(50, 2, 30).withNoise(0, 5);
    Signature after = Signature.of(50, 2.2, 20);
    Insensitivity test = Insensitivity.between(before, after, C);
    assertThat(after.energyJoules()).isCloseTo(before.energyJoules(), within(1e-12));
    assertThat(test.shiftJoules()).isCloseTo(20, within(1e-12));
    assertThat(test.toleranceJoules()).isCloseTo(5 * 1.959964, within(1e-5));
    assertThat(test.holds()).isFalse();
    assertThat(Insensitivity.between(before.withNoise(0, 11), after, C).holds()).isTrue();
  }

  @Test
  void eachComponentHasItsTerm() {
    assertThat(Insensitivity.between(Signature.of(50, 2, 30), Signature.of(54, 2.5, 29), C))
        .extracting(
            Insensitivity::staticJoules,
            Insensitivity::timeJoules,
            Insensitivity::crossJoules,
            Insensitivity::dynamicJoules)
        .containsExactly(8.0, 25.0, 2.0, 1.0);
  }

  @Test
  void historyIsTestedOverAllPairsAndInterferenceAgainstItsOwnEntry() {
    Function<Double, Signature> with = joules -> Signature.of(50, 2, joules).withNoise(0, 1);
    Situation afterA = Situation.ALONE.after("a");
    Characterisation one =
        Characterisation.of("x", with.apply(30.0)).with(afterA, with.apply(31.5));
    assertThat(one.history(C).holds()).isTrue();
    assertThat(one.with(Situation.ALONE.after("b"), with.apply(28.5)).history(C).shiftJoules())
        .isEqualTo(3);
    assertThat(one.with(afterA.beside("c", 1), with.apply(33.0)).interference(C).shiftJoules())
        .isEqualTo(1.5);
  }

  @Test
  void aLongPrefixHeatsWhatNoPairWould() {
    Activity kernel =
        load("kernel", 0.1, 600).withSignature(Signature.of(50, 0.1, 60).withNoise(0, 0.2));
    Environment gpu = Environment.of(LEAKY);
    assertThat(gpu.sequence(List.of(kernel, kernel), Context.NULL).violations(C)).isEmpty();
    assertThat(gpu.sequence(Collections.nCopies(100, kernel), Context.NULL).violations(C))
        .singleElement()
        .satisfies(
            violation -> {
              assertThat(violation.history()).isTrue();
              assertThat(violation.mechanism()).isEqualTo("thermal");
              assertThat(violation.composite()).hasSize(100);
            });
  }

  @Test
  void anIdleElementIsTestedOnItsStaticPower() {
    Schedule schedule =
        Schedule.builder()
            .device(Device.of("x", 50))
            .task(Task.of("a", "x", Signature.of(50, 1e-3, 0).withNoise(0, 1)).delayed(1e-3))
            .build();
    assertThat(
            Environment.of(LEAKY)
                .evaluate(schedule, task -> Activity.of(task, Trace.EMPTY), Regime.COLD)
                .violations(C))
        .singleElement()
        .satisfies(
            violation -> {
              assertThat(violation.type()).isEqualTo("idle");
              assertThat(violation.joules())
                  .isCloseTo(50 * (1 - Math.exp(-0.18)) * 1e-3, withinPercentage(0.1));
            });
  }

  private static Schedule randomDag(Random random, double noise) {
    Schedule.Builder builder =
        Schedule.builder().device(Device.of("x", 50)).device(Device.of("y", 50));
    for (int index = 0; index < 8; index++) {
      double seconds = 0.1 + random.nextDouble();
      Signature signature = Signature.of(50, seconds, 300 * random.nextDouble() * seconds);
      Task task =
          Task.of(
                  "t" + index,
                  random.nextBoolean() ? "x" : "y",
                  signature.withNoise(noise * seconds, noise * signature.dynamicJoules()))
              .onStream(random.nextInt(3) == 0 ? "network" : "compute")
              .delayed(random.nextInt(4) == 0 ? 0.2 : 0);
      builder.task(
          index > 0 && random.nextBoolean() ? task.after("t" + random.nextInt(index)) : task);
    }
    return builder.build();
  }

  @Test
  void whereEveryElementIsInsensitiveTheBiasBoundHolds() {
    Random random = new Random(7);
    Environment gpu = Environment.of(LEAKY.with("memory_gb_per_s", 1));
    int reducible = 0;
    for (int trial = 0; trial < 300; trial++) {
      Schedule schedule = randomDag(random, 0.08 * random.nextDouble());
      Function<Task, Activity> traced =
          task ->
              Activity.of(
                  task,
                  Trace.EMPTY.with(Trace.MEMORY_BYTES, 0.52e9 * task.work().totals().seconds()));
      Evaluation real = gpu.evaluate(schedule, traced, Regime.COLD);
      assertThat(real.schedule().energyJoules())
          .isCloseTo(real.energyJoules(), withinPercentage(1e-7));
      assertThat(real.schedule().seconds()).isCloseTo(real.seconds(), withinPercentage(1e-7));
      assertThat(gpu.evaluate(schedule, traced, Regime.NULL).energyJoules())
          .isCloseTo(schedule.energyJoules(), withinPercentage(1e-7));
      if (real.violations(C).isEmpty()) {
        reducible++;
        assertThat(Math.abs(real.energyJoules() - schedule.energyJoules()))
            .isLessThanOrEqualTo(schedule.totals().biasBoundFromAnyContextJoules(C));
      }
    }
    assertThat(reducible).isBetween(10, 290);
  }

  @Test
  void orderMattersInSequenceButNotInParallelOrInGrouping() {
    Environment gpu = Environment.of(LEAKY.with("memory_gb_per_s", 1));
    Random random = new Random(3);
    for (int trial = 0; trial < 50; trial++) {
      List<Activity> abc =
          Stream.of("a", "b", "c")
              .map(
                  name ->
                      load(name, 1 + random.nextDouble(), 600 * random.nextDouble())
                          .withTrace(
                              Trace.EMPTY.with(Trace.MEMORY_BYTES, 1e9 * random.nextDouble())))
              .toList();
      List<Activity> ab = abc.subList(0, 2);
      List<Activity> c = abc.subList(2, 3);
      assertThat(gpu.energyJoules(ab, Regime.COLD))
          .isNotCloseTo(gpu.energyJoules(List.of(ab.get(1), ab.get(0)), Regime.COLD), within(1e-6));
      assertThat(gpu.overlap(List.of(ab, c), Context.NULL).energyJoules())
          .isCloseTo(gpu.overlap(List.of(c, ab), Context.NULL).energyJoules(), within(1e-9));
      for (int cut = 1; cut < 3; cut++) {
        Evaluation head = gpu.sequence(abc.subList(0, cut), Regime.COLD);
        assertThat(
                head.energyJoules()
                    + gpu.sequence(abc.subList(cut, 3), head.exits().get("device0")).energyJoules())
            .isCloseTo(gpu.energyJoules(abc, Regime.COLD), within(1e-9));
      }
    }
  }

  @Test
  void insensitiveElementsCommuteWithinTheirTolerances() {
    Activity a = load("a", 1, 500).withSignature(Signature.of(50, 1, 500).withNoise(0, 2));
    Activity b = load("b", 1, 0).withSignature(Signature.of(50, 1, 10).withNoise(0, 1));
    Evaluation ab = Environment.of(LEAKY).sequence(List.of(a, b), Context.NULL);
    Evaluation ba = Environment.of(LEAKY).sequence(List.of(b, a), Context.NULL);
    assertThat(ab.violations(C)).isEmpty();
    assertThat(ba.violations(C)).isEmpty();
    assertThat(Math.abs(ab.energyJoules() - ba.energyJoules())).isBetween(0.1, 1.96 * (2 + 1));
    assertThat(ab.exits()).isNotEqualTo(ba.exits());
  }

  @Test
  void aDearerElementCanLowerTheTotal() {
    Activity reader = toucher("reader", Trace.EMPTY.reading("x", 50 * MIB));
    Activity cheap = toucher("cheap", Trace.EMPTY);
    Activity dear =
        Activity.of("dear", Signature.of(50, 1, 11), Trace.EMPTY.writing("x", 50 * MIB));
    Environment gpu = Environment.of(CACHING);
    assertThat(gpu.energyJoules(List.of(dear, reader), Regime.COLD))
        .isLessThan(gpu.energyJoules(List.of(cheap, reader), Regime.COLD));
    assertThat(gpu.energyJoules(List.of(dear, reader), Regime.NULL))
        .isGreaterThan(gpu.energyJoules(List.of(cheap, reader), Regime.NULL));
  }

  @Test
  void aCharacterisedPairComposesAtItsContextAndAddsNoBias() {
    Activity writer = toucher("writer", Trace.EMPTY.writing("x", 50 * MIB));
    Activity reader = toucher("reader", Trace.EMPTY.reading("x", 50 * MIB));
    InteractionGraph graph =
        InteractionGraph.of(
            List.of(
                Characterisation.of("reader", reader.signature())
                    .with(
                        Situation.ALONE.after("writer"),
                        Signature.of(50, 0.9, 7).withNoise(0, 0.01))));
    assertThat(graph.nodes()).containsExactly("reader", "writer");
    assertThat(graph.edges().get(0).deviationJoules()).isCloseTo(-8, within(1e-12));
    Environment gpu = Environment.of(CACHING).with(graph);
    for (Regime regime : Regime.values()) {
      // The measurement takes the place of the cache mechanism; it is not added to it.
      Evaluation pair = gpu.sequence(List.of(writer, reader), regime);
      assertThat(pair.energyJoules()).isCloseTo(60 + 52, within(1e-12));
      assertThat(pair.violations(C)).isEmpty();
      assertThat(pair.schedule().totals().biasBoundJoules(C)).isZero();
    }
    Evaluation reversed = gpu.sequence(List.of(reader, writer), Regime.NULL);
    assertThat(reversed.energyJoules()).isEqualTo(120);
    assertThat(reversed.schedule().totals().biasBoundJoules(C))
        .isCloseTo(1.959964 * 0.01, within(1e-8));
  }

  @Test
  void aSignatureHoldsOnlyWithinItsCharacterisedSets() {
    Function<Double, Situation> at =
        celsius -> Situation.ALONE.at(Context.NULL.with(Context.TEMPERATURE_C, celsius));
    Characterisation x =
        Characterisation.of("x", Signature.of(50, 1, 10))
            .with(at.apply(40.0), Signature.of(44, 1, 10))
            .with(at.apply(80.0), Signature.of(56, 1, 10))
            .with(Situation.ALONE.beside("y", 0.5), Signature.of(50, 1.1, 10))
            .with(Situation.ALONE.beside("y", 1), Signature.of(50, 1.3, 10));
    assertThat(x.at(at.apply(50.0)).orElseThrow().signature().staticWatts()).isEqualTo(47);
    assertThat(x.at(at.apply(90.0))).isEmpty();
    assertThat(x.at(Situation.ALONE.beside("y", 0.75)).orElseThrow().signature().seconds())
        .isCloseTo(1.2, within(1e-12));
    assertThat(x.at(Situation.ALONE.beside("y", 0.2))).isEmpty();
    assertThat(x.at(Situation.ALONE.beside("y", 1).beside("z", 1))).isEmpty();
    assertThat(InteractionGraph.of(List.of(x)).edges())
        .singleElement()
        .satisfies(
            edge -> {
              assertThat(edge.directed()).isFalse();
              assertThat(edge.ranges()).containsEntry("overlap", new Interval(0.5, 1));
            });
  }

  @Test
  void aRefinementIsHeldToTheDeviationTestAndToItsBound() {
    // The two elements of σ 5.008992 and 5.015974 J make 260 J with σ 7.088723 J.
    Totals parts =
        Term.sequence(
                Term.leaf("a", Signature.of(50, 2, 30).withNoise(0.1, 0.3)),
                Term.leaf("b", Signature.of(50, 2, 30).withNoise(0.1, 0.4)))
            .totals();
    Function<Double, Deviation> against =
        joules -> Deviation.of(parts, Signature.of(50, 4, joules - 200).withNoise(0, 3), C);
    double threshold = 1.959964 * Math.hypot(7.088723, 3);
    assertThat(against.apply(280.0).thresholdJoules()).isCloseTo(threshold, within(1e-5));
    assertThat(against.apply(280.0).refinementBoundJoules())
        .isCloseTo(threshold + 9.831129, within(1e-5));
    assertThat(against.apply(275.0).triggers()).isFalse();
    assertThat(against.apply(280.0)).matches(Deviation::triggers).matches(Deviation::isConsistent);
    assertThat(against.apply(286.0).isConsistent()).isFalse();
    assertThat(Deviation.of(parts, parts.signature(), C).joules()).isCloseTo(0, within(1e-12));
  }

  /** Two devices of one node, whose power budget makes each depend on the other. */
  private static double acrossDevices(Regime regime, List<Activity> one, List<Activity> other) {
    Schedule.Builder builder = Schedule.builder();
    Map<String, List<Activity>> byDevice = Map.of("one", one, "other", other);
    for (String device : List.of("one", "other")) {
      builder.device(Device.of(device, 50));
      for (Activity each : byDevice.get(device)) {
        builder.task(
            Task.of(device + each.name(), device, Term.leaf(each.name(), each.signature())));
      }
    }
    return Environment.of(LEAKY.with("node_power_w", 500))
        .evaluate(builder.build(), task -> Activity.of(task, Trace.EMPTY), regime)
        .energyJoules();
  }

  @Test
  void devicesCommuteInContext() {
    Random random = new Random(4);
    for (int trial = 0; trial < 20; trial++) {
      List<Activity> a =
          List.of(load("a", 1 + random.nextDouble(), 250 + 100 * random.nextDouble()));
      List<Activity> b =
          List.of(load("b", 1 + random.nextDouble(), 250 + 100 * random.nextDouble()));
      for (Regime regime : List.of(Regime.COLD, Regime.STEADY)) {
        assertThat(acrossDevices(regime, a, b))
            .isCloseTo(acrossDevices(regime, b, a), within(1e-6))
            .isNotCloseTo(acrossDevices(Regime.NULL, a, b), within(1.0));
      }
    }
  }

  @Test
  void sequenceDoesNotDistributeInContext() {
    Activity a = load("a", 1, 100);
    Activity b = load("b", 2, 100);
    Activity c = load("c", 3, 100);
    // The second run of a costs its 100 J. They warm the device by at most 100 J / (100 J/°C),
    // which leaks at most 0.3 W more for the 4 s.
    Environment gpu = Environment.of(LEAKY);
    Context cold = Context.NULL.with(Context.TEMPERATURE_C, 30);
    Evaluation head = gpu.sequence(List.of(a), cold);
    double once =
        head.energyJoules()
            + gpu.overlap(List.of(List.of(b), List.of(c)), head.exits().get("device0"))
                .energyJoules();
    assertThat(gpu.overlap(List.of(List.of(a, b), List.of(a, c)), cold).energyJoules() - once)
        .isStrictlyBetween(100.01, 100 + 0.3 * 4);
    assertThat(
            acrossDevices(Regime.COLD, List.of(a, b), List.of(a, c))
                - acrossDevices(Regime.COLD, List.of(a, b), List.of(load("wait", 1, 0), c)))
        .isStrictlyBetween(100.01, 100 + 0.3 * 4);
  }
}
