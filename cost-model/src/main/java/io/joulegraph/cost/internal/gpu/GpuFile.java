package io.joulegraph.cost.internal.gpu;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.internal.text.Value;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Reads a GPU file. What the file leaves out is borrowed from relatives. */
public final class GpuFile {
  static final int FORMAT_VERSION = 1;
  private static final int LONGEST_CHAIN = 16;

  private final Value root;
  private final Function<Value, GpuModel> relativeNamed;
  private final String architecture;
  private final String chip;
  private final Relatives relatives = new Relatives(this::findRelatives);

  private GpuFile(Value root, Function<Value, GpuModel> relativeNamed) {
    root.formatVersion(FORMAT_VERSION);
    root.allowOnly(
        "format_version",
        "id",
        "name",
        "architecture",
        "chip",
        "like",
        "relatives",
        "basis",
        "datasheet",
        "ready_power_w",
        "voltage_v",
        "parameters",
        "errors",
        "corrections");
    this.root = root;
    this.relativeNamed = relativeNamed;
    this.architecture = text(root, "architecture", "");
    this.chip = text(root, "chip", "");
  }

  public static GpuModel read(Path file) {
    return read(file, 0);
  }

  /** Reads a document whose {@code like} entries the caller resolves. */
  public static GpuModel read(Value root, Function<Value, GpuModel> relativeNamed) {
    return new GpuFile(root, relativeNamed).model();
  }

  private static GpuModel read(Path file, int depth) {
    return read(
        Document.read(file),
        like -> {
          if (depth >= LONGEST_CHAIN) {
            throw like.error("the files named by 'like' go round in a circle. End it at a GPU id.");
          }
          String name = like.text();
          if (name.matches("(?i)[^\\x00]*\\.(json|ya?ml)")) {
            return read(file.resolveSibling(name), depth + 1);
          }
          try {
            return Catalogue.named(name);
          } catch (BadInputException e) {
            throw like.error(String.valueOf(e.getMessage()));
          }
        });
  }

  private GpuModel model() {
    String id = text(root, "id", "");
    if (id.isEmpty()) {
      throw root.error("the file needs an 'id', a short name for the GPU. Add it.");
    }
    Datasheet datasheet = datasheet(root.get("datasheet"));
    Curve ready =
        root.find("ready_power_w")
            .map(curve -> GpuFileParts.curve(curve, datasheet.get(Figure.POWER_LIMIT_W)))
            .orElseGet(() -> relatives.first().readyWatts(datasheet));
    Curve volts =
        root.find("voltage_v")
            .map(curve -> GpuFileParts.curve(curve, 2))
            .orElseGet(() -> relatives.first().volts(datasheet));
    Parameters parameters = parameters(datasheet);
    Map<Correction.Family, Correction> corrections = corrections(datasheet);
    ModelErrors errors =
        root.find("errors").map(GpuFileParts::errors).orElseGet(() -> relatives.errors(datasheet));
    Set<String> borrowedFrom = new LinkedHashSet<>();
    for (Value relative : root.listOrEmpty("relatives")) {
      borrowedFrom.add(UserText.printable(relative.text()));
    }
    borrowedFrom.addAll(relatives.used());
    GpuModel.Identity identity =
        new GpuModel.Identity(
            id,
            text(root, "name", id),
            architecture,
            chip,
            List.copyOf(borrowedFrom),
            text(root, "basis", ""));
    return new GpuModel(identity, datasheet, ready, volts, parameters, corrections, errors);
  }

  private List<Relative> findRelatives() {
    List<Relative> named = new ArrayList<>();
    for (Value like : root.find("like").map(Value::oneOrMore).orElse(List.of())) {
      named.add(Relative.of(relativeNamed.apply(like), architecture, chip));
    }
    if (named.stream().allMatch(each -> each.kinship() == Relative.Kinship.DISTANT)) {
      root.find("architecture").ifPresent(this::refuseSlip);
    }
    if (!named.isEmpty()) {
      return named;
    }
    // The closest kin, and among those the nearest in speed.
    double rate = GpuFileParts.bare(root.get("datasheet").get(Figure.FP16_TFLOPS.key())).number();
    return List.of(
        Collections.min(
            Catalogue.all().stream().map(gpu -> Relative.of(gpu, architecture, chip)).toList(),
            Comparator.comparing(Relative::kinship)
                .thenComparingDouble(
                    each ->
                        Math.abs(
                            Math.log(each.gpu().datasheet().get(Figure.FP16_TFLOPS) / rate)))));
  }

