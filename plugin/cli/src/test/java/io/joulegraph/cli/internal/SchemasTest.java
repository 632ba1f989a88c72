package io.joulegraph.cli.internal;

import static io.joulegraph.cli.internal.FrozenFormatsTest.sample;
import static io.joulegraph.testing.ReferenceData.repository;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The published schemas describe what the readers take and what the commands print. */
class SchemasTest {
  private static final SchemaRegistry PUBLISHED = registry(false);
  private static final SchemaRegistry CLOSED = registry(true);

  @TempDir Path folder;

  @Test
  void theSchemasAreValidAndDescribeEveryKey() {
    Schema ofSchemas =
        PUBLISHED.getSchema(SchemaLocation.of(SpecificationVersion.DRAFT_2020_12.getDialectId()));
    for (Path file : files("schemas", ".*json")) {
      assertThat(ofSchemas.validate(Trees.read(file))).as(file.toString()).isEmpty();
      Trees.parts(Trees.read(file))
          .forEach(
              (pointer, part) ->
                  assertThat(!pointer.matches(".*/properties/[^/]*") || part.has("description"))
                      .as(file + "#" + pointer + " has a description")
                      .isTrue());
    }
  }

  @ParameterizedTest
  @CsvSource({
    "plan, fixtures/plans, .*",
    "plan, fixtures/frozen, plan.*",
    "tasks, fixtures/tasks, .*",
    "tasks, fixtures/frozen, (tasks|frontier).*",
    "gpu, fixtures/frozen, gpu.*",
    "gpu, cost-model/src/main/resources/io/joulegraph/cost/pricing/internal/gpu, .*json",
    "gpu, calibration/datasheets, (?!priors).*",
    "results/kernels, fixtures/frozen, kernels.json"
  })
  void theFilesThatWeShipConform(String schema, String place, String names) {
    assertThat(files(place, names))
        .isNotEmpty()
        .allSatisfy(file -> assertThat(faults(PUBLISHED, schema, Trees.read(file))).isEmpty());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          plan  | plan.yaml          |                  | tensor_size    | 2
          plan  | plan.yaml          |                  | zero_stage     | 4
          plan  | plan.yaml          |                  | format_version | 2
          tasks | tasks.yaml         | /tasks/0         | energy_j       | 99
          tasks | tasks.yaml         | /tasks/0         | time_ms        | 1
          tasks | tasks.yaml         | /devices/0       | static_w       | -1
          gpu   | gpu-described.yaml | /datasheet       | memory_gib     | 16000000
          """)
  void aSchemaRefusesWhatItsReaderDoes(String schema, String name, String at, String key, int bad)
      throws IOException {
    JsonNode changed = Trees.read(sample(name));
    ((ObjectNode) changed.at(at == null ? "" : at)).put(key, bad);

    assertThat(faults(PUBLISHED, schema, changed)).isNotEmpty();
    open(schema, changed).isRefusedWith(key);
  }

  /** A reader that meets an unknown key lists those that it knows in that place. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          tasks | ''                      | ''
          tasks | /devices/0              | /$defs/device
          tasks | /devices/0/transition   | /$defs/cost
          tasks | /devices/0/hardware     | /$defs/device/properties/hardware
          tasks | /tasks/1                | /$defs/task
          tasks | /tasks/1/trace          | /$defs/task/properties/trace
          tasks | /tasks/1/options/0      | /$defs/option
          tasks | /tasks/1/contexts/0     | /$defs/context
          tasks | /covariances/0          | /$defs/covariance
          gpu   | ''                      | ''
          gpu   | /datasheet/l2_mib       | /$defs/figure
          gpu   | /voltage_v              | /$defs/curve
          gpu   | /parameters/launch_us   | /$defs/parameter
          gpu   | /errors                 | /properties/errors
          gpu   | /errors/classes         | /properties/errors/properties/classes
          gpu   | /errors/classes/product | /$defs/class_errors
          gpu   | /corrections            | /properties/corrections
          gpu   | /corrections/collective | /$defs/correction
          """)
  void aSchemaHasTheKeysOfItsReader(String schema, String inFile, String inSchema)
      throws IOException {
    JsonNode changed = Trees.read(sample(schema.equals("gpu") ? "gpu-fitted.json" : "tasks.yaml"));
    ((ObjectNode) changed.at(inFile)).put("qqqqqqqq", 1);

    assertThat(open(schema, changed).err())
        .contains("Use one of: " + String.join(", ", keys(schema, inSchema)) + ".");
  }

