package io.joulegraph.calibration;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Verdict;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** The figures of whole-model runs. */
final class RunScores {
  private static final int LEAST_CLOCKS = 5;
  // A sweep is bound by the host if its measured time all but stops falling from here up.
  private static final double MIDDLE_CLOCK_MHZ = 870;
  private static final double UPPER_CLOCK_MHZ = 1140;
  private static final double LEAST_SPEED_UP = 1.1;
  private static final double CLOSE_RATIO = 1.2;

  private RunScores() {}

  static List<Score> of(List<RunResult> runs) {
    List<Score> scores = new ArrayList<>();
    Map<String, List<RunResult>> byGpu = by(runs, RunResult::gpu);
    byGpu.forEach(
        (gpu, its) ->
            scores.add(Score.mean("energy, " + gpu, its, RunResult::energyError).atMost(0.08)));
    byGpu.forEach(
        (gpu, its) ->
            scores.add(Score.mean("time, " + gpu, its, RunResult::timeError).atMost(0.10)));
    scores.add(
        Score.share("runs inside the 95% interval", runs, RunResult::covered).within(0.90, 0.99));
    scores.add(
        Score.median("median half-width of that interval", runs, RunResult::halfWidth)
            .atMost(0.20));
    scores.addAll(sweeps(runs));
    scores.addAll(pairs(byGpu.values()));
    return scores;
  }

  static List<Score> byFamily(List<RunResult> runs) {
    List<Score> scores = new ArrayList<>();
    Map<String, List<RunResult>> byFamily = by(runs, result -> FitRunner.family(result.run()));
    byFamily.forEach(
        (family, its) -> scores.add(Score.mean("energy, " + family, its, RunResult::energyError)));
    byFamily.forEach(
        (family, its) -> scores.add(Score.mean("time, " + family, its, RunResult::timeError)));
    byFamily.forEach(
        (family, its) ->
            scores.add(Score.share("inside the interval, " + family, its, RunResult::covered)));
    return scores;
  }

  /** The figures of a GPU none of whose measurements were fitted. */
  static List<Score> ofUnseenGpu(String name, List<RunResult> runs) {
    return List.of(
        Score.mean(name + ": energy", runs, RunResult::energyError),
        Score.share(name + ": inside the 95% interval", runs, RunResult::covered)
            .within(0.90, Double.POSITIVE_INFINITY),
        Score.median(name + ": median half-width", runs, RunResult::halfWidth));
  }

  private static List<Score> sweeps(List<RunResult> runs) {
    List<List<RunResult>> sweeps =
        by(runs, result -> result.gpu() + result.model()).values().stream()
            .filter(
                sweep -> sweep.stream().map(RunResult::clockMhz).distinct().count() >= LEAST_CLOCKS)
            .toList();
    List<List<RunResult>> gpuBound = sweeps.stream().filter(RunScores::isGpuBound).toList();
    double worst = gpuBound.stream().mapToDouble(RunScores::regret).max().orElseThrow();
    String regret = "extra energy at the clock predicted cheapest, worst sweep";
    return List.of(
        Score.shown(regret, gpuBound.size(), worst).atMost(0.03),
        Score.mean("shape of those sweeps", gpuBound, RunScores::shapeError).atMost(0.04),
        Score.mean("shape of all sweeps, host-bound too", sweeps, RunScores::shapeError));
  }

  private static boolean isGpuBound(List<RunResult> sweep) {
    return seconds(sweep, MIDDLE_CLOCK_MHZ) > LEAST_SPEED_UP * seconds(sweep, UPPER_CLOCK_MHZ);
  }

  private static double seconds(List<RunResult> sweep, double clockMhz) {
    Comparator<RunResult> nearest =
        Comparator.comparingDouble(each -> Math.abs(each.clockMhz() - clockMhz));
    return Collections.min(sweep, nearest).run().reading().seconds();
  }

  private static double regret(List<RunResult> sweep) {
    RunResult chosen =
        Collections.min(sweep, Comparator.comparingDouble(RunResult::predictedJoules));
    return chosen.joules() / sweep.stream().mapToDouble(RunResult::joules).min().orElseThrow() - 1;
  }

  private static double shapeError(List<RunResult> sweep) {
    double predicted = sweep.stream().mapToDouble(RunResult::predictedJoules).sum();
    double measured = sweep.stream().mapToDouble(RunResult::joules).sum();
    ToDoubleFunction<RunResult> error =
        each -> Math.abs(each.predictedJoules() / predicted / (each.joules() / measured) - 1);
    return sweep.stream().mapToDouble(error).average().orElseThrow();
  }

  private static List<Score> pairs(Collection<List<RunResult>> byGpu) {
    List<Boolean> right = new ArrayList<>();
    List<Boolean> closeRight = new ArrayList<>();
    int pairs = 0;
    for (List<RunResult> runs : byGpu) {
      for (int first = 0; first < runs.size(); first++) {
        for (RunResult other : runs.subList(0, first)) {
          RunResult one = runs.get(first);
          Verdict verdict = one.estimate().savingOver(other.estimate()).verdict(Confidence.DEFAULT);
          pairs++;
          if (verdict != Verdict.UNDECIDED) {
            boolean correct = (verdict == Verdict.BETTER) == (one.joules() < other.joules());
            right.add(correct);
            if (Math.abs(Math.log(one.joules() / other.joules())) < Math.log(CLOSE_RATIO)) {
              closeRight.add(correct);
            }
          }
        }
      }
    }
    String close = "the same, for pairs measured within 20% of each other";
    return List.of(
        Score.share("pairs called `better` that are", right, correct -> correct)
            .within(0.98, Double.POSITIVE_INFINITY),
        Score.share(close, closeRight, correct -> correct),
        Score.shown("pairs that get a verdict", pairs, (double) right.size() / pairs));
  }

  private static Map<String, List<RunResult>> by(
      List<RunResult> runs, Function<RunResult, String> key) {
    return runs.stream().collect(Collectors.groupingBy(key, TreeMap::new, Collectors.toList()));
  }
}
