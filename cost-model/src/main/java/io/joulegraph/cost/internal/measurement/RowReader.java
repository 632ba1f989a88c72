package io.joulegraph.cost.internal.measurement;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.measurement.Measurements.KernelRun;
import io.joulegraph.cost.internal.measurement.Measurements.ModelRun;
import io.joulegraph.cost.internal.measurement.Measurements.Place;
import io.joulegraph.cost.internal.measurement.Measurements.Reading;
import io.joulegraph.cost.internal.measurement.Measurements.ReadyPower;
import io.joulegraph.cost.internal.measurement.Measurements.Row;
import io.joulegraph.cost.internal.measurement.Measurements.Subject;
import io.joulegraph.cost.internal.measurement.Measurements.WorkloadRun;
import io.joulegraph.cost.internal.text.Sheet;
import io.joulegraph.cost.internal.text.SheetNumbers;
import io.joulegraph.cost.internal.text.UserText;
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
final class RowReader {
  private static final Set<String> NOT_MEASURED =
      Set.of("-", "na", "n/a", "[n/a]", "#n/a", "nan", "null", "none");

  /** Energy and power may both be given, rounded, if they agree this well. */
  private static final double ROUNDING = 0.02;

  private final Path file;
  private final int width;
  private final Map<Column, Integer> columns;
  private final SheetNumbers numbers;
  private final Map<Conditions, Conditions> shared = new HashMap<>();
  private List<String> cells = List.of();

  private enum Load {
    BURST,
    SUSTAINED
  }

  private enum Launcher {
    GRAPH,
    EAGER,
    FUSED
  }

  RowReader(Path file, Sheet sheet, Map<Column, Integer> columns) {
    this.file = file;
    this.columns = columns;
    width =
        1
            + IntStream.range(0, sheet.header().cells().size())
                .filter(i -> !sheet.header().cells().get(i).isEmpty())
                .max()
                .orElse(0);
    numbers =
        new SheetNumbers(
            sheet, columns.keySet().stream().filter(Column::numeric).map(columns::get).toList());
  }

  Row read(Place place, List<String> row) {
    cells = row;
    for (int i = width; i < cells.size(); i++) {
      if (!cells.get(i).isEmpty()) {
        throw new BadInputException(
            "the row has "
                + cells.size()
                + " cells and the header "
                + width
                + ". Quote a cell that holds the separator or a decimal comma.");
      }
    }
    number(Column.FORMAT_VERSION);
    String element = text(Column.ELEMENT);
    if (element.isEmpty() == text(Column.MODEL).isEmpty()) {
      throw new BadInputException(
          "give either an element (such as 'gemm bf16 m=128 n=4096 k=4096', or 'ready') or a model"
              + (element.isEmpty() ? "." : ", not both."));
    }
    Conditions conditions = shared.computeIfAbsent(conditions(), same -> same);
    if (element.isEmpty()) {
      return new ModelRun(place, conditions, subject(), reading());
    }
    for (Column column : List.of(Column.DIMS, Column.SCOPE)) {
      if (!text(column).isEmpty()) {
        throw new BadInputException(
            column.heading() + " belongs to a row that names a model. Leave it empty here.");
      }
    }
    if (element.equalsIgnoreCase("ready")) {
      return readyPower(place, conditions);
    }
    List<Element> run = elements(element, text(Column.DTYPE));
    if (run.size() == 1) {
      return new KernelRun(place, conditions, run.get(0), reading());
    }
    Workload workload =
        new Workload(run.stream().map(part -> new Workload.Launches(part, 1)).toList(), 0);
    return new WorkloadRun(place, conditions, run.size() + " kernels", workload, reading());
  }

  private ReadyPower readyPower(Place place, Conditions conditions) {
    double watts =
        number(Column.POWER_W)
            .orElseThrow(() -> new BadInputException("a ready row needs power_w. Add it."));
    OptionalDouble millivolts = number(Column.VOLTAGE_MV);
    return new ReadyPower(
        place,
        conditions,
        watts,
        millivolts.isEmpty() ? millivolts : OptionalDouble.of(millivolts.getAsDouble() / 1000));
  }

