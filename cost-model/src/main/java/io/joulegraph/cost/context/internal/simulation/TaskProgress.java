package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Mechanism.Effect;
import io.joulegraph.cost.context.Trace;
import java.util.Arrays;

/** One task during a simulation: how far it is, and what the mechanisms have done to it. */
final class TaskProgress {
  final int index;
  final SimulatedTask task;

  /** Each mechanism's effect through the entry context. */
  final Effect[] effects;

  /** What each mechanism has added so far to static energy, and to time through co-runners. */
  final double[] leakedJoules;

  final double[] lostSeconds;

  /** The activity with its signature at its entry context, before any leakage. */
  Activity entered;

  Context entry = Context.NULL;
  Context exit = Context.NULL;
  Trace measuredHere;
  int waitingFor;
  double readySeconds;
  double startSeconds;
  double endSeconds;
  double workLeftSeconds;
  double pace = 1;

  /** The mechanism that sets its pace. */
  int slowedBy;

  /** The device's static energy while it ran, and its equal share of that. */
  double staticJoules;

  double ownStaticJoules;

  TaskProgress(int index, SimulatedTask task, int mechanisms) {
    this.index = index;
    this.task = task;
    effects = new Effect[mechanisms];
    Arrays.fill(effects, Effect.NONE);
    leakedJoules = new double[mechanisms];
    lostSeconds = new double[mechanisms];
    entered = task.activity();
    measuredHere = task.activity().trace();
    waitingFor = task.before().size();
    readySeconds = task.delaySeconds();
  }

  /** Applies the effects of the entry context. */
  void enter(double now) {
    Signature alone = task.activity().signature();
    double watts = alone.staticWatts();
    double seconds = alone.seconds();
    double joules = alone.dynamicJoules();
    for (Effect effect : effects) {
      watts += effect.staticWatts();
      seconds += effect.seconds();
      joules += effect.dynamicJoules();
    }
    entered =
        entered.withSignature(
            Signature.of(Math.max(0, watts), Math.max(0, seconds), Math.max(0, joules)));
    startSeconds = now;
    workLeftSeconds = entered.signature().seconds();
  }

  double seconds() {
    double seconds = entered.signature().seconds();
    for (double lost : lostSeconds) {
      seconds += lost;
    }
    return seconds;
  }

  double staticWatts() {
    return seconds() > 0 && staticJoules > 0
        ? staticJoules / seconds()
        : entered.signature().staticWatts();
  }
}
