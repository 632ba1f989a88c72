package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementFields;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.Measurements.KernelRun;
import io.joulegraph.cost.measurement.internal.Measurements.ModelRun;
import io.joulegraph.cost.measurement.internal.Measurements.ModelSpec;
import io.joulegraph.cost.measurement.internal.Measurements.Place;
import io.joulegraph.cost.measurement.internal.Measurements.Reading;
import io.joulegraph.cost.measurement.internal.Measurements.ReadyPower;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.WorkloadRun;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Turns the cells of one sheet into rows. Errors say what is wrong, and the caller adds where. */
final class CsvRowReader {
  private static final Set<String> NOT_MEASURED =
      Set.of("-", "na", "n/a", "[n/a]", "#n/a", "nan", "null", "none");

  /** Energy and power may both be given, rounded, if they agree this well. */
  private static final double ROUNDING = 0.02;

  private final Path file;
  private final int width;
  private final Map<CsvColumn, Integer> columns;
  private final CsvNumbers numbers;
  private final Map<RunConditions, RunConditions> shared = new HashMap<>();
  private List<String> cells = List.of();

  private enum Load {
    BURST,
    SUSTAINED
  }

  private enum RuntimeName {
    GRAPH,
    EAGER,
    FUSED
  }

  CsvRowReader(Path file, CsvSheet sheet, Map<CsvColumn, Integer> columns) {
    this.file = file;
    this.columns = columns;
    List<String> headings = sheet.header().cells();
    width =
        1
            + IntStream.range(0, headings.size())
                .filter(i -> !headings.get(i).isEmpty())
                .max()
                .orElse(0);
    numbers =
        new CsvNumbers(
            sheet, columns.keySet().stream().filter(CsvColumn::numeric).map(columns::get).toList());
  }

  Row read(Place place, List<String> row) {
    cells = row;
    for (int i = width; i < cells.size(); i++) {
      if (!cells.get(i).isEmpty()) {
        throw new BadInputException(
            "the row has %s cells and the header %s. Quote a cell that holds the separator or a decimal comma."
                .formatted(cells.size(), width));
      }
    }
    number(CsvColumn.FORMAT_VERSION);
    String element = text(CsvColumn.ELEMENT);
    if (element.isEmpty() == text(CsvColumn.MODEL).isEmpty()) {
      throw new BadInputException(
          "give either an element (such as 'gemm bf16 m=128 n=4096 k=4096', or 'ready') or a model"
              + (element.isEmpty() ? "." : ", not both."));
    }
    RunConditions conditions = shared.computeIfAbsent(conditions(), same -> same);
    if (element.isEmpty()) {
      return new ModelRun(place, conditions, modelSpec(), reading());
    }
    for (CsvColumn column : List.of(CsvColumn.DIMS, CsvColumn.SCOPE)) {
      if (!text(column).isEmpty()) {
        throw new BadInputException(
            column.heading() + " belongs to a row that names a model. Leave it empty here.");
      }
    }
    if (element.equalsIgnoreCase("ready")) {
      return readyPower(place, conditions);
    }
    List<Element> run = elements(element, text(CsvColumn.DTYPE));
    if (run.size() == 1) {
      return new KernelRun(place, conditions, run.get(0), reading());
    }
    Workload workload =
        new Workload(run.stream().map(part -> new Workload.Launches(part, 1)).toList(), 0);
    return new WorkloadRun(place, conditions, run.size() + " kernels", workload, reading());
  }

  private ReadyPower readyPower(Place place, RunConditions conditions) {
    double watts =
        number(CsvColumn.POWER_W)
            .orElseThrow(() -> new BadInputException("a ready row needs power_w. Add it."));
    OptionalDouble millivolts = number(CsvColumn.VOLTAGE_MV);
    OptionalDouble volts = millivolts.stream().map(value -> value / 1000).findAny();
    return new ReadyPower(place, conditions, watts, volts);
  }

  private RunConditions conditions() {
    if (text(CsvColumn.GPU).isEmpty()) {
      throw new BadInputException("the gpu cell is empty. Name the GPU in every row.");
    }
    OptionalDouble sms = number(CsvColumn.SMS);
    if (sms.orElse(1) % 1 != 0) {
      throw new BadInputException(
          "sms must be a whole number, but is " + UserText.quote(text(CsvColumn.SMS)) + ".");
    }
    List<Element> beside = elements(text(CsvColumn.BESIDE), "");
    return new RunConditions(
        text(CsvColumn.GPU),
        number(CsvColumn.SET_CLOCK_MHZ),
        number(CsvColumn.MEAN_CLOCK_MHZ),
        number(CsvColumn.POWER_LIMIT_W),
        number(CsvColumn.TEMPERATURE_C),
        sms.isEmpty() ? OptionalInt.empty() : OptionalInt.of((int) sms.getAsDouble()),
        choice(CsvColumn.LOAD, Load.SUSTAINED) == Load.SUSTAINED,
        text(CsvColumn.IMPLEMENTATION),
        text(CsvColumn.METHOD),
        text(CsvColumn.HARDWARE),
        new RunContext(
            choice(CsvColumn.CACHE, RunContext.Cache.UNSTATED),
            elements(text(CsvColumn.AFTER), ""),
            beside,
            beside.isEmpty() ? 0 : number(CsvColumn.OVERLAP).orElse(1)));
  }

