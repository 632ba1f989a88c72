package io.joulegraph.cost.calibration.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Resolves the names in the gpu column. All names of one GPU give the same instance. */
public final class GpuResolver {
  private final Map<String, Gpu> byName = new HashMap<>();

  private final Optional<Gpu> chosen;

  /** With a chosen GPU, only its rows count, and its file stands in for a shipped one. */
  public GpuResolver(Optional<Gpu> chosen) {
    this.chosen = chosen;
  }

  /** The rows that count. Fails at the first row whose GPU is needed and unknown. */
  public Measurements select(Measurements all) {
    if (chosen.isEmpty()) {
      all.rows().forEach(this::resolve);
      return all;
    }
    Gpu gpu = chosen.get();
    Set<String> others = new TreeSet<>();
    for (String name : all.rows().map(row -> row.conditions().gpu()).distinct().toList()) {
      if (name.equalsIgnoreCase(gpu.id())
          || name.equalsIgnoreCase(gpu.name())
          || GpuCatalogue.idOf(name)
              .filter(id -> GpuCatalogue.sameKernels(id, gpu.id()))
              .isPresent()) {
        byName.put(name, gpu);
      } else {
        others.add(UserText.quote(name));
      }
    }
    String named = others.stream().limit(10).collect(Collectors.joining(", "));
    if (byName.isEmpty()) {
      throw new BadInputException(
          "no row is of %s: the gpu column has %s. Make the column and --gpu agree."
              .formatted(gpu.id(), named));
    }
    Measurements kept = all.where(row -> byName.containsKey(row.conditions().gpu()));
    return others.isEmpty()
        ? kept
        : kept.warning("Rows of other GPUs than " + gpu.id() + " were passed over: " + named + ".");
  }

  private void resolve(Row row) {
    String name = row.conditions().gpu();
    if (!byName.containsKey(name)) {
      try {
        byName.put(name, Gpu.named(name));
      } catch (BadInputException e) {
        throw new BadInputException(
            row.place() + ": " + e.getMessage() + " Pass such a file with --gpu.", e);
      }
    }
  }

  /** The GPU of a row that {@link #select} kept. */
  public Gpu gpu(String name) {
    return requireNonNull(byName.get(name));
  }

  GpuModel gpuOf(Row row) {
    return GpuModel.of(gpu(row.conditions().gpu()));
  }

  List<Gpu> in(Measurements rows) {
    return rows.rows()
        .<Gpu>map(this::gpuOf)
        .distinct()
        .sorted(Comparator.comparing(Gpu::id))
        .toList();
  }
}
