package io.joulegraph.graph.internal.frontend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.joulegraph.graph.internal.GraphException;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** The test's service file lists the fallback between two other front ends. */
class FrontendsTest {
  /** Claims the files whose name starts with its own, and refuses them with that name. */
  abstract static class Claiming implements Frontend {
    @Override
    public String description() {
      return getClass().getSimpleName();
    }

    @Override
    public String extension() {
      return "." + description();
    }

    @Override
    public Optional<ModelSource> read(Path file) {
      if (file.toString().startsWith(description()) || (isFallback() && file.endsWith("model"))) {
        throw new GraphException(description());
      }
      return Optional.empty();
    }
  }

  public static final class First extends Claiming {}

  public static final class Last extends Claiming {}

  public static final class Fallback extends Claiming {
    @Override
    public boolean isFallback() {
      return true;
    }
  }

  @Test
  void theFallbackGetsOnlyWhatNoOtherFrontEndRecognises() {
    assertThatThrownBy(() -> Frontends.read(Path.of("First/model"))).hasMessage("First");
    assertThatThrownBy(() -> Frontends.read(Path.of("Last/model"))).hasMessage("Last");
    assertThatThrownBy(() -> Frontends.read(Path.of("model"))).hasMessage("Fallback");
  }

  @Test
  void aFileThatNothingReadsPointsToTheServiceFiles() {
    assertThatThrownBy(() -> Frontends.read(Path.of("notes")))
        .isInstanceOf(GraphException.class)
        .hasMessageContainingAll("notes is not recognised", "META-INF/services");
  }

  @Test
  void theExtensionSuggestsAFormat() {
    assertThat(Frontends.suggestedBy("model.Last")).containsInstanceOf(Last.class);
    assertThat(Frontends.suggestedBy("model.bin")).isEmpty();
  }
}
