package io.joulegraph.maven.internal;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.jspecify.annotations.Nullable;

/** Fails the build unless a model is within its budget. */
@Mojo(name = "check", defaultPhase = LifecyclePhase.VERIFY, threadSafe = true)
public final class CheckMojo extends ModelMojo {
  @Parameter(property = "joulegraph.maxEnergy")
  @Nullable String maxEnergy;

  @Parameter(property = "joulegraph.maxTime")
  @Nullable String maxTime;

  @Parameter(property = "joulegraph.maxPower")
  @Nullable String maxPower;

  /** Such as {@code 24GB}, or {@code gpu} for the memory that the GPU has. */
  @Parameter(property = "joulegraph.maxMemory")
  @Nullable String maxMemory;

  /**
   * {@code interval} or {@code expected}; by default the model's stored gate, or else the first.
   */
  @Parameter(property = "joulegraph.gate")
  @Nullable String gate;

  /** Each as {@code encoder/layer.*=300mJ}. */
  @Parameter(property = "joulegraph.maxLayerEnergies")
  List<String> maxLayerEnergies = List.of();

  @Parameter(property = "joulegraph.baseline")
  @Nullable File baseline;

  @Parameter(property = "joulegraph.maxIncrease")
  @Nullable String maxIncrease;

  @Parameter(property = "joulegraph.allowUndecided")
  boolean allowUndecided;

  /** By default {@code target/joulegraph/TEST-MODEL.xml}. */
  @Parameter(property = "joulegraph.junit")
  @Nullable File junit;

  @Override
  List<String> command() throws IOException {
    List<String> command = new ArrayList<>(List.of("check"));
    add(command, "--max-energy", maxEnergy);
    add(command, "--max-time", maxTime);
    add(command, "--max-power", maxPower);
    add(command, "--max-memory", maxMemory);
    add(command, "--gate", gate);
    maxLayerEnergies.forEach(limit -> add(command, "--max-layer-energy", limit));
    add(command, "--baseline", baseline);
    add(command, "--max-increase", maxIncrease);
    add(command, "--junit", result(junit, "TEST-" + model.getName() + ".xml"));
    if (allowUndecided) {
      command.add("--allow-undecided");
    }
    return command;
  }
}