  private Reading reading() {
    double seconds =
        oneOf(List.of(CsvColumn.TIME_S, CsvColumn.TIME_MS, CsvColumn.TIME_US))
            .orElseThrow(
                () ->
                    new BadInputException("the row has no time. Give time_s, time_ms or time_us."));
    OptionalDouble joules = oneOf(List.of(CsvColumn.ENERGY_J, CsvColumn.ENERGY_MJ));
    OptionalDouble watts = number(CsvColumn.POWER_W);
    if (watts.isEmpty()) {
      return new Reading(seconds, joules);
    }
    double fromPower = watts.getAsDouble() * seconds;
    if (Math.abs(joules.orElse(fromPower) / fromPower - 1) > ROUNDING) {
      throw new BadInputException(
          "the energy is not power_w times the time. Both are for one execution; check the units, or give only one.");
    }
    return new Reading(seconds, OptionalDouble.of(joules.orElse(fromPower)));
  }

  /** A quantity in SI, from columns whose units each are a thousandth of the one before. */
  private OptionalDouble oneOf(List<CsvColumn> units) {
    OptionalDouble found = OptionalDouble.empty();
    double perUnit = 1;
    for (CsvColumn unit : units) {
      OptionalDouble value = number(unit);
      if (value.isPresent()) {
        if (found.isPresent()) {
          throw new BadInputException(
              unit.heading() + " repeats a quantity that the row gives in another unit. Keep one.");
        }
        found = OptionalDouble.of(value.getAsDouble() / perUnit);
      }
      perUnit *= 1000;
    }
    return found;
  }

  private ModelSpec modelSpec() {
    Map<String, Long> dimensions = new TreeMap<>();
    for (String word :
        ElementFields.words(text(CsvColumn.DIMS).replace(',', ' ').replace(';', ' '))) {
      int equals = word.lastIndexOf('=');
      long size =
          word.indexOf('.', equals) >= 0
              ? -1
              : UserText.integer(word.substring(equals + 1)).orElse(-1);
      if (!word.isEmpty()
          && (equals < 1 || size < 0 || dimensions.put(word.substring(0, equals), size) != null)) {
        throw new BadInputException(
            "cannot read "
                + UserText.quote(word)
                + " in dims. Name each dimension once, as in 'batch=8 sequence=512'.");
      }
    }
    Optional<Precision> dtype =
        text(CsvColumn.DTYPE).isEmpty()
            ? Optional.empty()
            : Optional.of(choice(CsvColumn.DTYPE, Precision.FP32));
    // No default: taking an eager run for a graph would blame the GPU for the host's delay.
    if (text(CsvColumn.RUNTIME).isEmpty()) {
      throw new BadInputException(
          "a model row needs a runtime: eager (as PyTorch runs it), graph or fused.");
    }
    try {
      return new ModelSpec(
          file.resolveSibling(text(CsvColumn.MODEL).replace('\\', '/')).normalize(),
          Collections.unmodifiableMap(dimensions),
          dtype,
          UserText.spelling(choice(CsvColumn.RUNTIME, RuntimeName.GRAPH)),
          text(CsvColumn.SCOPE));
    } catch (InvalidPathException e) {
      throw new BadInputException(
          UserText.quote(text(CsvColumn.MODEL)) + " is not a path. Name the model's file.", e);
    }
  }

  private static List<Element> elements(String text, String dtype) {
    List<Element> elements = new ArrayList<>();
    if (!text.isEmpty()) {
      for (String part : text.split("\\+", -1)) {
        elements.add(ElementText.parse(part, dtype));
      }
    }
    return elements;
  }

  private String text(CsvColumn column) {
    Integer index = columns.get(column);
    String cell = index == null || index >= cells.size() ? "" : cells.get(index);
    boolean mayBeMarker = !cell.isEmpty() && cell.length() <= 5;
    return mayBeMarker && NOT_MEASURED.contains(cell.toLowerCase(Locale.ROOT)) ? "" : cell;
  }

  private OptionalDouble number(CsvColumn column) {
    String cell = text(column);
    return cell.isEmpty()
        ? OptionalDouble.empty()
        : OptionalDouble.of(column.checked(numbers.read(column.heading(), cell), cell));
  }

  private <E extends Enum<E>> E choice(CsvColumn column, E fallback) {
    String cell = text(column);
    return cell.isEmpty()
        ? fallback
        : ElementFields.constant(column.heading(), cell, fallback.getDeclaringClass());
  }
}
