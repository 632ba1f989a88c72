package io.joulegraph.cost.internal.tradeoff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.tradeoff.heuristic.BeamHeap;
import io.joulegraph.cost.internal.tradeoff.heuristic.BeamSearch;
import io.joulegraph.cost.internal.tradeoff.heuristic.DecisionOrder;
import io.joulegraph.cost.internal.tradeoff.heuristic.SimulatedAnnealing;
import io.joulegraph.cost.internal.tradeoff.problem.ParetoArchive;
import io.joulegraph.cost.internal.tradeoff.problem.Timetable;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import io.joulegraph.cost.internal.tradeoff.relaxation.ParametricSimplex;
import io.joulegraph.cost.internal.tradeoff.relaxation.RelaxedSolution;
import io.joulegraph.cost.schedule.Option;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.cost.schedule.internal.EnergyLedger;
import io.joulegraph.cost.schedule.internal.TunableSchedule;
import io.joulegraph.cost.schedule.internal.file.TaskFileReader;
import io.joulegraph.cost.schedule.internal.file.TaskFileWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TradeoffTest {
  private static final double NONE = Double.POSITIVE_INFINITY;

  private static TunableSchedule open(String yaml) {
    return new TaskFileReader(Document.parse(yaml, "tasks.yaml")).schedule();
  }

  private static TradeoffCurve search(TunableSchedule schedule) {
    return TradeoffCurve.search(schedule, FrontierGoal.DEFAULT, Deadline.unlimited());
  }

  private static List<String> figures(TradeoffCurve found) {
    return found.points().stream()
        .map(point -> (float) point.seconds() + " " + (float) point.joules())
        .toList();
  }

  @Test
  void aPointAboveTheHullStays() {
    TunableSchedule chain =
        open(
            """
        devices: [{name: g, static_w: 0}]
        tasks:
          - {name: a, device: g, options: [{time_s: 1, dynamic_j: 10}, {time_s: 2, dynamic_j: 6}]}
          - {name: b, device: g, options: [{time_s: 1, dynamic_j: 9}, {time_s: 3, dynamic_j: 4}]}
        """);
    assertThat(figures(search(chain)))
        .containsExactly("2.0 19.0", "3.0 15.0", "4.0 14.0", "5.0 10.0");
  }

  @Test
  void slackGoesToAnOptionThatLosesAlone() {
    TunableSchedule pair =
        open(
            """
        devices: [{name: g, static_w: 50}, {name: h, static_w: 50}]
        tasks:
          - {name: a, device: g, options: [{time_s: 1, dynamic_j: 100}, {time_s: 2, dynamic_j: 70}]}
          - {name: b, device: h, time_s: 2, dynamic_j: 80}
        """);
    assertThat(figures(search(pair))).containsExactly("2.0 " + (100 * 2 + 70 + 80.0));
  }

  /** Several streams, replicas, delays, static powers, operating points and transitions. */
  private static TunableSchedule random(Random random, int count, int mostOptions) {
    boolean points = random.nextBoolean();
    boolean ownPower = random.nextBoolean();
    int streams = 1 + random.nextInt(2);
    int devices = 1 + random.nextInt(3);
    boolean round = random.nextBoolean();
    StringBuilder yaml = new StringBuilder("devices:\n");
    for (int device = 0; device < devices; device++) {
      yaml.append("  - {name: g" + device + ", static_w: 4, replicas: " + (1 + random.nextInt(2)));
      yaml.append(
          random.nextBoolean()
              ? "}\n"
              : ", transition: {time_s: "
                  + random.nextInt(3) / 2.0
                  + ", static_w: "
                  + (ownPower ? 2 : 4)
                  + ", dynamic_j: "
                  + random.nextInt(4)
                  + "}}\n");
    }
    yaml.append("tasks:\n");
    for (int task = 0; task < count; task++) {
      List<String> after =
          IntStream.range(0, task)
              .filter(any -> random.nextInt(count) < 2)
              .mapToObj(each -> "t" + each)
              .toList();
      yaml.append(
          "  - {name: t"
              + task
              + ", device: g"
              + random.nextInt(devices)
              + ", stream: s"
              + random.nextInt(streams)
              + ", after: "
              + after
              + ", delay_s: "
              + random.nextInt(5) / 4
              + ", options: [");
      for (int option = 0, options = 1 + random.nextInt(mostOptions); option < options; option++) {
        double seconds = option + (round ? random.nextInt(3) : 0.5 + 2 * random.nextDouble());
        yaml.append(
            "{time_s: "
                + seconds
                + ", dynamic_j: "
                + (10 + 80 / (1 + option) + random.nextInt(20)));
        yaml.append(points && random.nextInt(5) > 0 ? ", operating_point: p" + option : "");
        yaml.append(ownPower ? ", static_w: " + (6 - 2 * option) : "").append("}, ");
      }
      yaml.append("]}\n");
    }
    return open(yaml.toString());
  }

  /** The time and energy of every choice that a schedule accepts. */
  private static List<double[]> everyChoice(TunableSchedule schedule) {
    List<double[]> all = new ArrayList<>();
    int combinations =
        schedule.options().stream().mapToInt(List::size).reduce(1, Math::multiplyExact);
    for (int number = 0; number < combinations; number++) {
      List<Option> chosen = new ArrayList<>();
      int rest = number;
      for (List<Option> options : schedule.options()) {
        chosen.add(options.get(rest % options.size()));
        rest /= options.size();
      }
      try {
        EnergyLedger ledger = EnergyLedger.of(schedule.taking(chosen));
        all.add(new double[] {ledger.timing().seconds(), ledger.energyJoules()});
      } catch (BadInputException e) {
        assertThat(e).hasMessageContaining("overlap at");
      }
    }
    return all;
  }

  @Test
  void smallGraphsEqualBruteForce() {
    for (int seed = 0; seed < 120; seed++) {
      TunableSchedule schedule = random(new Random(seed * 7919L), 2 + seed % 6, 3);
      List<double[]> all = everyChoice(schedule);
      List<String> expected =
          all.stream()
              .filter(
                  own ->
                      all.stream()
                          .noneMatch(
                              other ->
                                  other[0] < own[0] + 1e-9
                                      && other[1] < own[1] + 1e-9
                                      && other[0] + other[1] < own[0] + own[1] - 1e-8))
              .sorted(Comparator.comparingDouble(own -> own[0]))
              .map(own -> (float) own[0] + " " + (float) own[1])
              .distinct()
              .toList();
      TradeoffCurve found = search(schedule);
      assertThat(figures(found)).as("seed %d", seed).isEqualTo(expected);
      assertThat(found.exact()).isTrue();
    }
  }

  /** Two chains side by side between a fork and a join, with 2^60 choices. */
  @Test
  void theFrontierAlgebraSolvesAForkAndJoin() {
    String options = ", options: [{time_s: 1, dynamic_j: 20}, {time_s: 2, dynamic_j: 10}]}\n";
    StringBuilder yaml =
        new StringBuilder(
            """
            devices: [{name: g, static_w: 1}, {name: h, static_w: 1}]
            tasks:
              - {name: fork, device: g, time_s: 1, dynamic_j: 0}
            """);
    for (int i = 0; i < 30; i++) {
      yaml.append("  - {name: g" + i + ", device: g" + options);
      yaml.append("  - {name: h" + i + ", device: h, after: fork" + options);
    }
    yaml.append("  - {name: join, device: g, after: h29, time_s: 1, dynamic_j: 0}\n");
    TradeoffProblem problem = new TradeoffProblem(open(yaml.toString()));
    ParetoArchive archive = new ParetoArchive(problem);
    assertThat(SeriesParallelSolver.complete(problem, archive, 1000)).isTrue();
    // Each further second saves 10 J on each device, and costs 1 J of idle draw on each.
    assertThat(archive.all())
        .map(each -> each.seconds() + " " + each.joules())
        .isEqualTo(
            IntStream.rangeClosed(0, 30)
                .mapToObj(slowed -> (32.0 + slowed) + " " + (60 * 20 + 2 * 32 - 18.0 * slowed))
                .toList());
  }

  @Test
  void theFrontierAlgebraAloneEqualsBranchAndBound() {
    int solved = 0;
    int refused = 0;
    for (int seed = 0; seed < 400; seed++) {
      TradeoffProblem problem = new TradeoffProblem(random(new Random(seed * 6151L), 7, 3));
      ParetoArchive composed = new ParetoArchive(problem);
      if (!SeriesParallelSolver.complete(problem, composed, 1000)) {
        refused += problem.hasTransitions || problem.hasOverlaps ? 0 : 1;
        continue;
      }
      ParetoArchive enumerated = new ParetoArchive(problem);
      BranchAndBound.complete(problem, enumerated, Deadline.unlimited(), 1);
      assertThat(composed.all())
          .as("seed %d", seed)
          .map(each -> (float) each.seconds() + " " + (float) each.joules())
          .isEqualTo(
              enumerated.all().stream()
                  .map(each -> (float) each.seconds() + " " + (float) each.joules())
                  .toList());
      solved++;
    }
    assertThat(solved).isGreaterThan(50);
    assertThat(refused).as("graphs that are not series-parallel").isPositive();
  }

  @Test
  void aFrontierThatOutgrowsItsLimitIsLeftToTheSearch() {
    TradeoffProblem problem = new TradeoffProblem(equalChain(10));
    assertThat(SeriesParallelSolver.complete(problem, new ParetoArchive(problem), 11)).isTrue();
    assertThat(SeriesParallelSolver.complete(problem, new ParetoArchive(problem), 10)).isFalse();
  }

  @Test
  void theRelaxationBoundsEveryChoice() {
    for (int seed = 0; seed < 50; seed++) {
      TunableSchedule schedule = random(new Random(seed * 104729L), 6, 3);
      TradeoffProblem problem = new TradeoffProblem(schedule);
      ParametricSimplex relaxation = new ParametricSimplex(problem, 1);
      List<RelaxedSolution> optima =
          new ArrayList<>(List.of(relaxation.cheapest(any -> true).orElseThrow()));
      optima.addAll(relaxation.optima(new double[] {12, 9, 7, 5, 3}, any -> true));
      for (double[] choice : everyChoice(schedule)) {
        for (RelaxedSolution relaxed : optima) {
          assertThat(relaxed.boundJoules(choice[0], problem.idleWatts))
              .as("seed %d", seed)
              .isLessThan(choice[1] + 1e-8);
        }
      }
    }
  }

  @Test
  void theRelaxationSpeedsUpParallelTasksTogether() {
    TradeoffProblem problem =
        new TradeoffProblem(
            open(
                """
        devices: [{name: g, static_w: 1}, {name: h, static_w: 1}]
        tasks:
          - {name: a, device: g, options: [{time_s: 1, dynamic_j: 30}, {time_s: 3, dynamic_j: 10}]}
          - {name: b, device: h, options: [{time_s: 1, dynamic_j: 20}, {time_s: 2, dynamic_j: 15}]}
        """));
    ParametricSimplex relaxation = new ParametricSimplex(problem, 1);
    assertThat(relaxation.cheapest(any -> true).orElseThrow().boundJoules(3, 2))
        .isCloseTo(10 + 15 + 2 * 3, within(1e-9));
    assertThat(relaxation.optima(new double[] {1.5}, any -> true).get(0).boundJoules(1.5, 2))
        .isCloseTo(25 + 17.5 + 2 * 1.5, within(1e-9));
  }

  @Test
  void aBeamKeepsItsDeadline() {
    int checked = 0;
    for (int seed = 0; seed < 40; seed++) {
      TradeoffProblem problem = new TradeoffProblem(random(new Random(seed * 32452843L), 30, 4));
      if (problem.hasTransitions) {
        continue;
      }
      Timetable timetable = new Timetable(problem);
      double fastest = timetable.of(new int[problem.size]).makespan;
      // The cheapest optimum pulls against the limit.
      RelaxedSolution slow =
          new ParametricSimplex(problem, fastest).cheapest(any -> true).orElseThrow();
      for (DecisionOrder decisions :
          List.of(DecisionOrder.byFronts(problem), DecisionOrder.byTime(problem, slow))) {
        for (int[] choice :
            new BeamSearch(problem, decisions, slow, new BeamSearch.Width(16, 1), fastest + 1)
                .round(4)) {
          assertThat(timetable.of(choice).makespan)
              .as("seed %d", seed)
              .isLessThan(fastest + 1 + 1e-9);
          checked++;
        }
      }
    }
    assertThat(checked).isGreaterThan(40);
  }

  @Test
  void aBeamHeapKeepsTheLowestScoreOfEachHash() {
    BeamHeap list = new BeamHeap(3);
    double[][] offers = {{1, 9}, {2, 5}, {1, 4}, {3, 7}, {4, 8}, {5, 6}, {2, 5.5}, {3, 1}};
    for (double[] offer : offers) {
      list.offer((long) offer[0] << 40, offer[1]);
    }
    assertThat(list.scores).containsExactlyInAnyOrder(1, 4, 5);
    assertThat(list.cutoff()).isEqualTo(5);
  }

  @Test
  void everyPointOfALargeGraphIsWhatItsFileComposesTo(@TempDir Path folder) throws IOException {
    int points = 0;
    for (int seed = 0; seed < 4; seed++) {
      TunableSchedule schedule = random(new Random(seed * 15485863L), 70, 4);
      for (TradeoffCurve.Point point :
          TradeoffCurve.search(schedule, new FrontierGoal(6, NONE, NONE), Deadline.unlimited())
              .points()) {
        Path file =
            Files.writeString(
                folder.resolve("chosen.json"), TaskFileWriter.text(schedule, point.options()));
        Schedule composed = TaskFile.read(file).schedule();
        assertThat(point.seconds()).isCloseTo(composed.seconds(), within(1e-9));
        assertThat(point.joules())
            .isCloseTo(composed.energyJoules(), within(1e-7))
            .isGreaterThan(point.boundJoules() - 1e-7);
        points++;
      }
    }
    assertThat(points).isGreaterThan(8);
  }

  /** Each task that slows from 1 s to 2 s saves 10 J, less the 1 J of waiting. */
  private static TunableSchedule equalChain(int count) {
    return open(
        "devices: [{name: g, static_w: 1}]\ntasks:\n"
            + IntStream.range(0, count)
                .mapToObj(
                    task ->
                        "  - {name: t"
                            + task
                            + ", device: g, options: [{time_s: 1, dynamic_j: 20}, {time_s: 2, dynamic_j: 10}]}\n")
                .collect(Collectors.joining()));
  }

  @Test
  void aLimitGetsAPointOfItsOwn() {
    assertThat(
            figures(
                TradeoffCurve.search(
                    equalChain(200), new FrontierGoal(4, 337, NONE), Deadline.unlimited())))
        .contains("337.0 " + (200 * 21.0 - 137 * 9));
    assertThat(
            figures(
                TradeoffCurve.search(
                    equalChain(200),
                    new FrontierGoal(4, NONE, 200 * 21 - 57 * 9),
                    Deadline.unlimited())))
        .contains("257.0 " + (200 * 21.0 - 57 * 9));
  }

  @Test
  void annealingFillsADeadlineAndKeepsIt() {
    TradeoffProblem problem = new TradeoffProblem(equalChain(10));
    int[] choice = new int[10];
    new SimulatedAnnealing(problem).anneal(choice, 14.5, 5000, 1);
    assertThat(new Timetable(problem).of(choice).joules).isEqualTo(10 * 21 - 4 * 9);
  }

  @Test
  void aSearchWithNoTimeStillGivesBothEnds() {
    Deadline timeLimit = new Deadline(0, Deadline.Listener.NONE);
    TradeoffCurve found = TradeoffCurve.search(equalChain(200), FrontierGoal.DEFAULT, timeLimit);
    assertThat(figures(found)).containsExactly("200.0 4200.0", "400.0 2400.0");
    assertThat(timeLimit.cutShort()).isTrue();
    assertThat(found.exact()).isFalse();
  }
}
