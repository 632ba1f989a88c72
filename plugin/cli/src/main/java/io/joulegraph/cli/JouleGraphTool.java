package io.joulegraph.cli;

import io.joulegraph.cli.internal.Main;
import io.joulegraph.cli.internal.option.ExitStatus;
import java.io.PrintWriter;
import java.util.spi.ToolProvider;

/** The command line as a {@link ToolProvider}, for build tools that run it inside their own JVM. */
public final class JouleGraphTool implements ToolProvider {
  /** The exit status of a budget that is not met, or of a deviation. */
  public static final int NOT_MET = ExitStatus.NOT_MET;

  /** The exit status of a result with unpriced nodes. */
  public static final int PARTIAL = ExitStatus.PARTIAL;

  @Override
  public String name() {
    return "joulegraph";
  }

  @Override
  public int run(PrintWriter out, PrintWriter err, String... arguments) {
    return Main.run(arguments, out, err);
  }
}
