package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Element;
import io.joulegraph.passes.internal.routine.Instruction;
import io.joulegraph.passes.internal.routine.Instruction.Run;
import io.joulegraph.passes.internal.routine.Purpose;
import io.joulegraph.passes.internal.routine.Routine;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Plays a routine on two streams. A kernel that starts while a collective runs has the SMs that are
 * left, to its end; the period in which either stream is busy is one overlap.
 */
public final class Streams {
  private final StagePrices prices;
  private final List<Instruction> instructions;
  private final List<Term> parts = new ArrayList<>();
  private final List<Charge> charges = new ArrayList<>();
  private final List<Double> ready = new ArrayList<>();
  private final List<Charge> main = new ArrayList<>();
  private final List<Charge> side = new ArrayList<>();

  /** The collectives of the side stream, by the time at which each ends. */
  private final NavigableMap<Double, Element> running = new TreeMap<>();

  private double now;
  private double sideFree;

  private Streams(Routine routine, StagePrices prices) {
    this.prices = prices;
    instructions = routine.instructions();
  }

  public static PricedRoutine price(Routine routine, StagePrices prices) {
    return new Streams(routine, prices).play(routine, Double.POSITIVE_INFINITY, null);
  }

  /** With a collective of another task beside it from that time on. */
  public static PricedRoutine price(
      Routine routine, StagePrices prices, double fromSeconds, Element collective) {
    return new Streams(routine, prices).play(routine, fromSeconds, collective);
  }

  /** A routine of collectives or transfers that runs beside other tasks. */
  public static PricedRoutine aside(Routine routine, StagePrices prices) {
    Streams streams = new Streams(routine, prices);
    for (Instruction instruction : routine.instructions()) {
      if (instruction instanceof Run run) {
        streams.run(run, prices.aside(run.element()));
      }
    }
    return streams.finish(routine);
  }

  private PricedRoutine play(Routine routine, double sharedFrom, @Nullable Element other) {
    Optional<Composites> composites = prices.composites(routine);
    Map<Integer, Signature> measured = composites.map(Composites::signatures).orElse(Map.of());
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
        run(
            run,
            collective == null
                ? measured.getOrDefault(index, prices.alone(run.element()))
                : prices.beside(run.element(), collective));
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
    if (routine.hostOperators() > 0) {
      Signature wait =
          composites
              .map(Composites::hostWait)
              .orElseGet(() -> prices.hostWait(routine.hostOperators()));
      add(new Charge(Purpose.HOST.cause(), -1, Purpose.HOST, wait, 1, now, wait.seconds(), false));
    }
    return finish(routine);
  }

  private PricedRoutine finish(Routine routine) {
    return new PricedRoutine(routine, sequence(parts), now, charges, ready);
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
    double uncovered =
        given.isPresent()
            ? 0
            : runs.stream()
                .mapToDouble(run -> run.count() * prices.aside(run.element()).seconds())
                .sum();
    while (uncovered > 0 && end > launch + 1) {
      if (instructions.get(--end) instanceof Run run) {
        uncovered -= run.count() * prices.beside(run.element(), runs.get(0).element()).seconds();
      }
    }
    return end;
  }

  private void run(Run run, Signature signature) {
    add(charge(run, signature, now, false));
  }

  private void add(Charge charge) {
    now += charge.seconds();
    if (side.isEmpty()) {
      charges.add(charge);
      parts.add(charge.term());
    } else {
      main.add(charge);
    }
  }

  private void launch(List<Run> runs) {
    if (now >= sideFree) {
      drain();
      sideFree = now;
    }
    for (Run run : runs) {
      Charge charge = charge(run, prices.aside(run.element()), sideFree, true);
      side.add(charge);
      sideFree += charge.seconds();
      running.put(sideFree, run.element());
    }
  }

  private static Charge charge(Run run, Signature signature, double start, boolean aside) {
    return new Charge(
        run.name(),
        run.step(),
        run.purpose(),
        signature,
        run.count(),
        start,
        run.count() * signature.seconds(),
        aside);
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

  private Term stream(List<Charge> stream, double bothUntil) {
    List<Term> terms = new ArrayList<>(stream.size());
    for (Charge each : stream) {
      double shared = Math.max(0, Math.min(each.seconds(), bothUntil - each.startSeconds()));
      charges.add(
          new Charge(
              each.name(),
              each.step(),
              each.purpose(),
              each.signature(),
              each.count(),
              each.startSeconds(),
              each.seconds() - shared / 2,
              each.aside()));
      terms.add(each.term());
    }
    return sequence(terms);
  }

  private static Term sequence(List<Term> terms) {
    return terms.size() == 1 ? terms.get(0) : new Term.Sequence(terms);
  }
}
