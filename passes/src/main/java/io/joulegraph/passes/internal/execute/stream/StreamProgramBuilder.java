package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.ArrayList;
import java.util.List;

/**
 * Takes the kernels and collectives of one nano-batch, and interleaves them for all nano-batches.
 * These take turns from one collective to the next, so that each one's collective overlaps the next
 * one's kernels.
 */
final class StreamProgramBuilder {
  private static final Instruction DRAIN = new Instruction.Drain();

  private final boolean overlap;

  /** What each nano-batch has run since the last collective. */
  private final List<List<Instruction>> segments = new ArrayList<>();

  private final List<Run> collectives = new ArrayList<>();
  private final List<Instruction> interleaved = new ArrayList<>();
  private List<Run> pending = List.of();
  private long operators;

  StreamProgramBuilder(Plan.Communication communication) {
    overlap = communication.overlap();
    for (int nanoBatch = 0; nanoBatch < communication.nanoBatches(); nanoBatch++) {
      segments.add(new ArrayList<>());
    }
  }

  void run(Run run) {
    interleaveIfBlocked();
    for (List<Instruction> segment : segments) {
      segment.add(run);
    }
  }

  /** Counts operators of one nano-batch that an eager host would dispatch. */
  void dispatch(long count) {
    operators = Math.addExact(operators, Math.multiplyExact(count, segments.size()));
  }

  /** A collective that the nano-batch's next kernel needs. */
  void exchange(Run run) {
    collectives.add(run);
    dispatch(run.count());
  }

  /** Waits for the prefetched weights before any nano-batch goes on, and prefetches the next. */
  void fetch(List<Run> runs) {
    interleaveIfBlocked();
    segments.get(0).add(DRAIN);
    launch(segments.get(0), runs);
  }

  /** Starts collectives once every nano-batch has come this far. */
  void send(List<Run> runs) {
    launch(segments.get(segments.size() - 1), runs);
  }

  void ready(List<Run> runs) {
    segments.get(segments.size() - 1).add(new Instruction.Ready(runs));
  }

  StreamProgram finish(boolean hostDispatch) {
    interleave();
    interleaved.addAll(pending);
    return new StreamProgram(interleaved, hostDispatch ? operators : 0);
  }

  private void launch(List<Instruction> segment, List<Run> runs) {
    if (overlap && !runs.isEmpty()) {
      segment.add(new Instruction.Launch(runs, false));
    } else {
      segment.addAll(runs);
    }
  }

  private void interleaveIfBlocked() {
    if (!collectives.isEmpty()) {
      interleave();
    }
  }

  private void interleave() {
    for (List<Instruction> segment : segments) {
      if (overlap && segments.size() > 1 && !pending.isEmpty()) {
        interleaved.add(new Instruction.Launch(pending, true));
        interleaved.addAll(segment);
        interleaved.add(DRAIN);
      } else {
        interleaved.addAll(pending);
        interleaved.addAll(segment);
      }
      pending = List.copyOf(collectives);
      segment.clear();
    }
    collectives.clear();
  }
}
