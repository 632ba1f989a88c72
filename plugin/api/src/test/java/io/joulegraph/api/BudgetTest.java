package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BudgetTest {
  private static final JouleGraph RESNET =
      JouleGraph.load(ReferenceData.repository("fixtures/models/resnet-101.onnx"))
          .on("h100")
          .dim("batch", 32);

  @Test
  void theManualsBudgetHoldsAndTravelsWithTheModel(@TempDir Path folder) {
    Estimate estimate = RESNET.estimate();
    Budget.Result result = Budget.NONE.maxEnergy("20J").maxTime("40ms").check(estimate);
    assertThat(result.passed()).isTrue();
    result.writeAnnotated(folder.resolve("model.onnx"));
    // 8,000 images are 62 TMACs, which take 0.25 s at the TF32 peak.
    Budget.Result larger =
        Budget.NONE.check(
            JouleGraph.load(folder.resolve("model.onnx")).on("h100").dim("batch", 8000).estimate());
    assertThat(larger.verdict()).isEqualTo("fail");
    assertThat(larger.toString()).contains("fail: energy", "fail: time");
  }

  @Test
  void twiceTheWorkIsARegression() {
    Estimate old = RESNET.estimate();
    assertThat(
            Budget.NONE.maxIncrease(old, "5%").check(RESNET.dim("batch", 64).estimate()).verdict())
        .isEqualTo("fail");
    assertThat(Budget.NONE.maxIncrease(old, "5%").check(old).verdict()).isEqualTo("pass");
  }
}
