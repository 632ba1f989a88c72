package io.joulegraph.cli.internal;

import io.joulegraph.cli.internal.option.ExitStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes the JVM's archive of the classes that the {@link Rehearsal} loads, for the launchers.
 *
 * <p>It takes two JVMs. One could write an archive as it exits, but that kind leaves out picocli's
 * old class files and the method handles, and needs a JDK that came with an archive of its own.
 */
public final class ClassArchive {
  private ClassArchive() {}

  /** The one argument is the file to write. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path list = Files.createTempFile("joulegraph", ".classes");
    list.toFile().deleteOnExit();
    boolean written =
        java("-Xshare:off", "-XX:DumpLoadedClassList=" + list, Rehearsal.class.getName())
            && java(
                "-Xshare:dump",
                "-XX:SharedClassListFile=" + list,
                "-XX:SharedArchiveFile=" + arguments[0]);
    System.exit(written ? ExitStatus.DONE : ExitStatus.FAULT);
  }

  private static boolean java(String... arguments) throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(
        List.of("-XX:TieredStopAtLevel=1", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(arguments));
    Process process = new ProcessBuilder(command).inheritIO().start();
    Runtime.getRuntime().addShutdownHook(new Thread(process::destroy));
    return process.waitFor() == 0;
  }
}
