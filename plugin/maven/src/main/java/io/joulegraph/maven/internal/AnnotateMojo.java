package io.joulegraph.maven.internal;

import java.io.File;
import java.io.IOException;
import java.util.List;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.jspecify.annotations.Nullable;

/** Writes a copy of a model with the energy of each node. */
@Mojo(name = "annotate", defaultPhase = LifecyclePhase.PREPARE_PACKAGE, threadSafe = true)
public final class AnnotateMojo extends ModelMojo {
  /** By default the model's name under {@code target/joulegraph}. */
  @Parameter(property = "joulegraph.output")
  @Nullable File output;

  @Override
  List<String> command() throws IOException {
    return List.of("estimate", "--output=" + result(output, model.getName()));
  }
}
