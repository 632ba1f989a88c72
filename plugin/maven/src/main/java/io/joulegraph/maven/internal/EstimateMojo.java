package io.joulegraph.maven.internal;

import java.util.List;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;

/** Prints a model's energy in the build log. */
@Mojo(
    name = "estimate",
    defaultPhase = LifecyclePhase.VERIFY,
    requiresProject = false,
    threadSafe = true)
public final class EstimateMojo extends ModelMojo {
  @Override
  List<String> command() {
    return List.of("estimate");
  }
}
