package io.joulegraph.cli.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.joulegraph.cli.internal.command.CheckCommand;
import io.joulegraph.cli.internal.command.CompareCommand;
import io.joulegraph.cli.internal.command.EstimateCommand;
import io.joulegraph.cli.internal.command.FrontierCommand;
import io.joulegraph.cli.internal.command.FuseCommand;
import io.joulegraph.cli.internal.command.KernelsCommand;
import io.joulegraph.cli.internal.command.PlaceCommand;
import io.joulegraph.cli.internal.command.ReorderCommand;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.testing.SmallDecoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Every command that reads a model takes all that {@code estimate} does. Each two settings meet at
 * least once; {@code -Djoulegraph.matrix=full} runs every combination.
 */
class OptionMatrixTest {
  private static final int BATCH = 2;
  private static final Map<Settings, Double> ESTIMATES = new HashMap<>();

  @TempDir static Path folder;

  enum Command {
    ESTIMATE(EstimateCommand::new),
    CHECK(CheckCommand::new),
    COMPARE(CompareCommand::new),
    FUSE(FuseCommand::new),
    PLACE(PlaceCommand::new),
    REORDER(ReorderCommand::new),
    FRONTIER(FrontierCommand::new),
    KERNELS(KernelsCommand::new);

    private final Supplier<Object> implementation;

    Command(Supplier<Object> implementation) {
      this.implementation = implementation;
    }

    CommandSpec spec() {
      return new CommandLine(implementation.get()).getCommandSpec();
    }
  }

  enum Plan {
    NONE("", 1, 1),
    TENSOR("tensor_parallel_size: 2", 2, 1),
    PIPELINE("pipeline_parallel_size: 2\nmicro_batches: 2", 2, 2),
    TRAINING("mode: training\ndata_parallel_size: 2", 2, 2);

    final String text;
    final int gpus;
    final int batches;

    Plan(String text, int gpus, int batches) {
      this.text = text;
      this.gpus = gpus;
      this.batches = batches;
    }

    Path file() {
      return folder.resolve(this + ".yaml");
    }
  }

  record Settings(Plan plan, boolean requests, String runtime, String context, boolean signatures) {
    /** These have no meaning, and nothing else may be refused. */
    Optional<String> refusal(Command command) {
      if (command == Command.REORDER && plan == Plan.NONE && context.equals("null")) {
        return Optional.of("without context every order costs the same");
      }
      if (command == Command.REORDER && plan == Plan.NONE && runtime.equals("fused")) {
        return Optional.of("a compiler that fuses chooses its own order");
      }
      return requests && plan == Plan.TRAINING
          ? Optional.of("serving is inference")
          : Optional.empty();
    }

    List<Object> arguments(Command command) {
      List<Object> words =
          new ArrayList<>(
              List.of(command.name().toLowerCase(Locale.ROOT), folder.resolve("decoder.onnx")));
      words.addAll(
          List.of(
              "--gpu=h100",
              "--dtype=bf16",
              "--dim=batch=" + BATCH,
              "--runtime=" + runtime,
              "--context=" + context));
      words.addAll(
          requests
              ? List.of("--prompt-tokens=64", "--output-tokens=3")
              : List.of("--dim=sequence=64", "--dim=past=0"));
      words.addAll(plan == Plan.NONE ? List.of() : List.of("--plan", plan.file()));
      words.addAll(
          signatures ? List.of("--signatures", folder.resolve("signatures.json")) : List.of());
      words.addAll(
          switch (command) {
            case CHECK -> List.of("--max-energy=1kJ");
            case PLACE ->
                List.of("--gpus=" + plan.gpus, "--global-batch-size=" + BATCH * plan.batches);
            case FRONTIER -> List.of("--points=4");
            default -> List.of();
          });
      return words;
    }

    Set<List<Object>> pairs() {
      List<Object> values =
          List.of(plan, "requests " + requests, runtime, context, "signatures " + signatures);
      Set<List<Object>> pairs = new HashSet<>();
      for (int first = 0; first < values.size(); first++) {
        for (int second = 0; second < first; second++) {
          pairs.add(List.of(values.get(first), values.get(second)));
        }
      }
      return pairs;
    }

    double estimatedJoules() {
      return ESTIMATES.computeIfAbsent(
          this, key -> Run.of(arguments(Command.ESTIMATE), "--format=json").total("energy_j"));
    }
  }

  @BeforeAll
  static void writeInputs() throws IOException {
    SmallDecoder.write(folder.resolve("decoder.onnx"));
    for (Plan plan : Plan.values()) {
      Files.writeString(plan.file(), plan.text);
    }
    // Made up: the square products, whole and split by columns.
    Path rows =
        Files.writeString(
            folder.resolve("runs.csv"),
            """
        gpu,element,time_ms,power_w
        h100,gemm bf16 m=128 n=256 k=256,0.02,300
        h100,gemm bf16 m=128 n=128 k=256,0.015,250
        """);
    assertThat(Run.of("calibrate", rows, "--output", folder.resolve("signatures.json")).status())
        .isZero();
  }