  @Test
  void theLongListsOfKeysAgreeToo() {
    assertThat(keys("plan", ""))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(Stream.of("format_version"), PlanKey.keys().stream()).toList());
    assertThat(keys("gpu", "/properties/datasheet"))
        .containsExactlyInAnyOrderElementsOf(Stream.of(Spec.values()).map(Spec::key).toList());
    assertThat(keys("gpu", "/properties/parameters"))
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(GpuParameter.values()).map(GpuParameter::key).toList());
  }

  static Stream<String> commands() {
    return Stream.of(
        "estimate @annotated.onnx --gpu h100 --samples 10 --context cold --price-per-kwh 1 --co2-per-kwh 9",
        "estimate @annotated.onnx --gpu h100 --mode training --tensor-parallel-size 2 --pipeline-parallel-size 2",
        "estimate @annotated-loops.onnx --gpu h100",
        "estimate fixtures/models/llama-3.2-3b.onnx --gpu h100 --prompt-tokens 4 --output-tokens 2",
        "check @annotated.onnx",
        "check @fused.onnx --gpu h100 --max-energy 0.001mJ --baseline @fused.onnx --max-increase 1%",
        "compare @fused.onnx --gpu h100 --gpu l4 --max-time 10us",
        "compare @fused.onnx @annotated.fb --gpu h100",
        "compare fixtures/models/gpt2.onnx --gpu t4 --gpu l4 --dim batch=4096 --dim sequence=1024",
        "check fixtures/models/gpt2.onnx --gpu t4 --dim batch=4096 --dim sequence=1024 --max-memory gpu --gate expected",
        "fuse @fused.onnx --gpu h100",
        "place @fused.onnx --gpu h100 --gpus 2 --global-batch-size 4",
        "reorder fixtures/models/gpt2.onnx --gpu h100 --dim sequence=8 --context cold",
        "reorder @fused.onnx --gpu h100 --dim batch=4 --tensor-parallel-size 2",
        "frontier @fused.onnx --gpu h100 --batch-sizes 1,2",
        "frontier --tasks @tasks.yaml --max-time 10s",
        "compose @tasks.yaml --samples 10",
        "compose fixtures/tasks/in-context.yaml --context steady",
        "kernels @fused.onnx --gpu h100",
        "kernels @fused.onnx --gpu h100 --mode training --data-parallel-size 2",
        "calibrate @measurements.csv --gpu @gpu-described.yaml --fit --output OUT",
        "validate fixtures/measurements/planted-pair.csv",
        "gpus");
  }

  @ParameterizedTest
  @MethodSource("commands")
  void aResultConformsAndHasNoKeyThatItsSchemaLacks(String command) {
    Run run = Run.of(Stream.of(command.split(" +")).map(this::argument).toList(), "--format=json");
    assertThat(run.out()).as(run.err()).isNotEmpty();
    String schema = "results/" + command.split(" +")[0];
    JsonNode result = run.json();

    assertDescribed(command.split(" +")[0], result);
    for (JsonNode part : Trees.parts(result).values()) {
      // In a mapping from names to sizes or to choices, an added key has a value like the others.
      if (part instanceof ObjectNode object && !part.isEmpty()) {
        object.set("added_later", part.elements().next().deepCopy());
      }
    }
    assertThat(faults(PUBLISHED, schema, result)).isEmpty();
    assertThat(faults(CLOSED, schema, result)).isNotEmpty();
  }

  static void assertDescribed(String command, JsonNode result) {
    String schema = "results/" + command;
    assertThat(faults(CLOSED, schema, result)).as("describe new keys in " + schema).isEmpty();
  }

  @Test
  void everyCommandWithAResultIsTried() {
    List<String> offered =
        Run.of("--help")
            .out()
            .split("Commands:\\R")[1]
            .split("Example:")[0]
            .lines()
            .filter(line -> line.matches(" {2}[a-z]+ .*"))
            .map(line -> line.strip().split(" +")[0])
            .filter(name -> !name.equals("completion"))
            .toList();

    assertThat(commands().map(command -> command.split(" +")[0]).distinct())
        .containsExactlyInAnyOrderElementsOf(offered);
  }

  private Object argument(String word) {
    if (word.startsWith("@")) {
      return sample(word.substring(1));
    }
    return word.equals("OUT")
        ? folder.resolve("out.json")
        : word.startsWith("fixtures/") ? repository(word) : word;
  }

  private Run open(String schema, JsonNode document) throws IOException {
    Path file = Files.writeString(folder.resolve("changed.json"), document.toString());
    return switch (schema) {
      case "tasks" -> Run.of("compose", file);
      case "gpu" -> Run.of("estimate", sample("fused.onnx"), "--gpu", file);
      default -> Run.of("estimate", sample("fused.onnx"), "--gpu=l4", "--plan", file);
    };
  }

  /** The keys of an object in a schema, sorted, with those of the part that it extends. */
  private static TreeSet<String> keys(String schema, String pointer) {
    JsonNode part = Trees.read(file(schema)).at(pointer);
    TreeSet<String> keys =
        part.has("$ref") ? keys(schema, part.get("$ref").asText().substring(1)) : new TreeSet<>();
    part.path("properties").fieldNames().forEachRemaining(keys::add);
    return keys;
  }

  private static List<String> faults(SchemaRegistry registry, String schema, JsonNode document) {
    ObjectNode root =
        JsonNodeFactory.instance.objectNode().put("$ref", file(schema).toUri().toString());
    // After any other fault, a closed root would report every one of its keys.
    if (registry == CLOSED && registry.getSchema(root.deepCopy()).validate(document).isEmpty()) {
      root.put("unevaluatedProperties", false);
    }
    return registry.getSchema(root).validate(document).stream().map(Object::toString).toList();
  }

  /** If closed, no object inside a result may have a key that is not described. */
  private static SchemaRegistry registry(boolean closed) {
    Map<String, String> texts = new HashMap<>();
    for (Path file : files("schemas", ".*json")) {
      JsonNode schema = Trees.read(file);
      Trees.parts(schema)
          .forEach(
              (pointer, part) -> {
                if (closed && pointer.matches(".*/(properties/[^/]*|items)")) {
                  ((ObjectNode) part).put("unevaluatedProperties", false);
                }
              });
      texts.put(file.toUri().toString(), schema.toString());
    }
    return SchemaRegistry.withDefaultDialect(
        SpecificationVersion.DRAFT_2020_12, builder -> builder.schemas(texts));
  }

  private static Path file(String schema) {
    return repository("schemas/" + schema + ".schema.json");
  }

  private static List<Path> files(String place, String names) {
    try (Stream<Path> all = Files.walk(repository(place))) {
      return all.filter(Files::isRegularFile)
          .filter(file -> file.getFileName().toString().matches(names))
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
