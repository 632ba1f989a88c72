package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ThreadsTest {
  private static final int THREADS = 6;

  @TempDir Path folder;

  /** Questions about one new model, so that whatever it fills in lazily is still empty. */
  private List<Callable<Object>> questions() {
    JouleGraph model =
        JouleGraph.load(ReferenceData.repository("fixtures/models/gpt2.onnx"))
            .dim("batch", 2)
            .dim("sequence", 64)
            .dtype("bf16")
            .on("h100");
    Estimate planned = model.plan("mode", "training").plan("pipeline_parallel_size", 2).estimate();
    WhatIf whatIf = model.whatIf();
    List<String> products =
        model.estimate().nodes().stream()
            .filter(node -> node.macs() > 0)
            .map(Estimate.Node::name)
            .toList();
    List<List<String>> groups =
        model.fuse().groups().stream().flatMap(group -> group.nodes().stream()).toList();
    return List.of(
        () -> planned.nodes().stream().map(Estimate.Node::energyJoules).toList(),
        planned::intervalJoules,
        () -> model.on("l40s").runtime("eager").estimate().intervalJoules(),
        () -> model.runtime("fused").estimate().intervalJoules(),
        () -> groups.stream().map(nodes -> whatIf.fuse(nodes).map(WhatIf.Change::saving)).toList(),
        () ->
            products.stream()
                .map(
                    name ->
                        whatIf
                            .swap(name, MatrixProduct.of(1, 64, 64, name.length(), Precision.BF16))
                            .saving())
                .toList(),
        () -> {
          planned.writeAnnotated(folder.resolve("one.onnx"));
          return Arrays.hashCode(Files.readAllBytes(folder.resolve("one.onnx")));
        });
  }

  @Test
  void threadsThatShareAModelGetWhatOneThreadGets() throws Exception {
    List<Callable<Object>> alone = questions();
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      List<List<Future<Object>>> answers = new ArrayList<>();
      for (Callable<Object> question : questions()) {
        answers.add(threads.invokeAll(Collections.nCopies(THREADS, question)));
      }
      for (int i = 0; i < alone.size(); i++) {
        Object expected = alone.get(i).call();
        for (Future<Object> answer : answers.get(i)) {
          assertThat(answer.get()).as("question %d", i).isEqualTo(expected);
        }
      }
    } finally {
      threads.shutdown();
    }
    assertThat(folder.toFile().list()).containsExactly("one.onnx");
  }
}
