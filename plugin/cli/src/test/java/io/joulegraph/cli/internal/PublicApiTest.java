package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.testing.PublicApi;
import io.joulegraph.testing.ReferenceData;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

class PublicApiTest {
  private static final PublicApi API = PublicApi.in("io.joulegraph");

  @Test
  void noPublicSignatureNamesAnInternalType() {
    assertThat(API.classes()).contains(JouleGraph.class);
    assertThat(API.leaks()).isEmpty();
  }

  @Test
  void aLeakWouldBeFoundAlsoInATypeArgument() {
    assertThat(new PublicApi(List.of(NodeBreakdown.class)).leaks())
        .anyMatch(leak -> leak.contains("List<io.joulegraph.passes.internal."));
  }

  @Test
  void theManualNamesEveryPublicClass() throws IOException {
    List<String> rows = Files.readAllLines(ReferenceData.repository("docs/compatibility.md"));

    assertThat(API.classes())
        .filteredOn(type -> type.getEnclosingClass() == null)
        .filteredOn(
            type ->
                rows.stream()
                    .noneMatch(
                        row ->
                            row.contains("`" + type.getPackageName() + "`")
                                && row.contains("`" + type.getSimpleName() + "`")))
        .as("public classes that docs/compatibility.md does not list")
        .isEmpty();
  }
}
