package io.joulegraph.cost;

import io.joulegraph.cost.context.Mechanism;
import io.joulegraph.testing.Baseline;
import io.joulegraph.testing.PublicApi;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class CompatibilityTest {
  @Test
  void theReleasedApiIsKept() throws IOException {
    Baseline.verify(
        "joulegraph-cost-model",
        PublicApi.in("io.joulegraph.cost").facts(Mechanism.class, Mechanism.State.class));
  }
}
