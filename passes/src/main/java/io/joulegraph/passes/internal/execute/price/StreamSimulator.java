package io.joulegraph.passes.internal.execute.price;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Element;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.execute.stream.Instruction.Run;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Plays a program on two streams. A kernel that starts while a collective runs has the SMs that are
 * left, to its end; the period in which either stream is busy is one overlap.
 */
public final class StreamSimulator {
  private final StagePrices prices;
  private final List<Instruction> instructions;
  private final List<Term> parts = new ArrayList<>();
  private final List<TimedKernel> kernels = new ArrayList<>();
  private final List<Double> ready = new ArrayList<>();
  private final List<TimedKernel> main = new ArrayList<>();
  private final List<TimedKernel> side = new ArrayList<>();

  /** The collectives of the side stream, by the time at which each ends. */
  private final NavigableMap<Double, Element> running = new TreeMap<>();

  private double now;
  private double sideFree;

  private StreamSimulator(StreamProgram program, StagePrices prices) {
    this.prices = prices;
    instructions = program.instructions();
  }

  public static PricedProgram price(StreamProgram program, StagePrices prices) {
    return new StreamSimulator(program, prices).play(program, Double.POSITIVE_INFINITY, null);
  }

  /** With a collective of another task beside it from that time on. */
  public static PricedProgram price(
      StreamProgram program, StagePrices prices, double fromSeconds, Element collective) {
    return new StreamSimulator(program, prices).play(program, fromSeconds, collective);
  }

  /** A program of collectives or transfers that runs beside other tasks. */
  public static PricedProgram aside(StreamProgram program, StagePrices prices) {
    StreamSimulator streams = new StreamSimulator(program, prices);
    for (Instruction instruction : program.instructions()) {
      if (instruction instanceof Run run) {
        streams.run(run, Term.leaf(run.name(), prices.aside(run.element())));
      }
    }
    return streams.finish(program, Optional.empty());
  }

  private PricedProgram play(StreamProgram program, double sharedFrom, @Nullable Element other) {
    Optional<MeasuredSequences> sequences = prices.sequences(program);
    Map<Integer, Term.Leaf> measured = sequences.map(MeasuredSequences::leaves).orElse(Map.of());
    List<Run> held = List.of();
    int launchAt = -1;
    for (int index = 0; index < instructions.size(); index++) {
      Instruction instruction = instructions.get(index);
      if (index == launchAt) {
        launch(held);
      }
      if (instruction instanceof Run run) {
        if (now >= sideFree) {
          drain();
        }
        Map.Entry<Double, Element> own = running.higherEntry(now);
        Element collective = own != null ? own.getValue() : now >= sharedFrom ? other : null;
        Term.Leaf leaf =
            collective == null
                ? measured.get(index)
                : Term.leaf(run.name(), prices.beside(run.element(), collective));
        run(run, leaf == null ? Term.leaf(run.name(), prices.alone(run.element())) : leaf);
      } else if (instruction instanceof Instruction.Launch launch && launch.movable()) {
        held = launch.runs();
        launchAt = launchPoint(index, held);
      } else if (instruction instanceof Instruction.Launch launch) {
        launch(launch.runs());
      } else if (instruction instanceof Instruction.Ready) {
        ready.add(now);
      } else {
        drain();
      }
    }
    drain();
    long operators = program.hostOperators();
    if (operators == 0) {
      return finish(program, Optional.empty());
    }
    Signature wait =
        sequences.map(MeasuredSequences::hostWait).orElseGet(() -> prices.hostWait(operators));
    return finish(program, Optional.of(Term.leaf(Purpose.HOST.cause(), wait)));
  }

  private PricedProgram finish(StreamProgram program, Optional<Term.Leaf> hostWait) {
    hostWait.ifPresent(parts::add);
    double seconds = now + hostWait.map(wait -> wait.signature().seconds()).orElse(0.0);
    return new PricedProgram(program, sequence(parts), seconds, kernels, hostWait, ready);
  }

  /**
   * As the plan says; or else as late as leaves the collectives hidden, so that the kernels before
   * have the whole GPU.
   */
  private int launchPoint(int launch, List<Run> runs) {
    OptionalInt given = prices.communication().launchAfter();
    int end = launch + 1;
    for (int kernels = 0; !(instructions.get(end) instanceof Instruction.Drain); end++) {
      if (instructions.get(end) instanceof Run && kernels++ == given.orElse(-1)) {
        return end;
      }
    }
    if (given.isPresent()) {
      return end;
    }
    double uncovered =
        runs.stream().mapToDouble(run -> run.count() * prices.aside(run.element()).seconds()).sum();
    while (uncovered > 0 && end > launch + 1) {
      if (instructions.get(--end) instanceof Run run) {
        uncovered -= run.count() * prices.beside(run.element(), runs.get(0).element()).seconds();
      }
    }
    return end;
  }

  private void run(Run run, Term.Leaf leaf) {
    TimedKernel kernel = TimedKernel.of(run, leaf, run.count(), now, false);
    now += kernel.seconds();
    if (side.isEmpty()) {
      kernels.add(kernel);
      parts.add(kernel.term());
    } else {
      main.add(kernel);
    }
  }

  private void launch(List<Run> runs) {
    if (now >= sideFree) {
      drain();
      sideFree = now;
    }
    for (Run run : runs) {
      Term.Leaf leaf = Term.leaf(run.name(), prices.aside(run.element()));
      TimedKernel kernel = TimedKernel.of(run, leaf, run.count(), sideFree, true);
      side.add(kernel);
      sideFree += kernel.seconds();
      running.put(sideFree, run.element());
    }
  }

  private void drain() {
    if (side.isEmpty()) {
      return;
    }
    double bothUntil = Math.min(now, sideFree);
    parts.add(
        main.isEmpty()
            ? stream(side, bothUntil)
            : Term.overlap(stream(main, bothUntil), stream(side, bothUntil)));
    now = Math.max(now, sideFree);
    main.clear();
    side.clear();
    running.clear();
  }

  private Term stream(List<TimedKernel> stream, double bothUntil) {
    List<Term> terms = new ArrayList<>(stream.size());
    for (TimedKernel each : stream) {
      double start = each.startSeconds();
      double shared = Math.max(0, Math.min(each.seconds(), bothUntil - start));
      double own = each.seconds() - shared / 2;
      kernels.add(
          new TimedKernel(each.run(), each.leaf(), each.count(), start, own, each.onSideStream()));
      terms.add(each.term());
    }
    return sequence(terms);
  }

  private static Term sequence(List<Term> terms) {
    return terms.size() == 1 ? terms.get(0) : new Term.Sequence(terms);
  }
}
