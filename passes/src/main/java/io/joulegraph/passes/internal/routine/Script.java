package io.joulegraph.passes.internal.routine;

import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Instruction.Run;
import java.util.ArrayList;
import java.util.List;

/**
 * Collects a pass over one nano-batch and weaves it for all of them. They take turns from one
 * collective to the next, so that each one's collective runs beside the next one's kernels.
 */
final class Script {
  private static final Instruction DRAIN = new Instruction.Drain();

  private final boolean overlap;
  private final List<List<Instruction>> turns = new ArrayList<>();
  private final List<Run> collectives = new ArrayList<>();
  private final List<Instruction> woven = new ArrayList<>();
  private List<Run> pending = List.of();
  private long operators;

  Script(Plan.Communication communication) {
    overlap = communication.overlap();
    for (int turn = 0; turn < communication.nanoBatches(); turn++) {
      turns.add(new ArrayList<>());
    }
  }

  void run(Run run) {
    weaveIfWaiting();
    turns.forEach(turn -> turn.add(run));
  }

  /** Counts operators of one nano-batch that an eager host would dispatch. */
  void dispatch(long count) {
    operators = Math.addExact(operators, Math.multiplyExact(count, turns.size()));
  }

  /** A collective that the nano-batch's next kernel needs. */
  void exchange(Run run) {
    collectives.add(run);
    dispatch(run.count());
  }

  /**
   * Waits for the weights that were fetched ahead, before any nano-batch goes on, and fetches the
   * next.
   */
  void fetch(List<Run> runs) {
    weaveIfWaiting();
    turns.get(0).add(DRAIN);
    beside(turns.get(0), runs);
  }

  /** Starts collectives once every nano-batch has come this far. */
  void send(List<Run> runs) {
    beside(turns.get(turns.size() - 1), runs);
  }

  void ready(List<Run> runs) {
    turns.get(turns.size() - 1).add(new Instruction.Ready(runs));
  }

  Routine finish(boolean eager) {
    weave();
    woven.addAll(pending);
    return new Routine(woven, eager ? operators : 0);
  }

  private void beside(List<Instruction> turn, List<Run> runs) {
    if (overlap && !runs.isEmpty()) {
      turn.add(new Instruction.Launch(runs, false));
    } else {
      turn.addAll(runs);
    }
  }

  private void weaveIfWaiting() {
    if (!collectives.isEmpty()) {
      weave();
    }
  }

  private void weave() {
    for (List<Instruction> turn : turns) {
      if (overlap && turns.size() > 1 && !pending.isEmpty()) {
        woven.add(new Instruction.Launch(pending, true));
        woven.addAll(turn);
        woven.add(DRAIN);
      } else {
        woven.addAll(pending);
        woven.addAll(turn);
      }
      pending = List.copyOf(collectives);
      turn.clear();
    }
    collectives.clear();
  }
}
