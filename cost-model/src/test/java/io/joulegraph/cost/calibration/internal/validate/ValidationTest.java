package io.joulegraph.cost.calibration.internal.validate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calibration.internal.validate.ValidationFinding.Fault;
import io.joulegraph.cost.context.Activity;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Trace;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryReader;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValidationTest {
  private static final int TRIALS = Integer.getInteger("joulegraph.trials", 40);

  private static Fault onlyFault(ValidationResult validation) {
    assertThat(validation.deviations()).hasSize(1);
    return validation.deviations().get(0).fault().orElseThrow();
  }

  private static SignatureLibrary stored(ValidationResult validation) {
    return new IndexedLibrary(
        LibraryReader.of(Document.parse(LibraryWriter.text(validation.library()), "library.json")));
  }

  /** c finds b's output in the cache, and saves 10% of what the pair would cost. */
  private static Lab withPlantedPair(Lab lab, double size) {
    lab.measure("a", "b", "c", "d", "ab", "cd");
    return lab.measure("bc", ",,,", -280 * size / 2, -44 * size)
        .measure("abcd", ",,,", -280 * size / 2, -44 * size);
  }

  @ParameterizedTest
  @CsvSource({
    "1, 0.01, 0.01",
    "2, 0.01, 0.01",
    "3, 0.02, 0.02",
    "10, 0.02, 0.02",
    "3, 0.005, 0.04"
  })
  void cleanFilesRaiseNoMoreFalseAlarmsThanStated(
      int repeats, double partNoise, double wholeNoise) {
    int alarms = 0;
    for (int seed = 0; seed < TRIALS; seed++) {
      Lab lab = new Lab(seed);
      lab.repeats = repeats;
      lab.noise = partNoise;
      lab.measure("a", "b", "c", "d");
      lab.noise = wholeNoise;
      alarms += lab.measure("ab", "bc", "cd", "abcd").validate().deviations().isEmpty() ? 0 : 1;
    }
    System.out.printf(
        "false alarms at %d repeats, noise %s and %s: %d of %d%n",
        repeats, partNoise, wholeNoise, alarms, TRIALS);
    assertThat(alarms).isLessThanOrEqualTo(TRIALS / 20);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.05, 0.1})
  void aPlantedPairIsFoundOnceWithItsMechanism(double size) {
    int found = 0;
    for (int seed = 0; seed < TRIALS; seed++) {
      List<ValidationFinding> deviations =
          withPlantedPair(new Lab(seed), size).validate().deviations();
      Fault fault = deviations.size() == 1 ? deviations.get(0).fault().orElseThrow() : null;
      if (fault != null
          && fault.kind() == Fault.Kind.PAIR
          && fault.from().equals(List.of(Lab.type("b")))
          && fault.to().equals(Lab.type("c"))
          && fault.mechanism().equals("cache")) {
        found++;
      }
    }
    System.out.printf("planted %s: found alone in %d of %d%n", size, found, TRIALS);
    assertThat(found).isGreaterThanOrEqualTo(TRIALS * 9 / 10);
  }

  @Test
  void oneOddRunAmongRepeatsIsNotActedOn() {
    Lab lab = new Lab(1).measure("a", "b", "ab");
    lab.repeats = 1;
    assertThat(lab.measure("ab", ",,,", 0, 8).validate().deviations()).isEmpty();
  }

  @Test
  void aShiftThatNoSingleRunWouldShowIsNotPersistent() {
    Lab lab = new Lab(1);
    lab.repeats = 400;
    ValidationResult validation = lab.measure("a", "b").measure("ab", ",,,", 0, 0.33).validate();
    assertThat(validation.findings())
        .extracting(ValidationFinding::status)
        .containsExactly(ValidationFinding.Status.NOT_PERSISTENT);
    assertThat(validation.library().interactions()).isEmpty();
  }

  @Test
  void aSingleRunIsReportedButNotRecorded() {
    Lab lab = new Lab(1).measure("a", "b");
    lab.repeats = 1;
    ValidationResult validation = lab.measure("ab", ",,,", 0, 8).validate();
    assertThat(validation.deviations())
        .extracting(ValidationFinding::status)
        .containsExactly(ValidationFinding.Status.UNCONFIRMED);
    assertThat(validation.library().entries()).hasSize(2);
    assertThat(validation.library().interactions()).isEmpty();
  }

  @Test
  void aChangeThatCancelsInTheEnergyShowsInTheTime() {
    ValidationResult validation =
        new Lab(1).measure("a", "b").measure("b", Lab.elements("a") + ",,,", 15, 0).validate();
    assertThat(onlyFault(validation).mechanism()).isEqualTo("power delivery");
    ValidationFinding finding = validation.deviations().get(0);
    assertThat(finding.energy().orElseThrow().triggers()).isFalse();
    assertThat(finding.shift().orElseThrow().holds()).isFalse();
  }

  @Test
  void pairsThatAllAgreeLeaveThePrefixAtFault() {
    ValidationResult validation =
        new Lab(1)
            .measure("a", "b", "c", "d", "ab", "bc", "cd")
            .measure("abcd", ",,,", 150, 8)
            .validate();
    Fault fault = onlyFault(validation);
    assertThat(fault.kind()).isEqualTo(Fault.Kind.PREFIX);
    assertThat(fault.mechanism()).isEqualTo("thermal");
    assertThat(validation.deviations().get(0).refinement().orElseThrow().isConsistent()).isFalse();
  }

  @Test
  void aWholeAloneSaysWhatToMeasureNext() {
    Fault fault =
        onlyFault(new Lab(1).measure("a", "b", "c", "d").measure("abcd", ",,,", 0, -6).validate());
    assertThat(fault.kind()).isEqualTo(Fault.Kind.UNLOCATED);
    assertThat(fault.where()).contains("3 boundaries");
    assertThat(fault.advice()).contains("its first 2 parts");
  }

  @Test
  void theOnlyPairThatWasNotClearedIsTheOne() {
    Fault fault =
        onlyFault(
            new Lab(1)
                .measure("a", "b", "c", "d", "ab", "cd")
                .measure("abcd", ",,,", 0, -6)
                .validate());
    assertThat(fault.from()).containsExactly(Lab.type("ab"));
    assertThat(fault.to()).isEqualTo(Lab.type("cd"));
  }

  @Test
  void temperatureAndCacheStateAreEntryContexts() {
    assertThat(
            onlyFault(new Lab(1).measure("b", ",,40,", 0, 0).measure("b", ",,75,", 0, 2).validate())
                .mechanism())
        .isEqualTo("thermal");
    assertThat(
            onlyFault(
                    new Lab(1)
                        .measure("b", ",,,cold", 0, 0)
                        .measure("b", ",,,warm", -10, -3)
                        .validate())
                .mechanism())
        .isEqualTo("cache");
  }

  @Test
  void aRecordedPairPricesAtItsContextWithNoBiasAndIsNotFoundAgain() {
    ValidationResult first =
        new Lab(1).measure("a", "b").measure("b", Lab.elements("a") + ",,,", -10, -3).validate();
    SignatureLibrary library = stored(first);
    OperatingPoint point = OperatingPoint.DEFAULT.withClockMhz(900);
    InteractionGraph.Edge edge = library.interactions(Lab.GPU, point).edges().get(0);
    assertThat(edge.directed()).isTrue();
    assertThat(edge.from()).containsExactly(Lab.type("a"));
    assertThat(edge.signature()).isEqualTo(Lab.type("b"));
    assertThat(edge.mechanisms()).containsExactly("cache");
    assertThat(edge.ranges()).containsEntry("clock_mhz", new Interval(900, 900));
    assertThat(library.interactions(Lab.GPU, OperatingPoint.DEFAULT).edges()).isEmpty();

    LibraryPrices prices = library.price(Lab.GPU, workload("bab"), point);
    assertThat(prices.inContext()).containsExactly(false, false, true);
    assertThat(prices.launches().get(0).energyJoules()).isCloseTo(0.021, withinPercentage(2));
    assertThat(prices.launches().get(2).energyJoules()).isCloseTo(0.018, withinPercentage(2));

    assertThat(new Lab(2).measure("ab", ",,,", -10, -3).validate(Optional.of(library)).deviations())
        .isEmpty();
    assertThat(new Lab(2).measure("ab").validate(Optional.of(library)).deviations()).hasSize(1);
  }

  @Test
  void aRecordedCompositeAddsNoBiasAndSurvivesAnotherRecording() {
    SignatureLibrary library = stored(withPlantedPair(new Lab(1), 0.1).validate());
    assertThat(
            library
                .price(Lab.GPU, workload("dbc"), OperatingPoint.DEFAULT.withClockMhz(900))
                .inContext())
        .containsExactly(false, true, true);
    ValidationResult again = withPlantedPair(new Lab(2), 0.1).validate(Optional.of(library));
    assertThat(again.deviations()).isEmpty();
    assertThat(again.library().entries())
        .hasSize(8)
        .allMatch(entry -> entry.contexts().size() == 1);
    assertThat(again.library().interactions()).hasSize(1);
  }

  @Test
  void coRunnersMakeAnUndirectedEdgeThatOverlapUses() {
    ValidationResult validation =
        new Lab(1).measure("b").measure("b", "," + Lab.elements("c") + ",,", 60, 4).validate();
    assertThat(onlyFault(validation).mechanism()).isEqualTo("contention");
    InteractionGraph graph =
        stored(validation).interactions(Lab.GPU, OperatingPoint.DEFAULT.withClockMhz(900));
    assertThat(graph.edges().get(0).directed()).isFalse();
    assertThat(graph.edges().get(0).ranges()).containsEntry("overlap", new Interval(1, 1));

    Activity b =
        Activity.of(
            Lab.type("b"), graph.signature(Lab.type("b")).orElseThrow().alone(), Trace.EMPTY);
    Activity c =
        Activity.of(
            Lab.type("c"), Signature.of(b.signature().staticWatts(), 1e-3, 0.1), Trace.EMPTY);
    Evaluation.Realised beside =
        Environment.of(Hardware.named("gpu"))
            .with(graph)
            .overlap(List.of(List.of(b), List.of(c)), Context.NULL)
            .elements()
            .get(0);
    assertThat(beside.characterised()).isTrue();
    assertThat(beside.signature().seconds()).isCloseTo(210e-6, withinPercentage(1));
  }

  @Test
  void anEdgeMustPointAtASignature() {
    String text = LibraryWriter.text(withPlantedPair(new Lab(1), 0.1).validate().library());
    assertThatThrownBy(
            () ->
                LibraryReader.of(
                    Document.parse(
                        text.replaceAll("\"signature\":\\d+", "\"signature\":8"), "library.json")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("library.json", "line");
  }

  private static Workload workload(String letters) {
    return new Workload(
        letters
            .chars()
            .mapToObj(
                letter ->
                    new Workload.Launches(ElementText.parse(Lab.KERNELS.get(letter - 'a')), 1))
            .toList(),
        0);
  }
}
