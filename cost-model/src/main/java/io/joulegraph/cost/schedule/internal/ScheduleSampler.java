package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.calculus.internal.NoiseMoments;
import io.joulegraph.cost.calculus.internal.SortedSamples;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** Simulates runs of a schedule. A composite task is drawn whole, as a Gaussian. */
public final class ScheduleSampler {
  /** Enough for a standard deviation within about 1%. */
  private static final int MOST_RUNS = 8000;

  /** Enough for one within about 5%. */
  private static final int FEWEST_RUNS = 250;

  private static final int DRAW_BUDGET = 4_000_000;

  /** So many runs may pass the budget, up to a larger one. */
  private static final int USUAL_RUNS = 1000;

  private static final int LARGER_BUDGET = 10_000_000;

  private final TimingNetwork network;
  private final TaskTimes timing;
  private final double nominalJoules;
  private final OverlapCorrection overlapCorrection;
  private final double[] starts;
  private final double[] ends;

  /** The deviation of all the energy that the durations do not explain. */
  private final double unexplainedSd;

  public ScheduleSampler(EnergyLedger ledger) {
    this(new TimingNetwork(ledger));
  }

  ScheduleSampler(TimingNetwork network) {
    this.network = network;
    timing = network.ledger.timing;
    nominalJoules = network.ledger.energyJoules();
    overlapCorrection = new OverlapCorrection(network);
    starts = new double[network.nodes.size()];
    ends = new double[network.nodes.size()];
    double variance =
        network.nodes.stream().mapToDouble(node -> node.noise().unexplainedVariance()).sum();
    unexplainedSd = Math.sqrt(Math.max(0, variance + network.ledger.covariances.dynamicVariance));
  }

  public Samples sample(int count, long seed) {
    return new SortedSamples(count, seed, this::draw);
  }

  private SortedSamples.Run draw(Random random) {
    double[] factorDraws = timing.evaluator.factors().draw(random);
    double joules =
        run(factorDraws, random)
            + network.directError.at(factorDraws)
            + unexplainedSd * random.nextGaussian();
    return new SortedSamples.Run(nominalJoules + joules, ends[ends.length - 1]);
  }

  /** The moments of noise alone, from a fixed seed. */
  NoiseMoments noise() {
    int least = Math.max(FEWEST_RUNS, Math.min(USUAL_RUNS, LARGER_BUDGET / ends.length));
    int runs = Math.max(least, Math.min(MOST_RUNS, DRAW_BUDGET / ends.length));
    Random random = new Random(1);
    double[] exact = new double[timing.evaluator.factors().count()];
    double seconds = 0;
    double joules = 0;
    double secondsSquared = 0;
    double joulesSquared = 0;
    double product = 0;
    for (int i = 0; i < runs; i++) {
      double energy = run(exact, random);
      double time = ends[ends.length - 1] - timing.seconds();
      seconds += time / runs;
      joules += energy / runs;
      secondsSquared += time * time / runs;
      joulesSquared += energy * energy / runs;
      product += time * energy / runs;
    }
    double timeVariance = Math.max(0, secondsSquared - seconds * seconds);
    double variance = Math.max(0, joulesSquared - joules * joules) + unexplainedSd * unexplainedSd;
    return new NoiseMoments(seconds, joules, timeVariance, variance, product - seconds * joules);
  }

  /** Times one run into {@link #ends}, and returns the energy that its durations add. */
  private double run(double[] factorDraws, Random random) {
    Map<Integer, double[]> correlated = network.ledger.covariances.timeLoadings;
    double[] normals = new double[correlated.size()];
    Arrays.setAll(normals, i -> random.nextGaussian());
    double joules = 0;
    for (int i = 0; i < ends.length; i++) {
      TimingNetwork.Node node = network.nodes.get(i);
      double start = 0;
      for (int earlier : node.before()) {
        start = Math.max(start, ends[earlier]);
      }
      start += node.delay();
      starts[i] = start;
      double[] loadings = normals.length == 0 ? null : correlated.get(node.task());
      double jitter = node.task() < 0 ? 0 : jitter(node, loadings, normals, random);
      ends[i] =
          start
              + Math.max(
                  0, node.cost().seconds() + jitter + node.cost().timeError().at(factorDraws));
      joules +=
          node.noise().explainedJoules(jitter)
              + node.startWatts() * (start - node.start())
              + node.endWatts() * (ends[i] - node.end());
    }
    return joules + overlapCorrection.correctionJoules(starts, ends);
  }

  private double jitter(
      TimingNetwork.Node node, double @Nullable [] loadings, double[] normals, Random random) {
    if (loadings == null) {
      return timing
          .replicaCost[node.task()]
          .noise()
          .drawSeconds(timing.device(node.task()).replicas(), random);
    }
    double jitter = node.noise().extraSeconds();
    for (int i = 0; i < loadings.length; i++) {
      jitter += loadings[i] * normals[i];
    }
    return jitter;
  }
}
