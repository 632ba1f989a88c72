package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.samediff.internal.file.SameDiffFile;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.autodiff.samediff.SDVariable;
import org.nd4j.autodiff.samediff.SameDiff;
import org.nd4j.autodiff.samediff.TrainingConfig;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.learning.config.Adam;

/** Annotations in the real library's hands: saved, loaded, executed and trained. */
class AnnotationsTest {
  @TempDir Path folder;

  @Test
  void theManualsFirstExampleSurvivesSaveAndLoad() {
    SameDiff sd = Networks.digits();
    java.io.File file = folder.resolve("digits.fb").toFile();

    Estimate estimate = SameDiffEnergy.of(sd).dim("batch", 64).on("h100").estimate();
    SameDiffEnergy.annotate(sd, estimate);
    sd.save(file, false);
    String joules =
        SameDiffEnergy.annotations(SameDiff.load(file, false)).get("joulegraph.energy_j");

    assertThat(estimate.macs()).isEqualTo(64 * (14 * 14 * 4 * 9 + 196 * 10));
    assertThat(Double.parseDouble(joules))
        .isCloseTo(estimate.energyJoules(), withinPercentage(1e-7));
    assertThat(SameDiffEnergy.operatorAnnotations(SameDiff.load(file, false)))
        .containsOnlyKeys(sd.getOps().keySet())
        .allSatisfy(
            (name, keys) ->
                assertThat(keys)
                    .containsKeys(
                        "joulegraph.energy_j", "joulegraph.variance_j2", "joulegraph.time_s"));
  }

  @Test
  void aFileAnnotatedWithoutTheLibraryLoadsExecutesAndTrainsOn() {
    Bench b = new Bench();
    SDVariable y = b.sd.nn.tanh("y", b.x(2, 3).mmul(b.weight(3, 4)));
    b.sd.loss.meanSquaredError(b.x(2, 4), y, null).markAsLoss();
    b.sd.setTrainingConfig(
        TrainingConfig.builder()
            .updater(new Adam(0.1))
            .dataSetFeatureMapping("x0")
            .dataSetLabelMapping("x1")
            .build());
    DataSet batch = new DataSet(b.feeds.get("x0"), b.feeds.get("x1"));
    b.sd.fit(batch);
    // An older annotation from the live graph must give way.
    SameDiffEnergy.annotate(b.sd, SameDiffEnergy.of(b.sd).on("t4").estimate());
    Path file = folder.resolve("trained.fb");
    b.sd.save(file.toFile(), true);

    JouleGraph.load(file).on("a10").estimate().writeAnnotated(file);
    SameDiff loaded = SameDiff.load(file.toFile(), true);

    assertThat(SameDiffEnergy.annotations(loaded))
        .containsEntry("joulegraph.gpu", "a10")
        .containsEntry("joulegraph.format_version", "1");
    assertThat(loaded.variableMap().keySet())
        .containsExactlyInAnyOrderElementsOf(b.sd.variableMap().keySet());
    loaded.fit(batch);
    b.sd.fit(batch);
    assertThat(loaded.output(b.feeds, "y").get("y").data().asFloat())
        .containsExactly(b.sd.output(b.feeds, "y").get("y").data().asFloat());
    assertThat(SameDiffEnergy.annotations(loaded.dup()))
        .isEqualTo(SameDiffEnergy.annotations(loaded));
  }

  @Test
  void annotatingTwiceKeepsOneConstantEvenInsideANameScope() {
    SameDiff sd = Networks.digits();
    int before = sd.variables().size();
    SameDiffEnergy.annotate(sd, SameDiffEnergy.of(sd).on("t4").estimate());
    sd.withNameScope("block");
    SameDiffEnergy.annotate(sd, SameDiffEnergy.of(sd).on("h100").estimate());

    assertThat(sd.variables()).hasSize(before + 1);
    assertThat(SameDiffEnergy.annotations(sd)).containsEntry("joulegraph.gpu", "h100-sxm");
  }

  private static Bench dense(int width) {
    Bench b = new Bench();
    b.sd.nn.tanh("y", b.x(2, 3).mmul(b.weight(3, width)));
    return b;
  }

  @Test
  void refusesAnEstimateOfTheSameOperatorsAtOtherSizes() {
    Estimate narrow = SameDiffEnergy.of(dense(4).sd).on("t4").estimate();
    assertThatThrownBy(() -> SameDiffEnergy.annotate(dense(400).sd, narrow))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("shapes");
    // Other values of the weights are the same model.
    SameDiff retrained = dense(4).sd;
    retrained
        .getVariablesArrays()
        .arrayNames()
        .forEach(name -> retrained.getArrForVarName(name).addi(1));
    SameDiffEnergy.annotate(retrained, narrow);
    assertThat(SameDiffEnergy.annotations(retrained)).containsEntry("joulegraph.gpu", "t4");
  }

  @Test
  void takesAnEstimateOfTheFileThatTheGraphWasSavedTo() {
    SameDiff sd = Networks.digits();
    Path file = folder.resolve("digits.fb");
    sd.save(file.toFile(), false);
    Estimate estimate = JouleGraph.load(file).on("t4").estimate();
    for (SameDiff graph : List.of(sd, SameDiff.load(file.toFile(), false))) {
      SameDiffEnergy.annotate(graph, estimate);
      assertThat(SameDiffEnergy.annotations(graph)).containsEntry("joulegraph.gpu", "t4");
    }
  }

  @Test
  void refusesAnEstimateOfAnotherGraphAndAFileForALiveOne() {
    Estimate estimate = SameDiffEnergy.of(Networks.digits()).on("t4").estimate();

    assertThatThrownBy(() -> SameDiffEnergy.annotate(Networks.conv1d().sd, estimate))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("other operators");
    assertThatThrownBy(() -> estimate.writeAnnotated(folder.resolve("out.fb")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("SameDiffEnergy.annotate");
  }

  @Test
  void theFixturesAreWhatTheLibrarySaves() {
    Networks.main(new String[] {folder.toString()});

    for (String name : List.of("conv1d.fb", "digits.fb")) {
      Path fixture = Path.of(System.getProperty("joulegraph.root"), "fixtures", "samediff", name);
      assertThat(SameDiffFile.at(fixture).orElseThrow().read())
          .isEqualTo(SameDiffFile.at(folder.resolve(name)).orElseThrow().read());
    }
  }
}
