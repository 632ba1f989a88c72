package io.joulegraph.cost.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Holds the propagated moments against a plain simulation that shares no code with them. */
class RandomDagTest {
  private static final int RUNS = 10_000;

  /** Tasks are numbered so that each waits only for earlier ones. */
  private record Job(
      int device,
      int stream,
      int[] after,
      double delay,
      double seconds,
      double timeSd,
      double joules) {}

  /** Busy devices draw 60 W. Every duration has the same correlation with every other. */
  private record Case(int devices, double idleWatts, double correlation, List<Job> jobs) {}

  private static Case randomCase(int seed) {
    Random random = new Random(seed * 7919L);
    int devices = 1 + random.nextInt(seed % 5 == 0 ? 64 : 8);
    int streams = 1 + random.nextInt(3);
    boolean ties = seed % 2 == 0;
    int count = seed % 7 == 3 ? 5 + random.nextInt(30) : 5 + random.nextInt(196);
    int edges = 1 + random.nextInt(4);
    List<Job> jobs = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int[] after =
          i == 0
              ? new int[0]
              : random.ints(random.nextInt(edges), Math.max(0, i - 30), i).toArray();
      double seconds = ties ? 1 : 0.2 + 2 * random.nextDouble();
      jobs.add(
          new Job(
              random.nextInt(devices),
              random.nextInt(streams),
              after,
              ties || random.nextInt(10) > 0 ? 0 : 0.3,
              seconds,
              0.05 * seconds * (ties ? 1 : random.nextDouble()),
              100 * random.nextDouble()));
    }
    return new Case(devices, seed % 3 == 0 ? 20 : 60, seed % 7 == 3 ? 0.4 : 0, jobs);
  }

  private static Schedule schedule(Case dag) {
    Schedule.Builder builder = Schedule.builder();
    for (int i = 0; i < dag.devices; i++) {
      builder.device(Device.of("d" + i, dag.idleWatts));
    }
    for (int i = 0; i < dag.jobs.size(); i++) {
      Job job = dag.jobs.get(i);
      builder.task(
          new Task(
              "t" + i,
              "d" + job.device,
              Term.leaf(
                  "t" + i,
                  Signature.of(60, job.seconds, job.joules)
                      .withNoise(job.timeSd, 0.01 * job.joules)),
              "s" + job.stream,
              Arrays.stream(job.after).mapToObj(each -> "t" + each).toList(),
              job.delay,
              ""));
      for (int j = 0; j < i && dag.correlation > 0; j++) {
        builder.covariance(
            new Covariance(
                "t" + i, "t" + j, dag.correlation * job.timeSd * dag.jobs.get(j).timeSd, 0));
      }
    }
    return builder.build();
  }

  private static double simulate(Case dag, SplittableRandom random) {
    int count = dag.jobs.size();
    double[] starts = new double[count];
    double[] ends = new double[count];
    double[] free = new double[dag.devices * 3];
    double common = Math.sqrt(dag.correlation) * random.nextGaussian();
    double makespan = 0;
    double joules = 0;
    for (int i = 0; i < count; i++) {
      Job job = dag.jobs.get(i);
      double start = free[3 * job.device + job.stream];
      for (int earlier : job.after) {
        start = Math.max(start, ends[earlier]);
      }
      starts[i] = start + job.delay;
      ends[i] =
          starts[i]
              + job.seconds
              + job.timeSd * (common + Math.sqrt(1 - dag.correlation) * random.nextGaussian());
      free[3 * job.device + job.stream] = ends[i];
      makespan = Math.max(makespan, ends[i]);
      joules += job.joules * (1 + 0.01 * random.nextGaussian());
    }
    if (dag.idleWatts < 60) {
      // Setting the devices' timelines end to end makes their busy time one union of intervals.
      for (int i = 0; i < count; i++) {
        starts[i] += dag.jobs.get(i).device * makespan;
        ends[i] += dag.jobs.get(i).device * makespan;
      }
      Arrays.sort(starts);
      Arrays.sort(ends);
      for (int i = 0; i < count; i++) {
        joules += (60 - dag.idleWatts) * (ends[i] - Math.max(starts[i], i == 0 ? 0 : ends[i - 1]));
      }
    }
    return joules + dag.devices * dag.idleWatts * makespan;
  }

  @Test
  void momentsMatchSampling() {
    double worstDeviation = 0;
    double worstMean = 0;
    int cases = Integer.getInteger("joulegraph.dags", 42);
    for (int seed = 0; seed < cases; seed++) {
      Case dag = randomCase(seed);
      SplittableRandom random = new SplittableRandom(seed);
      double[] runs = new double[RUNS];
      Arrays.setAll(runs, run -> simulate(dag, random));
      double mean = Arrays.stream(runs).average().orElseThrow();
      double deviation =
          Math.sqrt(Arrays.stream(runs).map(x -> (x - mean) * (x - mean)).sum() / (RUNS - 1));
      Totals totals = schedule(dag).totals();
      worstDeviation = Math.max(worstDeviation, Math.abs(totals.noiseSdJoules() / deviation - 1));
      worstMean = Math.max(worstMean, Math.abs(totals.expectedEnergyJoules() / mean - 1));
    }
    System.out.printf(
        Locale.ROOT,
        "Worst of %d DAGs: deviation %.2f%%, expected energy %.3f%%%n",
        cases,
        100 * worstDeviation,
        100 * worstMean);
    assertThat(worstDeviation).isLessThan(0.10);
    assertThat(worstMean).isLessThan(0.005);
  }

  @Test
  void everyInstantOfEveryDeviceBelongsToExactlyOneThing() {
    for (int seed = 0; seed < 100; seed++) {
      Schedule schedule = schedule(randomCase(seed));
      Term term = schedule.term();
      for (Term timeline :
          term instanceof Term.AcrossDevices across ? across.parts() : List.of(term)) {
        assertThat(timeline.totals().seconds())
            .isCloseTo(schedule.seconds(), withinPercentage(1e-8));
      }
      double attributed =
          schedule.executions().stream().mapToDouble(Execution::energyJoules).sum()
              + schedule.idleJoulesByDevice().values().stream().mapToDouble(joules -> joules).sum();
      assertThat(attributed).isCloseTo(term.totals().energyJoules(), withinPercentage(1e-8));
    }
  }
}
