package io.joulegraph.passes;

import io.joulegraph.testing.Baseline;
import io.joulegraph.testing.PublicApi;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class CompatibilityTest {
  @Test
  void theReleasedApiIsKept() throws IOException {
    Baseline.verify(
        "joulegraph-passes", PublicApi.in("io.joulegraph.passes").facts(CustomOperator.class));
  }
}