  /** A new architecture is welcome, but a misspelt one would borrow from the wrong relative. */
  private void refuseSlip(Value entry) {
    String family = Relative.family(architecture);
    List<String> known =
        Catalogue.all().stream().map(gpu -> gpu.identity().architecture()).toList();
    Optional<String> meant = NearestNames.nearest(family, known);
    if (meant.isPresent() && !known.contains(family)) {
      throw entry.error(
          "unknown architecture "
              + UserText.quote(architecture)
              + ". "
              + NearestNames.advice(family, known));
    }
  }

  private Datasheet datasheet(Value section) {
    Figure[] figures = Figure.values();
    section.allowOnly(GpuFileParts.keys(figures));
    double[] values = new double[figures.length];
    String[] origins = new String[figures.length];
    for (Figure figure : figures) {
      if (figure.absent == Figure.Absent.ERROR || section.find(figure.key()).isPresent()) {
        Value entry = section.get(figure.key());
        if (entry.isMapping()) {
          entry.allowOnly("value", "origin");
        }
        Value number = GpuFileParts.bare(entry);
        double value =
            figure == Figure.MULTIPROCESSORS ? (double) number.positiveInt() : number.number();
        if (value < figure.least || value > figure.most) {
          throw number.error(
              String.format(
                  Locale.ROOT,
                  "'%s' must be from %s to %s. Check its unit.",
                  figure.key(),
                  GpuFileWriter.number(figure.least),
                  GpuFileWriter.number(figure.most)));
        }
        values[figure.ordinal()] = value;
        origins[figure.ordinal()] = GpuFileParts.origin(entry, "datasheet");
      }
    }
    for (Figure figure : figures) {
      if (origins[figure.ordinal()] == null) {
        fill(figure, values, origins);
      }
    }
    Datasheet datasheet = new Datasheet(values, origins);
    if (datasheet.get(Figure.MIN_CLOCK_MHZ) > datasheet.get(Figure.BOOST_CLOCK_MHZ)) {
      throw section.error("'min_clock_mhz' is above 'boost_clock_mhz'. Give a lower one.");
    }
    return datasheet;
  }

  private void fill(Figure figure, double[] values, String[] origins) {
    int index = figure.ordinal();
    switch (figure.absent) {
      case ZERO, ERROR -> origins[index] = "absent";
      case BOOST_CLOCK -> {
        values[index] = values[Figure.BOOST_CLOCK_MHZ.ordinal()];
        origins[index] = "the boost clock";
      }
      case BORROWED, SCALED_BY_POWER -> {
        Datasheet theirs = relatives.first().gpu().datasheet();
        double power = values[Figure.POWER_LIMIT_W.ordinal()] / theirs.get(Figure.POWER_LIMIT_W);
        boolean scaled = figure.absent == Figure.Absent.SCALED_BY_POWER;
        values[index] = theirs.get(figure) * (scaled ? power : 1);
        String origin = theirs.origin(figure);
        origins[index] = origin.startsWith("prior") ? origin : relatives.first().origin();
      }
    }
  }

  private Parameters parameters(Datasheet datasheet) {
    Optional<Value> section =
        root.find("parameters")
            .map(parameters -> parameters.allowOnly(GpuFileParts.keys(Parameter.values())));
    List<Parameters.Belief> beliefs = new ArrayList<>();
    for (Parameter parameter : Parameter.values()) {
      Value entry = section.isPresent() ? section.get().find(parameter.key()).orElse(null) : null;
      beliefs.add(
          entry == null
              ? relatives.parameter(parameter, datasheet)
              : GpuFileParts.belief(parameter, entry));
    }
    return new Parameters(beliefs);
  }

  private Map<Correction.Family, Correction> corrections(Datasheet datasheet) {
    Optional<Value> section = root.find("corrections");
    section.ifPresent(given -> given.allowOnly(GpuFileParts.keys(Correction.Family.values())));
    Map<Correction.Family, Correction> corrections = new EnumMap<>(Correction.Family.class);
    for (Correction.Family kind : Correction.Family.values()) {
      Optional<Correction> correction =
          section.isPresent()
              ? section.get().find(kind.key()).map(entry -> GpuFileParts.correction(kind, entry))
              : relatives.correction(kind, datasheet);
      correction.ifPresent(found -> corrections.put(kind, found));
    }
    return corrections;
  }

  private static String text(Value mapping, String key, String otherwise) {
    return mapping
        .find(key)
        .map(value -> UserText.printable(value.text().strip()))
        .orElse(otherwise);
  }
}
