package io.joulegraph.passes.internal.plan;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.TextFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The keys that were given, each with the place that gave it. Later ones override earlier ones.
 *
 * @param pinned the keys that were set one by one, not in a file
 * @param proposal a search's plan, which runs in place of the one that the keys describe
 */
public record PlanSettings(
    Map<PlanKey, DocumentNode> values,
    Set<PlanKey> pinned,
    Optional<Path> file,
    Optional<Plan> proposal) {
  /** No plan, which is {@link Plan#ONE_GPU}. */
  public static final PlanSettings NONE =
      new PlanSettings(Map.of(), Set.of(), Optional.empty(), Optional.empty());

  static final int FORMAT_VERSION = 1;

  public static PlanSettings read(Path file) {
    String text = TextFile.read(file);
    if (text.isBlank()) {
      throw new BadInputException(file + " is empty. Write the plan again, or leave it out.");
    }
    PlanSettings parsed = of(Document.parse(text, file.toString()));
    return new PlanSettings(parsed.values, Set.of(), Optional.of(file), Optional.empty());
  }

  public static PlanSettings of(DocumentNode root) {
    root.formatVersion(FORMAT_VERSION);
    List<String> keys = new ArrayList<>(PlanKey.keys());
    keys.add("format_version");
    root.allowOnly(keys).refuseBlanks();
    Map<PlanKey, DocumentNode> values = new EnumMap<>(PlanKey.class);
    for (PlanKey key : PlanKey.values()) {
      root.find(key.key()).ifPresent(value -> values.put(key, value));
    }
    return new PlanSettings(values, Set.of(), Optional.empty(), Optional.empty());
  }

  /** With a key as an option gives it, where commas separate the items of a list. */
  public PlanSettings with(PlanKey key, String text) {
    List<String> items =
        key.isList()
            ? Arrays.stream(text.split(",", -1)).map(String::strip).toList()
            : List.of(text);
    Set<PlanKey> keys = EnumSet.of(key);
    keys.addAll(pinned);
    return new PlanSettings(with(key, key.option(), items).values, keys, file, proposal);
  }

  /** With a key from somewhere other than a document; {@code place} is what errors call that. */
  public PlanSettings with(PlanKey key, String place, List<String> items) {
    DocumentNode value = DocumentNode.given(place, key.key(), items);
    return new PlanSettings(merged(values, Map.of(key, value)), pinned, file, proposal);
  }

  /** With the other's keys for those that are not given here. */
  public PlanSettings over(PlanSettings defaults) {
    return new PlanSettings(merged(defaults.values, values), pinned, file, proposal);
  }

  public PlanSettings without(PlanKey key) {
    Map<PlanKey, DocumentNode> fewer = merged(values, Map.of());
    fewer.remove(key);
    return new PlanSettings(fewer, pinned, file, proposal);
  }

  public PlanSettings proposing(Plan plan) {
    return new PlanSettings(values, pinned, file, Optional.of(plan));
  }

  private static Map<PlanKey, DocumentNode> merged(
      Map<PlanKey, DocumentNode> earlier, Map<PlanKey, DocumentNode> later) {
    Map<PlanKey, DocumentNode> merged = new EnumMap<>(PlanKey.class);
    merged.putAll(earlier);
    merged.putAll(later);
    return merged;
  }

  /** Whether the user gave a file or a key. */
  public boolean isGiven() {
    return file.isPresent() || !values.isEmpty();
  }

  /** The plan, with defaults for the rest. Keys that contradict each other are refused. */
  public Plan plan() {
    return withPlaceInErrors(() -> PlanValidator.checked(proposal.orElseGet(this::unchecked)));
  }

  /** It binds the model's batch dimension, so is no part of a {@link Plan}. */
  public OptionalInt microBatchSize() {
    return optional(PlanKey.MICRO_BATCH_SIZE, 1);
  }

  /** For a search, which has yet to choose what is not given. */
  public Plan unchecked() {
    Plan base = Plan.ONE_GPU;
    return new Plan(
        choice(PlanKey.MODE, base.mode()),
        sizes(),
        pipelining(base.pipelining()),
        training(base.training()),
        new Plan.Communication(
            find(PlanKey.OVERLAP).map(DocumentNode::bool).orElse(base.communication().overlap()),
            count(PlanKey.NANO_BATCHES, 1),
            optional(PlanKey.COMMUNICATION_SMS, 1),
            optional(PlanKey.LAUNCH_AFTER_KERNELS, 0),
            count(PlanKey.GPUS_PER_NODE, base.communication().gpusPerNode())),
        new Plan.Stages(
            list(PlanKey.STAGE_LAYERS, DocumentNode::positiveInt),
            list(PlanKey.STAGE_STARTS, DocumentNode::text),
            list(PlanKey.STAGE_GPUS, DocumentNode::text),
            list(PlanKey.STAGE_CLOCKS_MHZ, DocumentNode::positiveNumber),
            list(PlanKey.STAGE_POWER_LIMITS_W, DocumentNode::positiveNumber)));
  }

  /**
   * Runs work with this plan, and says where a key that it refuses was given. The refusal of a
   * proposal stays an {@link ImpossiblePlan}, for the search to catch.
   */
  public <T> T withPlaceInErrors(Supplier<T> work) {
    try {
      return work.get();
    } catch (ImpossiblePlan e) {
      if (proposal.isPresent()) {
        throw e;
      }
      String message = e.getMessage();
      throw find(e.key())
          .map(value -> value.error(message))
          .orElseGet(() -> new BadInputException(message, e));
    }
  }

  private Plan.Sizes sizes() {
    int expert = count(PlanKey.EXPERT_PARALLEL_SIZE, 1);
    int context = count(PlanKey.CONTEXT_PARALLEL_SIZE, 1);
    int data = count(PlanKey.DATA_PARALLEL_SIZE, PlanValidator.leastReplicas(expert, context));
    int tensor = count(PlanKey.TENSOR_PARALLEL_SIZE, 1);
    return new Plan.Sizes(data, tensor, count(PlanKey.PIPELINE_PARALLEL_SIZE, 1), expert, context);
  }

  private Plan.Pipelining pipelining(Plan.Pipelining base) {
    Map<String, Plan.Order> orders = new LinkedHashMap<>();
    for (Plan.Order order : Plan.Order.values()) {
      orders.put(order.label(), order);
    }
    Plan.Order order =
        find(PlanKey.SCHEDULE).map(value -> value.choice(orders)).orElse(base.order());
    boolean interleaves =
        order == Plan.Order.INTERLEAVED && count(PlanKey.PIPELINE_PARALLEL_SIZE, 1) > 1;
    return new Plan.Pipelining(
        count(PlanKey.MICRO_BATCHES, 1), order, count(PlanKey.VIRTUAL_STAGES, interleaves ? 2 : 1));
  }

  private Plan.Training training(Plan.Training base) {
    int zero =
        find(PlanKey.ZERO_STAGE).map(value -> (int) value.integer(0, 3)).orElse(base.zeroStage());
    Plan.Recompute recompute = choice(PlanKey.RECOMPUTE, base.recompute());
    Plan.Optimizer optimizer = choice(PlanKey.OPTIMIZER, base.optimizer());
    var bucketMib = find(PlanKey.GRADIENT_BUCKET_MIB).map(DocumentNode::positiveNumber);
    return new Plan.Training(zero, recompute, optimizer, bucketMib.orElse(base.bucketMib()));
  }

  private <E extends Enum<E>> E choice(PlanKey key, E fallback) {
    return find(key).map(value -> value.choice(fallback.getDeclaringClass())).orElse(fallback);
  }

  private Optional<DocumentNode> find(PlanKey key) {
    return Optional.ofNullable(values.get(key));
  }

  private int count(PlanKey key, int fallback) {
    return optional(key, 1).orElse(fallback);
  }

  private OptionalInt optional(PlanKey key, int least) {
    return find(key)
        .map(value -> OptionalInt.of((int) value.integer(least, PlanValidator.LARGEST_COUNT)))
        .orElse(OptionalInt.empty());
  }

  private <T> List<T> list(PlanKey key, Function<DocumentNode, T> item) {
    return find(key).map(DocumentNode::oneOrMore).orElse(List.of()).stream().map(item).toList();
  }
}
