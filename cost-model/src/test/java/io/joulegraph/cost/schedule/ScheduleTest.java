package io.joulegraph.cost.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.testing.ReferenceData;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ScheduleTest {
  private static final Confidence CONFIDENCE = Confidence.DEFAULT;

  private static Schedule.Builder twoDevices(double secondWatts) {
    return Schedule.builder().device(Device.of("a", 50)).device(Device.of("b", secondWatts));
  }

  private static Signature noisy(double watts, double seconds, double timeSd, double dynamicSd) {
    return Signature.of(watts, seconds, 30).withNoise(timeSd, dynamicSd);
  }

  @Test
  void thePipelineGivesThePapersTerm() {
    Schedule schedule =
        TaskFile.read(ReferenceData.repository("fixtures/tasks/1f1b.yaml")).schedule();
    assertThat(schedule.term().formula())
        .isEqualTo(
            "gpu0 [F1.0 ; F2.0 ; idle(2 s) ; B1.0 ; idle(1 s) ; (B2.0 | (idle(1 s) ; AR.0))]"
                + " || gpu1 [idle(1 s) ; F1.1 ; B1.1 ; F2.1 ; (B2.1 | (idle(1 s) ; AR.1)) ; idle(2 s)]");
    assertThat(schedule.seconds()).isEqualTo(9);
    assertThat(schedule.totals().energyJoules()).isEqualTo(900 + 1200 + 40);
    assertThat(schedule.idleJoulesByDevice()).isEqualTo(Map.of("gpu0", 150.0, "gpu1", 150.0));
    // B2 has one second of static power to itself, and shares the other.
    assertThat(schedule.executions().subList(3, 5))
        .extracting(Execution::energyJoules)
        .containsExactly(200.0 + 50 + 25, 20.0 + 25);
    assertThat(schedule.totals().peakPowerWattsByDevice())
        .isEqualTo(Map.of("gpu0", 170.0, "gpu1", 170.0));
    // The second all-reduce runs while the first device idles, so the peaks never meet.
    assertThat(schedule.totals().peakPowerWatts()).isEqualTo(300);

    Schedule.Builder plain = Schedule.builder();
    schedule.devices().forEach(plain::device);
    schedule.executions().stream()
        .map(Execution::task)
        .filter(task -> !task.name().startsWith("AR"))
        .forEach(plain::task);
    assertThat(plain.build().totals().energyJoules()).isEqualTo(2100);
    assertThat(plain.build().term().formula())
        .contains("[idle(1 s) ; F1.1 ; B1.1 ; F2.1 ; B2.1 ; idle(2 s)]");
  }

  @Test
  void aSharedAncestorKeepsItsWholeJitter() {
    Schedule fork =
        twoDevices(50)
            .task(Task.of("chain", "a", noisy(50, 1, 0.1, 0)))
            .task(Task.of("left", "a", noisy(50, 1, 0, 0)))
            .task(Task.of("right", "b", noisy(50, 1, 0, 0)).after("chain"))
            .build();
    assertThat(fork.totals().noiseSdSeconds()).isCloseTo(0.1, within(1e-12));
    assertThat(fork.totals().expectedSeconds()).isCloseTo(2, within(1e-9));
  }

  @Test
  void twoDevicesFollowThePapersVarianceAndBias() {
    Task first = Task.of("x", "a", noisy(50, 2, 0.1, 0.3));
    Totals equal =
        twoDevices(60).task(first).task(Task.of("y", "b", noisy(60, 2, 0.1, 0.4))).build().totals();
    assertThat(equal.noiseSdJoules()).isCloseTo(9.095851, within(1e-6));
    Totals padded =
        twoDevices(60).task(first).task(Task.of("y", "b", noisy(60, 3, 0.2, 0.4))).build().totals();
    assertThat(padded.biasBoundFromAnyContextJoules(CONFIDENCE))
        .isCloseTo(149.747327, within(1e-6));
  }

  @Test
  void statedCovariancesAdd() {
    Schedule.Builder chain =
        Schedule.builder()
            .device(Device.of("a", 50))
            .task(Task.of("x", "a", noisy(50, 2, 0.1, 0.3)))
            .task(Task.of("y", "a", noisy(50, 2, 0.1, 0.4)));
    assertThat(chain.build().totals().biasBoundJoules(CONFIDENCE))
        .isCloseTo(9.831129, within(1e-6));
    Schedule tied = chain.covariance(new Covariance("x", "y", 0.005, -0.1)).build();
    double deviation = Math.sqrt(2500 * (0.01 + 0.01 + 2 * 0.005) + 0.09 + 0.16 - 2 * 0.1);
    assertThat(tied.totals().noiseSdJoules()).isCloseTo(deviation, within(1e-9));
    assertThat(tied.sample(20_000, 1).sdJoules()).isCloseTo(deviation, withinPercentage(2));
  }

  @Test
  void covariancesMustBePossibleTogether() {
    Schedule.Builder builder = Schedule.builder().device(Device.of("a", 50));
    List.of("x", "y", "z").forEach(name -> builder.task(Task.of(name, "a", noisy(50, 2, 1, 0))));
    builder
        .covariance(new Covariance("x", "y", 0.9, 0))
        .covariance(new Covariance("y", "z", 0.9, 0));
    assertThatThrownBy(builder::build).hasMessageContaining("cannot all hold");
  }

  @Test
  void replicasOfACompositeTaskWaitForTheSlowest() {
    Term work = Term.leaf("kernel", noisy(50, 0.5, 0.05, 0)).repeat(4);
    Schedule schedule =
        Schedule.builder()
            .device(Device.of("a", 50).withReplicas(1000))
            .task(Task.of("x", "a", work))
            .build();
    assertThat(schedule.totals().energyJoules()).isEqualTo(1000 * (100 + 120));
    // Tabulated: the greatest of 1,000 standard normals has mean 3.24144.
    assertThat(schedule.totals().expectedSeconds()).isCloseTo(2.324144, within(1e-6));
    assertThat(schedule.sample(4000, 1).meanJoules())
        .isCloseTo(1000 * (50 * 2.324144 + 120), withinPercentage(0.1));
    assertThat(schedule.term().formula()).isEqualTo("a x1000 [x]\nwhere x = 4 * kernel");
  }

  @Test
  void modelErrorOfTheCriticalPathIsPaidByEveryDevice() {
    Signature erring =
        Signature.of(50, 2, 30).withModelError(List.of(new Sensitivity("f", 1, 0.1, 3)));
    Totals totals = twoDevices(60).task(Task.of("x", "a", erring)).build().totals();
    assertThat(totals.modelSdJoules()).isCloseTo(1 * 2 + 110 * 0.1 + 3, within(1e-9));
  }

  @Test
  void aChangeOfOperatingPointCostsATransitionThatWaitingCanHide() {
    Signature second = Signature.of(50, 1, 0);
    Schedule schedule =
        twoDevices(50)
            .transition("a", Signature.of(50, 0.5, 4))
            .task(Task.of("w", "a", second).at("high"))
            .task(Task.of("x", "a", second).at("high"))
            .task(Task.of("y", "a", second).at("low"))
            .task(Task.of("long", "b", Signature.of(50, 5, 0)))
            .task(Task.of("z", "a", second).at("high").onStream("other").after("long"))
            .build();
    assertThat(schedule.term().formula())
        .startsWith("a [w ; x ; transition ; y ; transition ; idle(1 s) ; z]");
    assertThat(schedule.transitions())
        .extracting(Execution::energyJoules)
        .containsExactly(29.0, 29.0);
    assertThat(schedule.totals().energyJoules()).isEqualTo(100 * 6 + 8);
    assertThat(schedule.withWork(each -> each.task().work()).totals().energyJoules())
        .isEqualTo(608);
  }

  @Test
  void oneDeviceHasOnePointAndOneStaticPower() {
    Task first = Task.of("x", "a", Signature.of(50, 1, 0)).at("high");
    assertThatThrownBy(
            () ->
                twoDevices(50)
                    .task(first)
                    .task(Task.of("y", "a", Signature.of(70, 1, 0)).onStream("s"))
                    .build())
        .hasMessageContaining("one static power");
    assertThatThrownBy(
            () ->
                twoDevices(50)
                    .task(first)
                    .task(Task.of("y", "a", Signature.of(50, 1, 0)).onStream("s").at("low"))
                    .build())
        .hasMessageContaining("operating points");
  }

  @Test
  void tasksCanBeGivenOtherWorkByWhenTheyRun() {
    Signature cold = noisy(50, 2, 0.1, 0.3);
    Schedule warm =
        Schedule.builder()
            .device(Device.of("a", 50))
            .task(Task.of("x", "a", cold))
            .task(Task.of("y", "a", cold))
            .build()
            .withWork(
                each ->
                    new Term.Leaf(
                        "e", each.startSeconds() > 0 ? noisy(55, 3, 0.1, 0.3) : cold, true));
    assertThat(warm.totals().energyJoules()).isEqualTo(130 + 195);
    assertThat(warm.totals().biasBoundFromAnyContextJoules(CONFIDENCE)).isZero();
  }

  @Test
  void thousandsOfStreamsStillHaveTheRightMaximum() {
    Schedule.Builder wide = Schedule.builder().device(Device.of("a", 50));
    for (int i = 0; i < 2000; i++) {
      wide.task(Task.of("t" + i, "a", noisy(50, 2, i < 1000 ? 0.1 : 0, 0)).onStream("s" + i));
    }
    assertThat(wide.build().totals().expectedSeconds()).isCloseTo(2.324144, within(0.004));
  }

  @Test
  void aLongChainOfCloseRacesMatchesASimulation() {
    // Each of three devices waits for its own last task and its neighbour's: 12,000 tasks.
    int rounds = 4000;
    Schedule.Builder builder = Schedule.builder();
    for (int device = 0; device < 3; device++) {
      builder.device(Device.of("d" + device, 1));
      for (int round = 0; round < rounds; round++) {
        Task task =
            Task.of(device + "/" + round, "d" + device, Signature.of(1, 1, 0).withNoise(0.03, 0));
        builder.task(round == 0 ? task : task.after((device + 1) % 3 + "/" + (round - 1)));
      }
    }
    int runs = 600;
    SplittableRandom random = new SplittableRandom(7);
    double sum = 0;
    double squares = 0;
    for (int run = 0; run < runs; run++) {
      double[] ends = new double[3];
      for (int round = 0; round < rounds; round++) {
        double[] last = ends.clone();
        Arrays.setAll(
            ends, i -> Math.max(last[i], last[(i + 1) % 3]) + random.nextGaussian(1, 0.03));
      }
      double joules = 3 * Arrays.stream(ends).max().orElseThrow();
      sum += joules;
      squares += joules * joules;
    }
    double mean = sum / runs;
    double sd = Math.sqrt(squares / runs - mean * mean);
    Totals totals = builder.build().totals();
    assertThat(totals.noiseSdJoules()).isCloseTo(sd, within(0.1 * sd));
    assertThat(totals.expectedEnergyJoules()).isCloseTo(mean, within(0.2 * sd));
  }
}
