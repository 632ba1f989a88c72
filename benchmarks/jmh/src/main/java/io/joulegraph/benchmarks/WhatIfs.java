package io.joulegraph.benchmarks;

import io.joulegraph.api.Fusions;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.WhatIf;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Single changes to BERT-large, each with the interval of its saving. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 4, time = 1)
@SuppressWarnings("NullAway.Init") // JMH runs the setup first.
public class WhatIfs {
  private static final String NODE = "/encoder/layer.0/intermediate/dense/MatMul";

  private WhatIf whatIf;
  private List<List<String>> fusions;
  private List<String> largest;
  private int calls;

  @Setup
  public void load() {
    JouleGraph model = Fixtures.load("bert-large");
    whatIf = model.whatIf();
    fusions =
        model.fuse().groups().stream().map(Fusions.Group::nodes).flatMap(List::stream).toList();
    largest = fusions.stream().max(Comparator.comparingInt(List::size)).orElseThrow();
  }

  @Benchmark
  public Saving eachFusionInTurn() {
    calls = (calls + 1) % fusions.size();
    return whatIf.fuse(fusions.get(calls)).orElseThrow().saving();
  }

  @Benchmark
  public Saving largestFusion() {
    return whatIf.fuse(largest).orElseThrow().saving();
  }

  /** Every call brings a shape that has not been priced before. */
  @Benchmark
  public Saving swap() {
    calls++;
    return whatIf
        .swap(NODE, MatrixProduct.of(1, 4096L + calls, 4096, 1024, Precision.BF16))
        .saving();
  }
}