  private static List<Settings> everyCombination() {
    List<Settings> all = new ArrayList<>();
    for (Plan plan : Plan.values()) {
      for (String runtime : RuntimeProfile.names()) {
        for (String context : List.of("null", "cold", "steady")) {
          for (int bits = 0; bits < 4; bits++) {
            all.add(new Settings(plan, bits % 2 == 1, runtime, context, bits / 2 == 1));
          }
        }
      }
    }
    return all;
  }

  /** A refused combination tests no other setting, so it covers none. */
  private static List<Settings> combinations(Command command) {
    if ("full".equals(System.getProperty("joulegraph.matrix"))) {
      return everyCombination();
    }
    Map<Optional<String>, List<Settings>> byRefusal =
        everyCombination().stream()
            .collect(
                Collectors.groupingBy(
                    each -> each.refusal(command), LinkedHashMap::new, Collectors.toList()));
    List<Settings> accepted = byRefusal.remove(Optional.<String>empty());
    Set<List<Object>> missing = new HashSet<>();
    accepted.forEach(each -> missing.addAll(each.pairs()));
    List<Settings> chosen = new ArrayList<>();
    byRefusal.values().forEach(refused -> chosen.add(refused.get(0)));
    while (!missing.isEmpty()) {
      Settings next =
          Collections.max(
              accepted,
              Comparator.comparingLong(
                  each -> each.pairs().stream().filter(missing::contains).count()));
      missing.removeAll(next.pairs());
      chosen.add(next);
    }
    return chosen;
  }

  @ParameterizedTest
  @EnumSource(names = "ESTIMATE", mode = EnumSource.Mode.EXCLUDE)
  void aCommandHasEveryOptionOfEstimate(Command command) {
    CommandSpec spec = command.spec();

    assertThat(Command.ESTIMATE.spec().options())
        .anyMatch(option -> option.longestName().equals("--tensor-parallel-size"))
        .allSatisfy(
            option -> {
              OptionSpec same = spec.findOption(option.longestName());
              assertThat(same).as(option.longestName()).isNotNull();
              assertThat(same.type()).isEqualTo(option.type());
              assertThat(same.arity()).isEqualTo(option.arity());
            });
  }

  @TestFactory
  Stream<DynamicTest> aCommandStartsFromWhatEstimateGives() {
    return Stream.of(Command.values())
        .flatMap(
            command ->
                combinations(command).stream()
                    .map(
                        settings ->
                            DynamicTest.dynamicTest(
                                command + " " + settings, () -> check(command, settings))));
  }

  private static void check(Command command, Settings settings) {
    Run run = Run.of(settings.arguments(command), "--format=json");

    if (settings.refusal(command).isPresent()) {
      run.isRefusedWith(settings.refusal(command).get());
      return;
    }
    assertThat(run.status()).as(run.err()).isZero();
    assertThat(asGiven(command, settings, run.json()).required("energy_j").doubleValue())
        .isPositive()
        .isCloseTo(settings.estimatedJoules(), withinPercentage(1e-7));
  }

  /** The part of a result that describes the model at the given settings. */
  private static JsonNode asGiven(Command command, Settings settings, JsonNode result) {
    return switch (command) {
      case ESTIMATE, CHECK -> result.required("total");
      case COMPARE, REORDER -> alternative(result, each -> each.required("baseline").asBoolean());
      case PLACE ->
          alternative(result, each -> each.required("name").equals(result.required("baseline")));
      case FUSE -> result.required(settings.runtime.equals("fused") ? "total" : "baseline");
      case FRONTIER -> result.required("baseline");
      case KERNELS -> result;
    };
  }

  private static JsonNode alternative(JsonNode result, Predicate<JsonNode> wanted) {
    return result.required("alternatives").valueStream().filter(wanted).findFirst().orElseThrow();
  }

  /** Otherwise a command could drop a setting, and still agree with {@code estimate}. */
  @Test
  void everySettingMovesTheEstimate() {
    assertThat(
            Stream.of(
                    new Settings(Plan.NONE, false, "graph", "null", false),
                    new Settings(Plan.TENSOR, false, "graph", "null", false),
                    new Settings(Plan.PIPELINE, false, "graph", "null", false),
                    new Settings(Plan.TRAINING, false, "graph", "null", false),
                    new Settings(Plan.NONE, true, "graph", "null", false),
                    new Settings(Plan.NONE, false, "eager", "null", false),
                    new Settings(Plan.NONE, false, "fused", "null", false),
                    new Settings(Plan.NONE, false, "graph", "cold", false),
                    new Settings(Plan.NONE, false, "graph", "null", true),
                    new Settings(Plan.TENSOR, false, "graph", "null", true))
                .map(settings -> (float) settings.estimatedJoules()))
        .doesNotHaveDuplicates();
  }

