package io.joulegraph.cost.context.internal.simulation;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Mechanism.Effect;
import io.joulegraph.cost.context.Trace;
import java.util.Arrays;

/** One job's course through a simulation. */
final class TaskState {
  final int index;
  final SimulatedTask job;

  /** By mechanism. Static power and slowdowns in company join it when the job ends. */
  final Effect[] effects;

  /** What each mechanism has added so far to static energy, and to time through company. */
  final double[] leakedJoules;

  final double[] lostSeconds;

  /** The job with its signature at its entry context, before any leakage. */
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

  TaskState(int index, SimulatedTask job, int mechanisms) {
    this.index = index;
    this.job = job;
    effects = new Effect[mechanisms];
    Arrays.fill(effects, Effect.NONE);
    leakedJoules = new double[mechanisms];
    lostSeconds = new double[mechanisms];
    entered = job.activity();
    measuredHere = job.activity().trace();
    waitingFor = job.before().size();
    readySeconds = job.delaySeconds();
  }

  /** Applies the effects of the entry context. */
  void enter(double now) {
    Signature alone = job.activity().signature();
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
