package io.joulegraph.passes.internal.runtime;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.transform.eager.EagerKernels;
import io.joulegraph.passes.internal.transform.eager.RecomposeOperators;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * How a runtime executes a graph: the implementation κ of the calculus.
 *
 * @param assumption what results say of it
 * @param fuses whether it applies every fusion that saves energy
 */
public record RuntimeProfile(
    String name, String assumption, LoweringStyle lowering, boolean fuses) {
  private static final int FORMAT_VERSION = 1;
  private static final Map<String, RuntimeProfile> LOADED = new ConcurrentHashMap<>();

  /** The default: one kernel for each node. */
  public static final RuntimeProfile GRAPH = named("graph");

  /**
   * The part of a profile that decides the unfused kernels.
   *
   * @param hostDispatch whether the host launches each operator as execution reaches it
   */
  public record LoweringStyle(
      List<GraphRewrite> graphRewrites, List<KernelRewrite> kernelRewrites, boolean hostDispatch) {}

  /** The rewrites of operators that a profile can name. */
  public enum GraphRewrite implements StepRewrite {
    RECOMPOSE_OPERATORS;

    @Override
    public List<Step> apply(Steps steps) {
      return switch (this) {
        case RECOMPOSE_OPERATORS -> new RecomposeOperators().apply(steps);
      };
    }
  }

  /** The rewrites of lowered kernels that a profile can name. */
  public enum KernelRewrite {
    PYTORCH_KERNELS;

    public List<LoweredStep> apply(List<LoweredStep> steps) {
      return switch (this) {
        case PYTORCH_KERNELS -> EagerKernels.of(steps);
      };
    }
  }

  public static List<String> names() {
    return resource("names.txt").lines().toList();
  }

  public static RuntimeProfile named(String name) {
    for (String known : names()) {
      if (UserText.normalized(known).equals(UserText.normalized(name))) {
        return LOADED.computeIfAbsent(known, RuntimeProfile::load);
      }
    }
    throw new BadInputException(
        "unknown runtime %s. Use one of: %s."
            .formatted(UserText.quote(name), String.join(", ", names())));
  }

  private static RuntimeProfile load(String name) {
    DocumentNode root = Document.parse(resource(name + ".json"), name + ".json");
    root.formatVersion(FORMAT_VERSION);
    List<GraphRewrite> graph = choices(root.get("graph_rewrites"), GraphRewrite.class);
    List<KernelRewrite> kernels = choices(root.get("kernel_rewrites"), KernelRewrite.class);
    LoweringStyle lowering = new LoweringStyle(graph, kernels, root.get("host_dispatch").bool());
    return new RuntimeProfile(
        name, root.get("assumption").text(), lowering, root.get("fuses").bool());
  }

  private static String resource(String name) {
    return TextFile.resource(RuntimeProfile.class, name);
  }

  private static <E extends Enum<E>> List<E> choices(DocumentNode node, Class<E> type) {
    return node.list().stream().map(each -> each.choice(type)).toList();
  }
}