  private Conditions conditions() {
    if (text(Column.GPU).isEmpty()) {
      throw new BadInputException("the gpu cell is empty. Name the GPU in every row.");
    }
    OptionalDouble sms = number(Column.SMS);
    if (sms.orElse(1) % 1 != 0) {
      throw new BadInputException(
          "sms must be a whole number, but is " + UserText.quote(text(Column.SMS)) + ".");
    }
    List<Element> beside = elements(text(Column.BESIDE), "");
    return new Conditions(
        text(Column.GPU),
        number(Column.SET_CLOCK_MHZ),
        number(Column.MEAN_CLOCK_MHZ),
        number(Column.POWER_LIMIT_W),
        number(Column.TEMPERATURE_C),
        sms.isEmpty() ? OptionalInt.empty() : OptionalInt.of((int) sms.getAsDouble()),
        choice(Column.LOAD, Load.SUSTAINED) == Load.SUSTAINED,
        text(Column.IMPLEMENTATION),
        text(Column.METHOD),
        text(Column.HARDWARE),
        new Surroundings(
            choice(Column.CACHE, Surroundings.Cache.UNSTATED),
            elements(text(Column.AFTER), ""),
            beside,
            beside.isEmpty() ? 0 : number(Column.OVERLAP).orElse(1)));
  }

  private Reading reading() {
    double seconds =
        oneOf(List.of(Column.TIME_S, Column.TIME_MS, Column.TIME_US))
            .orElseThrow(
                () ->
                    new BadInputException("the row has no time. Give time_s, time_ms or time_us."));
    OptionalDouble joules = oneOf(List.of(Column.ENERGY_J, Column.ENERGY_MJ));
    OptionalDouble watts = number(Column.POWER_W);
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
  private OptionalDouble oneOf(List<Column> units) {
    OptionalDouble found = OptionalDouble.empty();
    double perUnit = 1;
    for (Column unit : units) {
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

  private Subject subject() {
    Map<String, Long> dimensions = new TreeMap<>();
    for (String word : ElementFields.words(text(Column.DIMS).replace(',', ' ').replace(';', ' '))) {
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
        text(Column.DTYPE).isEmpty()
            ? Optional.empty()
            : Optional.of(choice(Column.DTYPE, Precision.FP32));
    // No default: taking an eager run for a graph would blame the GPU for the host's delay.
    if (text(Column.RUNTIME).isEmpty()) {
      throw new BadInputException(
          "a model row needs a runtime: eager (as PyTorch runs it), graph or fused.");
    }
    try {
      return new Subject(
          file.resolveSibling(text(Column.MODEL).replace('\\', '/')).normalize(),
          Collections.unmodifiableMap(dimensions),
          dtype,
          UserText.spelling(choice(Column.RUNTIME, Launcher.GRAPH)),
          text(Column.SCOPE));
    } catch (InvalidPathException e) {
      throw new BadInputException(
          UserText.quote(text(Column.MODEL)) + " is not a path. Name the model's file.", e);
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

  private String text(Column column) {
    Integer index = columns.get(column);
    String cell = index == null || index >= cells.size() ? "" : cells.get(index);
    return !cell.isEmpty()
            && cell.length() <= 5
            && NOT_MEASURED.contains(cell.toLowerCase(Locale.ROOT))
        ? ""
        : cell;
  }

  private OptionalDouble number(Column column) {
    String cell = text(column);
    return cell.isEmpty()
        ? OptionalDouble.empty()
        : OptionalDouble.of(column.checked(numbers.read(column.heading(), cell), cell));
  }

  private <E extends Enum<E>> E choice(Column column, E usual) {
    String cell = text(column);
    return cell.isEmpty()
        ? usual
        : ElementFields.constant(column.heading(), cell, usual.getDeclaringClass());
  }
}
