package io.joulegraph.passes.internal.plan;

import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.JsonObject;
import io.joulegraph.cost.internal.text.UserText;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;

/** Writes a plan so that {@link PlanSettings} reads the same one back. */
public final class PlanWriter {
  private PlanWriter() {}

  /** The keys that have a value: an Integer, Double, Boolean or String, or a list of those. */
  public static Map<PlanKey, Object> entries(Plan plan) {
    Map<PlanKey, Object> entries = new EnumMap<>(PlanKey.class);
    entries.put(PlanKey.MODE, UserText.spelling(plan.mode()));
    entries.put(PlanKey.DATA_PARALLEL_SIZE, plan.sizes().data());
    entries.put(PlanKey.TENSOR_PARALLEL_SIZE, plan.sizes().tensor());
    entries.put(PlanKey.PIPELINE_PARALLEL_SIZE, plan.sizes().pipeline());
    entries.put(PlanKey.EXPERT_PARALLEL_SIZE, plan.sizes().expert());
    entries.put(PlanKey.CONTEXT_PARALLEL_SIZE, plan.sizes().context());
    entries.put(PlanKey.MICRO_BATCHES, plan.pipelining().microBatches());
    entries.put(PlanKey.SCHEDULE, plan.pipelining().order().label());
    if (plan.pipelining().order() == Plan.Order.INTERLEAVED) {
      entries.put(PlanKey.VIRTUAL_STAGES, plan.pipelining().virtualStages());
    }
    if (plan.trains()) {
      entries.put(PlanKey.ZERO_STAGE, plan.training().zeroStage());
      entries.put(PlanKey.RECOMPUTE, UserText.spelling(plan.training().recompute()));
      entries.put(PlanKey.OPTIMIZER, UserText.spelling(plan.training().optimizer()));
      entries.put(PlanKey.GRADIENT_BUCKET_MIB, plan.training().bucketMib());
    }
    Plan.Communication communication = plan.communication();
    entries.put(PlanKey.OVERLAP, communication.overlap());
    entries.put(PlanKey.NANO_BATCHES, communication.nanoBatches());
    communication.multiprocessors().ifPresent(sms -> entries.put(PlanKey.COMMUNICATION_SMS, sms));
    communication.launchAfter().ifPresent(n -> entries.put(PlanKey.LAUNCH_AFTER_KERNELS, n));
    entries.put(PlanKey.GPUS_PER_NODE, communication.gpusPerNode());
    entries.put(PlanKey.STAGE_LAYERS, plan.stages().layers());
    entries.put(PlanKey.STAGE_STARTS, plan.stages().starts());
    entries.put(PlanKey.STAGE_GPUS, plan.stages().gpus());
    entries.put(PlanKey.STAGE_CLOCKS_MHZ, plan.stages().clocksMhz());
    entries.put(PlanKey.STAGE_POWER_LIMITS_W, plan.stages().powerLimitsWatts());
    entries.values().removeIf(value -> value instanceof List<?> list && list.isEmpty());
    return entries;
  }

  /** The plan on one line. */
  public static String json(Plan plan) {
    return json(entries(plan));
  }

  /** Writes the file whole or not at all: JSON if its name ends so, otherwise YAML. */
  public static void write(Plan plan, long microBatchSize, Path file) {
    Map<PlanKey, Object> entries = entries(plan, microBatchSize);
    boolean json = file.toString().toLowerCase(Locale.ROOT).endsWith(".json");
    AtomicFile.write(file, json ? json(entries) + "\n" : yaml(entries));
  }

  public static Map<PlanKey, Object> entries(Plan plan, long microBatchSize) {
    Map<PlanKey, Object> entries = entries(plan);
    entries.put(PlanKey.MICRO_BATCH_SIZE, Math.toIntExact(microBatchSize));
    return entries;
  }

  private static String yaml(Map<PlanKey, Object> entries) {
    StringBuilder text = new StringBuilder("format_version: " + PlanSettings.FORMAT_VERSION + "\n");
    entries.forEach(
        (key, value) -> text.append(key.key() + ": " + JsonObject.literal(plain(value)) + "\n"));
    return text.toString();
  }

  private static String json(Map<PlanKey, Object> entries) {
    JsonObject object = new JsonObject().put("format_version", PlanSettings.FORMAT_VERSION);
    entries.forEach((key, value) -> object.put(key.key(), plain(value)));
    return JsonObject.literal(object);
  }

  /** A few words, such as {@code training, tensor 2 x pipeline 4, 8 micro-batches, 1f1b}. */
  public static String summary(Plan plan) {
    Plan.Sizes sizes = plan.sizes();
    StringJoiner spread = new StringJoiner(" x ").setEmptyValue("one GPU");
    add(spread, sizes.data() > 1, "data " + sizes.data());
    add(spread, sizes.tensor() > 1, "tensor " + sizes.tensor());
    add(spread, sizes.pipeline() > 1, "pipeline " + sizes.pipeline());
    add(spread, sizes.context() > 1, "context " + sizes.context());
    StringJoiner text =
        new StringJoiner(", ").add(UserText.spelling(plan.mode())).add(spread.toString());
    add(text, sizes.expert() > 1, "experts over " + sizes.expert());
    int microBatches = plan.pipelining().microBatches();
    int nanoBatches = plan.communication().nanoBatches();
    add(text, microBatches > 1, microBatches + " micro-batches");
    add(text, nanoBatches > 1, nanoBatches + " nano-batches");
    add(text, plan.trains() && sizes.pipeline() > 1, plan.pipelining().order().label());
    add(text, plan.zeroStage() > 0, "ZeRO " + plan.zeroStage());
    add(text, plan.trains() && plan.training().recompute() == Plan.Recompute.FULL, "recomputed");
    return text.toString();
  }

  private static void add(StringJoiner text, boolean applies, String words) {
    if (applies) {
      text.add(words);
    }
  }

  /** With numbers as users type them: 80, not 80.0. */
  private static Object plain(Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(PlanWriter::plain).toList();
    }
    return value instanceof Double number
        ? new BigDecimal(number).round(MathContext.DECIMAL64).stripTrailingZeros()
        : value;
  }
}
