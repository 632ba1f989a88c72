package io.joulegraph.cost.pricing.internal.gpu;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.cost.internal.text.UserText;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The shipped GPUs. Each file is read when it is first asked for. */
public final class GpuCatalogue {
  private static final List<List<String>> NAMES = table("names.txt");
  private static final Map<String, MemoryVariant> VARIANTS = variants();
  private static final Map<String, String> IDS_BY_NAME = index();
  private static final Map<String, GpuModel> LOADED = new ConcurrentHashMap<>();

  private GpuCatalogue() {}

  /**
   * A product that shares the file of {@code base}. Its names are its id, its full name and others.
   */
  private record MemoryVariant(String base, double memoryGib, List<String> names) {}

  /** The ids of the GPUs that have a file. */
  public static List<String> ids() {
    return NAMES.stream().map(names -> names.get(0)).toList();
  }

  /** Whether measurements of one GPU hold for the other: they differ at most in memory size. */
  public static boolean sameKernels(String id, String otherId) {
    return baseOf(id).equals(baseOf(otherId));
  }

  private static String baseOf(String id) {
    MemoryVariant variant = VARIANTS.get(id);
    return variant == null ? id : variant.base();
  }

  public static List<GpuModel> all() {
    return ids().stream().map(GpuCatalogue::named).toList();
  }

  /** The id for an id, a short name or a name that nvidia-smi prints. Only whole names match. */
  public static Optional<String> idOf(String name) {
    return Optional.ofNullable(IDS_BY_NAME.get(lookupKey(name)));
  }

  public static GpuModel named(String name) {
    return LOADED.computeIfAbsent(idOf(name).orElseThrow(() -> unknown(name)), GpuCatalogue::load);
  }

  private static BadInputException unknown(String name) {
    String wanted = lookupKey(name);
    Set<String> near = new LinkedHashSet<>();
    for (String known : IDS_BY_NAME.keySet()) {
      if (known.length() > 2 && wanted.startsWith(known)) {
        near.add(IDS_BY_NAME.get(known));
      }
    }
    for (String known : NearestNames.nearest(wanted, IDS_BY_NAME.keySet(), 3)) {
      near.add(requireNonNull(IDS_BY_NAME.get(known)));
    }
    String nearest = near.isEmpty() ? "" : " Nearest: " + String.join(", ", near) + ".";
    return new BadInputException(
        "Unknown GPU %s.%s Use one of %s, or describe another product in a GPU file (docs/gpus.md)."
            .formatted(UserText.quote(name), nearest, String.join(", ", ids())));
  }

  private static GpuModel load(String id) {
    String file = baseOf(id) + ".json";
    GpuModel gpu =
        GpuFileReader.read(
            Document.parse(TextFile.resource(GpuCatalogue.class, file), file),
            like -> {
              throw like.error("a shipped file must stand alone.");
            });
    MemoryVariant variant = VARIANTS.get(id);
    return variant == null
        ? gpu
        : gpu.memoryVariant(id, variant.names().get(1), variant.memoryGib());
  }

  private static Map<String, MemoryVariant> variants() {
    Map<String, MemoryVariant> variants = new LinkedHashMap<>();
    for (List<String> row : table("memory-variants.txt")) {
      List<String> names = row.subList(2, row.size());
      variants.put(
          names.get(0), new MemoryVariant(row.get(0), Double.parseDouble(row.get(1)), names));
    }
    return variants;
  }

  private static Map<String, String> index() {
    Map<String, String> ids = new LinkedHashMap<>();
    NAMES.forEach(names -> names.forEach(name -> ids.put(lookupKey(name), names.get(0))));
    VARIANTS.forEach(
        (id, variant) -> variant.names().forEach(name -> ids.put(lookupKey(name), id)));
    return ids;
  }

  private static List<List<String>> table(String file) {
    return TextFile.resource(GpuCatalogue.class, file)
        .lines()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .map(line -> List.of(line.split(", ", -1)))
        .toList();
  }

  private static String lookupKey(String name) {
    StringBuilder kept = new StringBuilder();
    for (char letter : name.toLowerCase(Locale.ROOT).toCharArray()) {
      if (Character.isLetterOrDigit(letter)) {
        kept.append(letter);
      }
    }
    return kept.toString().replace("nvidia", "").replace("tesla", "");
  }
}