  @TestFactory
  Stream<DynamicTest> samplesRatesGraphPageAndTraceDescribeOneRun() {
    return Stream.of(
            new Settings(Plan.NONE, false, "eager", "cold", false),
            new Settings(Plan.PIPELINE, true, "fused", "steady", true),
            new Settings(Plan.TRAINING, false, "graph", "null", false))
        .flatMap(
            settings ->
                Stream.of(Command.values())
                    .map(
                        command ->
                            DynamicTest.dynamicTest(
                                command + " " + settings, () -> checkViews(command, settings))));
  }

  private static void checkViews(Command command, Settings settings) throws IOException {
    Path own = Files.createTempDirectory(folder, "views");
    Path page = own.resolve("page.html");
    Path trace = own.resolve("trace.json");

    Run run =
        Run.of(
            settings.arguments(command),
            "--format=json",
            "--samples=400",
            "--seed=3",
            "--price-per-kwh=0.5",
            "--co2-per-kwh=400",
            "--dump-after=lower",
            "--report",
            page,
            "--trace",
            trace);

    assertThat(run.status()).as(run.err()).isZero();
    SchemasTest.assertDescribed(command.name().toLowerCase(Locale.ROOT), run.json());
    assertThat(run.err()).contains("# after lower", "kernel gemm bf16");
    assertThat(page).content().contains("id=\"result\"", "\"per_1000_queries\"");
    double joules = Traces.joules(Trees.read(trace));
    JsonNode rates = run.json().required("per_1000_queries");
    double wattHours = joules / (BATCH * settings.plan.batches) * 1000 / 3600;
    // A trace rounds its times to nanoseconds.
    assertThat(rates.required("energy_wh").doubleValue())
        .isCloseTo(wattHours, withinPercentage(0.01));
    assertThat(rates.required("cost").doubleValue())
        .isCloseTo(wattHours / 1000 * 0.5, withinPercentage(0.01));
    assertThat(rates.required("co2_g").doubleValue())
        .isCloseTo(wattHours / 1000 * 400, withinPercentage(0.01));
    JsonNode samples = run.json().required("samples");
    assertThat(joules)
        .isBetween(
            samples.at("/quantiles/2/energy_j").doubleValue(),
            samples.at("/quantiles/4/energy_j").doubleValue());
  }

  @TestFactory
  Stream<DynamicTest> anOptionThatHasNoEffectSaysSo() {
    Settings settings = new Settings(Plan.PIPELINE, false, "graph", "null", false);
    return Stream.of(Command.values())
        .flatMap(
            command ->
                Stream.of("text", "json", "csv")
                    .map(
                        format ->
                            DynamicTest.dynamicTest(
                                command + " " + format,
                                () -> checkIgnored(command, settings.arguments(command), format))));
  }

  private static void checkIgnored(Command command, List<Object> arguments, String format) {
    // The stages are what place chooses.
    boolean byStage = command != Command.PLACE;
    List<String> stages =
        List.of(
            "--stage-gpus=l4,a10",
            "--clock=1200",
            "--stage-clocks-mhz=900,900",
            "--power-limit=300",
            "--stage-power-limits-w=70,150");

    Run run =
        Run.of(
            arguments,
            "--format",
            format,
            "--optimizer=sgd",
            "--per-1000-queries",
            "--seed=2",
            byStage ? stages : List.of());

    assertThat(run.status()).as(run.err()).isZero();
    String said = (format.equals("csv") ? run.err() : run.out()).replaceAll("\\s+", " ");
    assertThat(said).contains("--optimizer has no effect in inference");
    assertThat(run.err()).contains("--seed has no effect without --samples");
    assertThat(run.err().contains("rates per 1,000 queries have no effect in CSV"))
        .isEqualTo(format.equals("csv"));
    if (byStage) {
      assertThat(said)
          .contains(
              "--gpu h100-sxm has no effect, since the plan gives stage_gpus",
              "--clock has no effect, since the plan gives stage_clocks_mhz",
              "--power-limit has no effect, since the plan gives stage_power_limits_w");
    }
  }

  @Test
  void compareNamesARowByTheGpusThatItPriced() {
    Settings settings = new Settings(Plan.PIPELINE, false, "graph", "null", false);

    Run run = Run.of(settings.arguments(Command.COMPARE), "--stage-gpus=l4,a10", "--format=json");

    assertThat(run.json().at("/alternatives/0/name").asText()).isEqualTo("decoder.onnx on l4+a10");
  }
}
