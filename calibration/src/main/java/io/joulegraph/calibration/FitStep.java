package io.joulegraph.calibration;

import io.joulegraph.cost.internal.text.TextFile;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** One fit of {@code steps.txt}: a GPU, and the relatives that it borrows from. */
record FitStep(String gpu, List<String> relatives) {
  static final String PRIORS = "priors";

  static List<FitStep> read(Path repository) {
    return TextFile.read(repository.resolve("calibration/steps.txt"))
        .lines()
        .filter(line -> !line.isBlank() && !line.startsWith("#"))
        .map(line -> List.of(line.strip().split(" +", -1)))
        .map(words -> new FitStep(words.get(0), words.subList(1, words.size())))
        .toList();
  }

  static Path datasheet(Path repository, String gpu) {
    return repository.resolve("calibration/datasheets/" + gpu + ".yaml");
  }

  /** The GPU file that the fit starts from, with each relative named by its id and that suffix. */
  String base(Path repository, String suffix) {
    return TextFile.read(datasheet(repository, gpu))
        + relatives.stream()
            .map(relative -> relative + suffix)
            .collect(Collectors.joining(", ", "like: [", "]\n"));
  }
}
