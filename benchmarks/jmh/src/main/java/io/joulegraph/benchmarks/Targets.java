package io.joulegraph.benchmarks;

import java.util.Collection;
import java.util.Locale;
import java.util.Objects;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the JMH benchmarks and holds them to their targets. */
public final class Targets {
  private static final double LEAST_NODES_A_SECOND = 300_000;
  private static final double MOST_MICROSECONDS = 20;

  private Targets() {}

  public static void main(String[] arguments) throws RunnerException {
    boolean met = true;
    for (RunResult run : run(Estimating.class)) {
      Result<?> nodes = Objects.requireNonNull(run.getSecondaryResults().get("nodes"));
      print(run.getParams().getParam("fixture"), "%,.0f +- %,.0f nodes a second", nodes);
      met &= nodes.getScore() >= LEAST_NODES_A_SECOND;
    }
    for (RunResult run : run(WhatIfs.class)) {
      Result<?> time = run.getPrimaryResult();
      print(time.getLabel(), "%.1f +- %.1f us", time);
      met &= time.getScore() < MOST_MICROSECONDS;
    }
    System.out.println("Targets met: " + (met ? "yes" : "no"));
    System.exit(met ? 0 : 1);
  }

  private static Collection<RunResult> run(Class<?> benchmarks) throws RunnerException {
    return new Runner(
            new OptionsBuilder()
                .include(benchmarks.getName())
                .verbosity(VerboseMode.SILENT)
                .shouldFailOnError(true)
                .build())
        .run();
  }

  private static void print(String name, String format, Result<?> result) {
    System.out.printf(
        Locale.ROOT, "%-18s " + format + "%n", name, result.getScore(), result.getScoreError());
  }
}
