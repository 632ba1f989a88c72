package io.joulegraph.benchmarks;

import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** From a loaded graph to its estimate and interval: shapes, lowering, prices and composition. */
@State(Scope.Thread)
@Fork(1)
@Warmup(iterations = 10, time = 1)
@Measurement(iterations = 5, time = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the setup first.
public class Estimating {
  @Param({"bert-large", "gpt2", "opt-1.3b", "resnet-101", "llama-3.2-3b"})
  public String fixture = "";

  private JouleGraph model;
  private int nodes;

  @Setup
  public void load() {
    model = Fixtures.load(fixture);
    nodes = model.estimate().nodes().size();
  }

  @Benchmark
  public Object estimate(Count count) {
    count.nodes += nodes;
    Estimate estimate = model.estimate();
    return estimate.intervalJoules();
  }

  /** JMH reports this field as a rate of its own. */
  @State(Scope.Thread)
  @AuxCounters(AuxCounters.Type.OPERATIONS)
  public static class Count {
    public long nodes;
  }
}
