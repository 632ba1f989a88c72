import io.joulegraph.api.Fusions;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.WhatIf;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;

/** Times what-ifs on BERT-large. Run it from the root of the checkout. */
final class WhatIfTiming {
  private static final int CALLS = 5000;
  private static final int WARM_ROUNDS = 10;
  private static final int ROUNDS = 9;
  private static final String NODE = "/encoder/layer.0/intermediate/dense/MatMul";

  private WhatIfTiming() {}

  public static void main(String[] arguments) {
    JouleGraph model =
        JouleGraph.load(Path.of("fixtures/models/bert-large.onnx"))
            .dim("batch", 8)
            .dim("sequence", 512)
            .dtype("bf16")
            .on("h100");
    WhatIf whatIf = model.whatIf();
    for (Fusions.Group group : model.fuse().groups()) {
      List<List<String>> repeats = group.nodes();
      time(group.name(), call -> whatIf.fuse(repeats.get(call % repeats.size())).orElseThrow());
    }
    time("swap, a known element", call -> whatIf.swap(NODE, product(call % 16)));
    time("swap, a new element", call -> whatIf.swap(NODE, product(16 + call)));
  }

  private static MatrixProduct product(int variant) {
    return MatrixProduct.of(1, 4096 + variant, 4096, 1024, Precision.BF16);
  }

  /** The median round, in this thread's CPU time. Summing the answers keeps the calls alive. */
  private static void time(String name, IntFunction<WhatIf.Change> change) {
    ThreadMXBean clock = ManagementFactory.getThreadMXBean();
    double[] microseconds = new double[WARM_ROUNDS + ROUNDS];
    double joules = 0;
    for (int round = 0; round < microseconds.length; round++) {
      long start = clock.getCurrentThreadCpuTime();
      for (int call = 0; call < CALLS; call++) {
        joules += change.apply(round * CALLS + call).saving().joules();
      }
      microseconds[round] = (clock.getCurrentThreadCpuTime() - start) / 1e3 / CALLS;
    }
    Arrays.sort(microseconds, WARM_ROUNDS, microseconds.length);
    System.out.printf(
        Locale.ROOT,
        "%-40s %5.1f us a call (answers sum to %.3g J)%n",
        name,
        microseconds[WARM_ROUNDS + ROUNDS / 2],
        joules);
  }
}
