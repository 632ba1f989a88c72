package io.joulegraph.calibration;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.dataformat.csv.CsvMapper;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The public data sets, rewritten as joulegraph's measurement CSV, one text for each GPU. */
final class PublicData {
  private static final String HEADER =
      "gpu,element,load,time_ms,power_w,model,dims,dtype,runtime,energy_j,set_clock_mhz,"
          + "mean_clock_mhz,voltage_mv\n";
  // These two ran one-second loops to have their power read. The others ran short bursts.
  private static final Set<String> LOOPED = Set.of("h200-sxm", "b200");
  // An fp8 row's time includes the cast of its input. Where that is most of it, the row says
  // little of the product.
  private static final double LARGEST_CAST_SHARE = 0.25;

  private final Path folder;
  private final Map<String, StringBuilder> texts = new TreeMap<>();
  private final Map<String, NavigableMap<Long, Double>> castMilliseconds = new HashMap<>();

  /** One row of a public file. */
  record Row(Map<String, String> cells) {
    String text(String column) {
      return requireNonNull(cells.get(column), column);
    }

    long whole(String column) {
      return Long.parseLong(text(column));
    }

    double number(String column) {
      return Double.parseDouble(text(column));
    }

    /** The columns as {@code name=value} words. */
    String pairs(String... columns) {
      return Arrays.stream(columns)
          .map(name -> name + "=" + text(name))
          .collect(Collectors.joining(" "));
    }
  }

  PublicData(Path folder, Path models) {
    this.folder = folder;
    read("clocks/ready-power.csv").forEach(this::ready);
    read("whole-model/runs.csv").forEach(row -> run(row, models));
    read("kernels/streaming.csv").forEach(this::cast);
    read("kernels/gemm.csv").forEach(this::product);
    read("kernels/attention.csv").forEach(this::attention);
    read("kernels/collectives.csv").forEach(this::collective);
  }

  /** Empty for a GPU that nobody measured. */
  Optional<String> csv(String gpu) {
    return Optional.ofNullable(texts.get(gpu)).map(StringBuilder::toString);
  }

  Measurements rows(String gpu) {
    return csv(gpu)
        .map(text -> MeasurementCsv.parse(text, Path.of(gpu + ".csv")))
        .orElse(new Measurements(List.of(), List.of(), List.of(), List.of(), List.of()));
  }

  List<Row> read(String file) {
    try (MappingIterator<Map<String, String>> rows =
        new CsvMapper()
            .readerForMapOf(String.class)
            .with(CsvSchema.emptySchema().withHeader())
            .readValues(folder.resolve(file).toFile())) {
      return rows.readAll().stream().map(Row::new).toList();
    } catch (IOException e) {
      throw new BadInputException(
          "Cannot read " + folder.resolve(file) + ". docs/accuracy.md gives the folder's layout.",
          e);
    }
  }

  private void ready(Row row) {
    String cells = "ready,,," + row.text("ready_power_w");
    add(row, cells, ",,,,", row.text("clock_mhz"), "", row.text("voltage_mv"));
  }

  /** The temperature is left out. It follows from the load, and users do not know it in advance. */
  private void run(Row row, Path models) {
    String file = models.resolve(row.text("model") + ".onnx").toAbsolutePath().toString();
    String quoted = "\"" + file.replace("\"", "\"\"") + "\"";
    String dims =
        row.text("sequence").isEmpty() ? row.pairs("batch") : row.pairs("batch", "sequence");
    String spec = String.join(",", quoted, dims, row.text("dtype"), "eager");
    String clocks = row.text("set_clock_mhz") + "," + row.text("mean_clock_mhz");
    add(row, ",sustained", row.text("time_ms"), "", spec, row.text("energy_j"), clocks);
  }

  private void cast(Row row) {
    long values = row.whole("bytes_written");
    castMilliseconds
        .computeIfAbsent(row.text("gpu"), gpu -> new TreeMap<>())
        .merge(values, row.number("time_ms"), Math::min);
    // Each value is scaled, clamped at both ends and converted.
    kernel(
        row,
        "streaming operations=4 values=" + values + " " + row.pairs("bytes_read", "bytes_written"));
  }

  private void product(Row row) {
    String sizes = row.pairs("m", "n", "k");
    if (!row.text("dtype").startsWith("fp8")) {
      kernel(row, "gemm " + row.text("dtype") + " " + sizes);
      return;
    }
    long values = row.whole("m") * row.whole("k");
    NavigableMap<Long, Double> casts = requireNonNull(castMilliseconds.get(row.text("gpu")));
    Map.Entry<Long, Double> nearest = casts.ceilingEntry(Math.min(values, casts.lastKey()));
    double cast = nearest.getValue() * Math.max(1, (double) values / nearest.getKey());
    if (cast <= LARGEST_CAST_SHARE * row.number("time_ms")) {
      String element = "gemm fp8 " + sizes + " output_bytes=" + 2 * row.whole("m") * row.whole("n");
      kernel(row, element, row.number("time_ms") - cast);
    }
  }

  private void attention(Row row) {
    String types = row.text("dtype").equals("fp8") ? "bf16 kv_dtype=fp8" : row.text("dtype");
    String sizes =
        row.pairs("batch", "heads", "kv_heads", "query_len", "kv_len", "head_dim", "causal");
    kernel(row, "attention " + types + " " + sizes);
  }

  private void collective(Row row) {
    kernel(row, row.text("op") + " " + row.pairs("ranks", "bytes"));
  }

  private void kernel(Row row, String element) {
    kernel(row, element, row.number("time_ms"));
  }

  private void kernel(Row row, String element, double milliseconds) {
    String load = LOOPED.contains(row.text("gpu")) ? "sustained" : "burst";
    add(row, element, load, String.valueOf(milliseconds), row.text("power_w"));
  }

  private void add(Row row, String... cells) {
    String gpu = row.text("gpu");
    StringBuilder text = texts.computeIfAbsent(gpu, key -> new StringBuilder(HEADER));
    text.append(gpu).append(',').append(String.join(",", cells)).append('\n');
  }
}
