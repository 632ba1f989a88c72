package io.joulegraph.cost.internal.tradeoff;

/** The best schedule for one deadline when a task may mix its ways. */
final class Relaxed {
  final double deadline;
  final double[] seconds;

  /** What a second less of each task is worth. */
  final double[] watts;

  /** The same for each wait of the menu. */
  final double[] waitWatts;

  /** The same for the makespan, idle draw included. */
  double totalWatts;

  /** With the prices, the energy that no choice can go below at a makespan of zero. */
  double interceptJoules;

  Relaxed(double deadline, Menu menu) {
    this.deadline = deadline;
    seconds = new double[menu.size];
    watts = new double[menu.size];
    waitWatts = new double[menu.firstWait[menu.size]];
  }

  /** By weak duality, no choice that takes at most that time takes less energy. */
  double boundJoules(double makespan, double idleWatts) {
    return interceptJoules - (totalWatts - idleWatts) * makespan;
  }
}
