package io.joulegraph.samediff;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.testing.PublicApi;
import org.junit.jupiter.api.Test;

class PublicApiTest {
  @Test
  void threeClassesArePublicAndNameNoInternalType() {
    PublicApi api = PublicApi.in("io.joulegraph.samediff");

    assertThat(api.classes())
        .containsExactlyInAnyOrder(
            SameDiffEnergy.class, EnergyOptimizations.class, BudgetNotMetException.class);
    assertThat(api.leaks()).isEmpty();
  }
}
