package io.joulegraph.api;

import io.joulegraph.testing.Baseline;
import io.joulegraph.testing.PublicApi;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class CompatibilityTest {
  @Test
  void theReleasedApiIsKept() throws IOException {
    Baseline.verify("joulegraph-api", PublicApi.in("io.joulegraph.api").facts());
  }
}
