package io.joulegraph.cost.frontier;

import static io.joulegraph.cost.frontier.Sweep.acrossDevices;
import static io.joulegraph.cost.frontier.Sweep.element;
import static io.joulegraph.cost.frontier.Sweep.overlap;
import static io.joulegraph.cost.frontier.Sweep.sequence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Option;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class FrontierTest {
  private static Option option(double watts, double seconds, double joules) {
    return Option.of(seconds + " s", Signature.of(watts, seconds, joules));
  }

  private static List<List<Double>> points(Frontier frontier) {
    return frontier.points().stream()
        .map(point -> List.of(point.seconds(), point.energyJoules()))
        .toList();
  }

  @Test
  void aSequenceKeepsPointsAboveTheConvexHull() {
    Frontier frontier =
        sequence(
                element("a", option(0, 1, 10), option(0, 2, 6)),
                element("b", option(0, 1, 9), option(0, 3, 4)))
            .frontier();
    assertThat(points(frontier))
        .containsExactly(
            List.of(2.0, 19.0), List.of(3.0, 15.0), List.of(4.0, 14.0), List.of(5.0, 10.0));
    assertThat(frontier.cheapestWithin(4.5).orElseThrow().choices())
        .extracting(choice -> choice.element() + " " + choice.option().label())
        .containsExactly("a 1.0 s", "b 3.0 s");
    assertThat(frontier.fastestWithin(15).orElseThrow().seconds()).isEqualTo(3);
    assertThat(frontier.cheapestWithin(1)).isEmpty();
  }

  @Test
  void anOptionDominatedAloneCanWinBesideSomethingSlower() {
    Sweep first = element("a", option(50, 1, 100), option(50, 2, 70));
    assertThat(points(first.frontier())).containsExactly(List.of(1.0, 150.0));
    assertThat(points(acrossDevices(first, element("b", option(50, 2, 80))).frontier()))
        .containsExactly(List.of(2.0, 350.0));
  }

  @Test
  void anOverlapTakesOneDeviceWidePoint() {
    Sweep a = element("a", option(50, 1, 100).at("high"), option(50, 2, 60).at("low"));
    Sweep b = element("b", option(50, 0.5, 40).at("high"), option(50, 1, 20).at("low"));
    assertThat(points(overlap(a, b).frontier()))
        .containsExactly(List.of(1.0, 190.0), List.of(2.0, 180.0));
    assertThat(points(acrossDevices(a, b).frontier())).containsExactly(List.of(1.0, 220.0));
    assertThatThrownBy(() -> overlap(a, element("c", option(70, 1, 1))).frontier())
        .hasMessageContaining("in common");
  }

  @Test
  void aPointStaysUntilIntervalsSeparate() {
    List<Option> options = new ArrayList<>();
    for (double[] point : new double[][] {{1, 100}, {2, 103}, {3, 104}}) {
      options.add(Option.of("", Signature.of(0, point[0], point[1]).withNoise(0, 1)));
    }
    assertThat(element("a", options).frontier().points()).hasSize(1);
    // Intervals of 1.96 J either side separate at 3.92 J.
    assertThat(element("a", options).frontier(Confidence.DEFAULT).points())
        .extracting(Frontier.Point::energyJoules)
        .containsExactly(100.0, 103.0);
  }

  @Test
  void slackBecomesEnergyUnlessTheDeviceIdlesDeeply() {
    Signature fast = Signature.of(60, 1, 100);
    Signature slow = Signature.of(55, 1.5, 80);
    Slack shallow = Slack.acrossDevices(fast, slow, 2, 58);
    assertThat(shallow.changeJoules()).isEqualTo(-26.5);
    assertThat(
            List.of(
                shallow.dynamicConditionHolds(),
                shallow.staticConditionHolds(),
                shallow.windowConditionHolds(),
                shallow.raceToIdle()))
        .containsExactly(true, true, true, false);
    Slack deep = Slack.acrossDevices(fast, slow, 2, 5);
    assertThat(deep.changeJoules()).isZero();
    assertThat(
            List.of(
                deep.dynamicConditionHolds(),
                deep.staticConditionHolds(),
                deep.windowConditionHolds(),
                deep.raceToIdle()))
        .containsExactly(true, true, false, true);
    assertThat(Slack.onSharedDevice(fast, Signature.of(60, 2, 90), 2).changeJoules())
        .isEqualTo(-10);
    assertThatThrownBy(() -> Slack.acrossDevices(fast, slow, 1.2, 5))
        .hasMessageContaining("makespan");
  }

  /** A sweep, and the term of every choice that it allows. */
  private record Space(Sweep sweep, List<Term> terms) {}

  private static Space randomSpace(Random random, int elements, boolean oneDevice, int[] devices) {
    if (elements == 1) {
      List<Option> options = new ArrayList<>();
      for (int i = 0; i < 3; i++) {
        options.add(option(i == 1 ? 40 : 50, 1 + random.nextInt(6), random.nextInt(300)));
      }
      return new Space(
          element("e", options),
          options.stream().<Term>map(each -> Term.leaf("e", each.signature())).toList());
    }
    if (!oneDevice && random.nextInt(5) == 0) {
      Device device =
          Device.of("gpu" + devices[0]++, random.nextInt(80)).withReplicas(1 + random.nextInt(3));
      Space body = randomSpace(random, elements, true, devices);
      return new Space(
          body.sweep.on(device), body.terms.stream().<Term>map(term -> term.on(device)).toList());
    }
    int kind = random.nextInt(oneDevice ? 2 : 4);
    int split = 1 + random.nextInt(elements - 1);
    Space a = randomSpace(random, split, oneDevice || kind == 1, devices);
    Space b = randomSpace(random, elements - split, oneDevice || kind == 1, devices);
    List<Term> terms = new ArrayList<>();
    for (Term x : a.terms) {
      for (Term y : b.terms) {
        terms.add(
            kind == 0
                ? Term.sequence(x, y)
                : kind == 1 ? Term.overlap(x, y) : Term.acrossDevices(x, y));
      }
    }
    return new Space(
        kind == 0
            ? sequence(a.sweep, b.sweep)
            : kind == 1 ? overlap(a.sweep, b.sweep) : acrossDevices(a.sweep, b.sweep),
        terms);
  }

  private static List<List<Double>> bruteForce(List<Term> terms) {
    TreeMap<Double, Double> cheapest = new TreeMap<>();
    for (Term term : terms) {
      try {
        Totals totals = term.totals();
        cheapest.merge(totals.seconds(), totals.energyJoules(), Math::min);
      } catch (BadInputException refused) {
        assertThat(refused).hasMessageContaining("one static power");
      }
    }
    List<List<Double>> frontier = new ArrayList<>();
    cheapest.forEach(
        (seconds, joules) -> {
          if (frontier.isEmpty() || joules < frontier.get(frontier.size() - 1).get(1)) {
            frontier.add(List.of(seconds, joules));
          }
        });
    return frontier;
  }

  @Test
  void everyFrontierEqualsBruteForceAndThinningKeepsItsBound() {
    for (int seed = 0; seed < 300; seed++) {
      Space space = randomSpace(new Random(seed * 7919L), 2 + seed % 4, false, new int[1]);
      List<List<Double>> exact = bruteForce(space.terms);
      assertThat(points(space.sweep.frontier())).as("seed %d", seed).isEqualTo(exact);
      Frontier thin = space.sweep.thinFrontier(0.2);
      for (List<Double> point : exact) {
        assertThat(thin.cheapestWithin(point.get(0)).orElseThrow().energyJoules())
            .isLessThanOrEqualTo(1.2 * point.get(1));
      }
    }
  }

  @Test
  void thinningTamesAFrontierOfABillionPoints() {
    // Element i trades 2^i seconds for 2^i joules, so every sum is a point with T + E = 2 (2^30 -
    // 1).
    Sweep[] parts = new Sweep[30];
    Arrays.setAll(
        parts, i -> element("e" + i, option(0, 0, 2.0 * (1 << i)), option(0, 1 << i, 1 << i)));
    Frontier thin = sequence(parts).thinFrontier(0.05);
    assertThat(thin.points().size()).isLessThan(40);
    double sum = 2.0 * ((1 << 30) - 1);
    for (double seconds = 0; seconds < sum / 2; seconds += 1_000_003) {
      assertThat(thin.cheapestWithin(seconds).orElseThrow().energyJoules())
          .isBetween(sum - seconds, 1.05 * (sum - seconds));
    }
    Frontier.Point last = thin.points().get(thin.points().size() - 1);
    assertThat(last.term().totals().energyJoules()).isEqualTo(last.energyJoules());
  }
}
