package io.joulegraph.cost.pricing.internal.gpu;

import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.DocumentNode;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection.Family;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/** Reads a GPU file. What the file leaves out is borrowed from relatives. */
public final class GpuFileReader {
  static final int FORMAT_VERSION = 1;
  private static final int LONGEST_CHAIN = 16;

  private final DocumentNode root;
  private final Function<DocumentNode, GpuModel> relativeNamed;
  private final String architecture;
  private final String chip;
  private final RelatedGpus relatives = new RelatedGpus(this::findRelatives);

  private GpuFileReader(DocumentNode root, Function<DocumentNode, GpuModel> relativeNamed) {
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
  public static GpuModel read(DocumentNode root, Function<DocumentNode, GpuModel> relativeNamed) {
    return new GpuFileReader(root, relativeNamed).model();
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
          return like.parsed(GpuCatalogue::named);
        });
  }

  private GpuModel model() {
    String id = text(root, "id", "");
    if (id.isEmpty()) {
      throw root.error("the file needs an 'id', a short name for the GPU. Add it.");
    }
    Datasheet datasheet = datasheet(root.get("datasheet"));
    ClockCurve ready =
        root.find("ready_power_w")
            .map(curve -> GpuFileSections.curve(curve, datasheet.get(Spec.POWER_LIMIT_W)))
            .orElseGet(() -> relatives.first().readyWatts(datasheet));
    ClockCurve volts =
        root.find("voltage_v")
            .map(curve -> GpuFileSections.curve(curve, 2))
            .orElseGet(() -> relatives.first().volts(datasheet));
    GpuParameters parameters = parameters(datasheet);
    Map<Family, ShapeCorrection> corrections = corrections(datasheet);
    ModelErrors errors =
        root.find("errors")
            .map(GpuFileSections::errors)
            .orElseGet(() -> relatives.errors(datasheet));
    Set<String> borrowedFrom = new LinkedHashSet<>();
    for (DocumentNode relative : root.listOrEmpty("relatives")) {
      borrowedFrom.add(UserText.printable(relative.text()));
    }
    borrowedFrom.addAll(relatives.used());
    String name = text(root, "name", id);
    String basis = text(root, "basis", "");
    var identity =
        new GpuModel.Identity(id, name, architecture, chip, List.copyOf(borrowedFrom), basis);
    return new GpuModel(identity, datasheet, ready, volts, parameters, corrections, errors);
  }

  private List<RelatedGpu> findRelatives() {
    List<RelatedGpu> named = new ArrayList<>();
    for (DocumentNode like : root.oneOrMore("like")) {
      named.add(RelatedGpu.of(relativeNamed.apply(like), architecture, chip));
    }
    if (named.stream().allMatch(each -> each.similarity() == RelatedGpu.Similarity.DISTANT)) {
      root.find("architecture").ifPresent(this::refuseMisspeltArchitecture);
    }
    if (!named.isEmpty()) {
      return named;
    }
    // The most similar GPU, and among equals the nearest in FP16 throughput.
    double rate =
        GpuFileSections.valueOf(root.get("datasheet").get(Spec.FP16_TFLOPS.key())).number();
    ToDoubleFunction<RelatedGpu> rateApart =
        each -> Math.abs(Math.log(each.gpu().datasheet().get(Spec.FP16_TFLOPS) / rate));
    return GpuCatalogue.all().stream()
        .map(gpu -> RelatedGpu.of(gpu, architecture, chip))
        .min(Comparator.comparing(RelatedGpu::similarity).thenComparingDouble(rateApart))
        .stream()
        .toList();
  }

  /** An unknown architecture is allowed, but a misspelt one would borrow from the wrong GPU. */
  private void refuseMisspeltArchitecture(DocumentNode entry) {
    String family = RelatedGpu.family(architecture);
    List<String> known =
        GpuCatalogue.all().stream().map(gpu -> gpu.identity().architecture()).toList();
    if (!NearestNames.nearest(family, known, 1).isEmpty() && !known.contains(family)) {
      String advice = NearestNames.advice(family, known);
      throw entry.error("unknown architecture " + UserText.quote(architecture) + ". " + advice);
    }
  }

  private Datasheet datasheet(DocumentNode section) {
    Spec[] specs = Spec.values();
    section.allowOnly(GpuFileSections.keys(specs));
    double[] values = new double[specs.length];
    String[] origins = new String[specs.length];
    for (Spec spec : specs) {
      if (spec.whenAbsent == Spec.WhenAbsent.ERROR || section.find(spec.key()).isPresent()) {
        DocumentNode entry = section.get(spec.key());
        if (entry.isMapping()) {
          entry.allowOnly("value", "origin");
        }
        DocumentNode number = GpuFileSections.valueOf(entry);
        double value =
            spec == Spec.MULTIPROCESSORS ? (double) number.positiveInt() : number.number();
        if (value < spec.least || value > spec.most) {
          String least = GpuFileWriter.number(spec.least).toPlainString();
          String most = GpuFileWriter.number(spec.most).toPlainString();
          throw number.error(
              "'" + spec.key() + "' must be from " + least + " to " + most + ". Check its unit.");
        }
        values[spec.ordinal()] = value;
        origins[spec.ordinal()] = GpuFileSections.origin(entry, "datasheet");
      }
    }
    for (Spec spec : specs) {
      if (origins[spec.ordinal()] == null) {
        fill(spec, values, origins);
      }
    }
    Datasheet datasheet = new Datasheet(values, origins);
    if (datasheet.get(Spec.MIN_CLOCK_MHZ) > datasheet.get(Spec.BOOST_CLOCK_MHZ)) {
      throw section.error("'min_clock_mhz' is above 'boost_clock_mhz'. Give a lower one.");
    }
    return datasheet;
  }

  private void fill(Spec spec, double[] values, String[] origins) {
    int index = spec.ordinal();
    switch (spec.whenAbsent) {
      case ZERO, ERROR -> origins[index] = "absent";
      case BOOST_CLOCK -> {
        values[index] = values[Spec.BOOST_CLOCK_MHZ.ordinal()];
        origins[index] = "the boost clock";
      }
      case BORROWED, SCALED_BY_POWER -> {
        Datasheet theirs = relatives.first().gpu().datasheet();
        double power = values[Spec.POWER_LIMIT_W.ordinal()] / theirs.get(Spec.POWER_LIMIT_W);
        boolean scaled = spec.whenAbsent == Spec.WhenAbsent.SCALED_BY_POWER;
        values[index] = theirs.get(spec) * (scaled ? power : 1);
        String origin = theirs.origin(spec);
        origins[index] = origin.startsWith("prior") ? origin : relatives.first().origin();
      }
    }
  }

  private GpuParameters parameters(Datasheet datasheet) {
    Optional<DocumentNode> section = section("parameters", GpuParameter.values());
    List<GpuParameters.Entry> entries = new ArrayList<>();
    for (GpuParameter parameter : GpuParameter.values()) {
      entries.add(
          section
              .flatMap(given -> given.find(parameter.key()))
              .map(entry -> GpuFileSections.parameter(parameter, entry))
              .orElseGet(() -> relatives.parameter(parameter, datasheet)));
    }
    return new GpuParameters(entries);
  }

  private Map<Family, ShapeCorrection> corrections(Datasheet datasheet) {
    Optional<DocumentNode> section = section("corrections", Family.values());
    Map<Family, ShapeCorrection> corrections = new EnumMap<>(Family.class);
    for (Family family : Family.values()) {
      Optional<ShapeCorrection> correction =
          section.isPresent()
              ? section
                  .get()
                  .find(UserText.spelling(family))
                  .map(entry -> GpuFileSections.correction(family, entry))
              : relatives.correction(family, datasheet);
      correction.ifPresent(found -> corrections.put(family, found));
    }
    return corrections;
  }

  private Optional<DocumentNode> section(String key, Enum<?>[] allowed) {
    return root.find(key).map(given -> given.allowOnly(GpuFileSections.keys(allowed)));
  }

  private static String text(DocumentNode mapping, String key, String otherwise) {
    return mapping
        .find(key)
        .map(value -> UserText.printable(value.text().strip()))
        .orElse(otherwise);
  }
}
