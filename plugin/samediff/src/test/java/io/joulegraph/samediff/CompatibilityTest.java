package io.joulegraph.samediff;

import io.joulegraph.testing.Baseline;
import io.joulegraph.testing.PublicApi;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class CompatibilityTest {
  @Test
  void theReleasedApiIsKept() throws IOException {
    Baseline.verify("joulegraph-samediff", PublicApi.in("io.joulegraph.samediff").facts());
  }
}
