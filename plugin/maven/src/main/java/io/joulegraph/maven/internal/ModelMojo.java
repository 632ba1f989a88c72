package io.joulegraph.maven.internal;

import io.joulegraph.cli.JouleGraphTool;
import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;
import org.jspecify.annotations.Nullable;

/** What the goals share: a model, its settings, and a run of one command. */
public abstract class ModelMojo extends AbstractMojo {
  /** The ONNX or SameDiff file. */
  @Parameter(property = "joulegraph.model", required = true)
  File model = new File("");

  /** A GPU's name, or a GPU file. */
  @Parameter(property = "joulegraph.gpu")
  @Nullable String gpu;

  /** Dynamic dimensions, each as {@code batch=8}. */
  @Parameter(property = "joulegraph.dims")
  List<String> dims = List.of();

  @Parameter(property = "joulegraph.dtype")
  @Nullable String dtype;

  @Parameter(property = "joulegraph.runtime")
  @Nullable String runtime;

  @Parameter(property = "joulegraph.plan")
  @Nullable File plan;

  @Parameter(property = "joulegraph.signatures")
  @Nullable File signatures;

  /** Any other options of the command line, each as {@code --clock=1200}. */
  @Parameter(property = "joulegraph.options")
  List<String> options = List.of();

  @Parameter(property = "joulegraph.skip")
  boolean skip;

  @Parameter(defaultValue = "${basedir}", readonly = true)
  File basedir = new File("");

  @Parameter(defaultValue = "${project.build.directory}/joulegraph", readonly = true)
  File resultDirectory = new File("");

  /** The command and the options that are this goal's own. */
  abstract List<String> command() throws IOException;

  @Override
  public void execute() throws MojoExecutionException, MojoFailureException {
    if (skip) {
      getLog().info("Skipped.");
      return;
    }
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status =
        new JouleGraphTool()
            .run(new PrintWriter(out), new PrintWriter(err), arguments().toArray(new String[0]));
    for (String line : out.toString().lines().toList()) {
      if (line.startsWith("WARNING: ")) {
        getLog().warn(line.substring(line.indexOf(' ') + 1));
      } else {
        getLog().info(line);
      }
    }
    switch (status) {
      case 0 -> err.toString().lines().forEach(line -> getLog().info(line));
      case JouleGraphTool.NOT_MET ->
          throw new MojoFailureException(model.getName() + " does not pass its budget; see above.");
      case JouleGraphTool.PARTIAL ->
          throw new MojoFailureException(model.getName() + " has unpriced nodes; see above.");
      default -> throw new MojoFailureException(err.toString().strip());
    }
  }

  private List<String> arguments() throws MojoExecutionException {
    List<String> arguments;
    try {
      arguments = new ArrayList<>(command());
    } catch (IOException e) {
      throw new MojoExecutionException("Cannot make the output folder: " + e.getMessage(), e);
    }
    arguments.add(model.getPath());
    add(
        arguments,
        "--gpu",
        gpu != null && new File(basedir, gpu).isFile() ? new File(basedir, gpu) : gpu);
    dims.forEach(dim -> add(arguments, "--dim", dim));
    add(arguments, "--dtype", dtype);
    add(arguments, "--runtime", runtime);
    add(arguments, "--plan", plan);
    add(arguments, "--signatures", signatures);
    arguments.addAll(options);
    return arguments;
  }

  static void add(List<String> arguments, String option, @Nullable Object value) {
    if (value != null) {
      arguments.add(option + "=" + value);
    }
  }

  /**
   * The file that the user named, or else one under {@code target/joulegraph}; its folder is made.
   */
  File result(@Nullable File named, String name) throws IOException {
    File file = named == null ? new File(resultDirectory, name) : named;
    Files.createDirectories(file.getAbsoluteFile().toPath().getParent());
    return file;
  }
}
