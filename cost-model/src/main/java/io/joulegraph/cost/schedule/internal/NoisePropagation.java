package io.joulegraph.cost.schedule.internal;

import io.joulegraph.cost.calculus.internal.GaussianMax;
import io.joulegraph.cost.calculus.internal.NoiseMoments;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Carries noise through a network, as statistical timing analysis does. It keeps the covariances of
 * the energy and of just those instants that something still waits for, each in a slot of a matrix.
 */
final class NoisePropagation {
  /** A matrix wider than this costs more than sampling does. */
  private static final int WIDEST = 1500;

  /**
   * A race is a maximum of two close times, and it makes the instants after it less Gaussian. When
   * races have made more than this share of the makespan's variance, the schedule is sampled
   * instead.
   */
  private static final double MOST_FROM_RACES = 0.1;

  /** Noise whose variance is below this share of the model error's is not worth sampling. */
  private static final double NEGLIGIBLE = 0.01;

  private static final int ENERGY = 0;
  private static final int FIRST_NORMAL = 1;

  private final TimingNetwork network;
  private final int[] slots;
  private final double[][] covariance;
  private final double[] mean;

  /** The part of each slot's variance that arose in maxima, to a first approximation. */
  private final double[] fromRaces;

  private int races;

  private NoisePropagation(TimingNetwork network, int[] slots, int width) {
    this.network = network;
    this.slots = slots;
    covariance = new double[width][width];
    mean = new double[width];
    fromRaces = new double[width];
  }

  static NoiseMoments noise(TimingNetwork network, double modelVariance) {
    int[] slots = new int[network.nodes.size()];
    int width = allocate(network, slots);
    if (width > WIDEST) {
      return new ScheduleSampler(network).noise();
    }
    NoisePropagation propagation = new NoisePropagation(network, slots, width);
    NoiseMoments noise = propagation.run();
    if (noise.timeVariance() == 0 || noise.energyVariance() < NEGLIGIBLE * modelVariance) {
      return noise;
    }
    boolean skewed =
        propagation.races > 1
            && propagation.fromRaces[slots[slots.length - 1]]
                > MOST_FROM_RACES * noise.timeVariance();
    return skewed || new OverlapCorrection(network).matters()
        ? new ScheduleSampler(network).noise()
        : noise;
  }

  private static int allocate(TimingNetwork network, int[] slots) {
    int[] lastUse = network.lastUses();
    int width = FIRST_NORMAL + network.ledger.covariances.timeLoadings.size();
    Deque<Integer> free = new ArrayDeque<>();
    for (int i = 0; i < slots.length; i++) {
      slots[i] = free.isEmpty() ? width++ : free.pop();
      for (int earlier : network.nodes.get(i).before()) {
        if (lastUse[earlier] == i) {
          free.push(slots[earlier]);
        }
      }
      if (lastUse[i] == i) {
        free.push(slots[i]);
      }
    }
    return width;
  }

  private NoiseMoments run() {
    CovarianceLoadings stated = network.ledger.covariances;
    for (int i = 0; i < stated.timeLoadings.size(); i++) {
      covariance[FIRST_NORMAL + i][FIRST_NORMAL + i] = 1;
    }
    double extraJoules = 0;
    for (int i = 0; i < slots.length; i++) {
      TimingNetwork.Node node = network.nodes.get(i);
      int slot = slots[i];
      start(node, slot);
      blend(ENERGY, 1, slot, node.startWatts());
      extraJoules += node.startWatts() * (mean[slot] - node.start());
      finish(node, slot, stated.timeLoadings.get(node.task()));
      blend(ENERGY, 1, slot, node.endWatts());
      extraJoules += node.endWatts() * (mean[slot] - node.end()) + node.noise().extraJoules();
    }
    int end = slots[slots.length - 1];
    return new NoiseMoments(
        mean[end] - network.ledger.timing.seconds(),
        extraJoules,
        Math.max(0, covariance[end][end]),
        Math.max(0, covariance[ENERGY][ENERGY] + stated.dynamicVariance),
        covariance[ENERGY][end]);
  }

  private void start(TimingNetwork.Node node, int slot) {
    int[] before = node.before();
    int first = before.length == 0 ? slot : slots[before[0]];
    blend(slot, 0, first, before.length == 0 ? 0 : 1);
    mean[slot] = before.length == 0 ? 0 : mean[first];
    fromRaces[slot] = before.length == 0 ? 0 : fromRaces[first];
    for (int i = 1; i < before.length; i++) {
      int other = slots[before[i]];
      GaussianMax maximum =
          GaussianMax.of(
              mean[slot] - mean[other],
              covariance[slot][slot] + covariance[other][other] - 2 * covariance[slot][other]);
      double share = maximum.firstShare();
      blend(slot, share, other, 1 - share);
      covariance[slot][slot] += maximum.extraVariance();
      mean[slot] = Math.max(mean[slot], mean[other]) + maximum.extraMean();
      fromRaces[slot] =
          share * fromRaces[slot] + (1 - share) * fromRaces[other] + maximum.extraVariance();
      races += maximum.extraVariance() > 0 ? 1 : 0;
    }
    mean[slot] += node.delay();
  }

  private void finish(TimingNetwork.Node node, int slot, double @Nullable [] loadings) {
    NoiseMoments noise = node.noise();
    mean[slot] += node.cost().seconds() + noise.extraSeconds();
    if (loadings == null) {
      covariance[slot][slot] += noise.timeVariance();
      covariance[slot][ENERGY] += noise.covariance();
      covariance[ENERGY][slot] += noise.covariance();
      covariance[ENERGY][ENERGY] += noise.energyVariance();
      return;
    }
    for (int i = 0; i < loadings.length; i++) {
      blend(slot, 1, FIRST_NORMAL + i, loadings[i]);
      blend(ENERGY, 1, FIRST_NORMAL + i, noise.joulesPerSecond() * loadings[i]);
    }
    covariance[ENERGY][ENERGY] += noise.unexplainedVariance();
  }

  /** Replaces the variable in {@code slot} with a weighted sum of itself and another. */
  private void blend(int slot, double keep, int other, double take) {
    if (keep == 1 && take == 0) {
      return;
    }
    double[] row = covariance[slot];
    double[] otherRow = covariance[other];
    double variance =
        keep * keep * row[slot] + 2 * keep * take * row[other] + take * take * otherRow[other];
    for (int i = 0; i < row.length; i++) {
      row[i] = keep * row[i] + take * otherRow[i];
    }
    row[slot] = variance;
    for (int i = 0; i < row.length; i++) {
      covariance[i][slot] = row[i];
    }
  }
}
