package io.joulegraph.passes.internal.annotate;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.passes.internal.engine.LoadedModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Writes a changed copy of a model, provided that its file still holds the model that was read. */
public final class ModelCopy {
  private ModelCopy() {}

  /** Returns what was done to keep external data reachable. The output may be the input. */
  public static List<String> write(LoadedModel model, Path output, AtomicFile.Content content) {
    List<Object> stamp = FileErrors.onAnyFileSystem("read", model.file(), () -> verified(model));
    List<String> notes = FileErrors.onAnyFileSystem("write", output, () -> copyData(model, output));
    return LoadedModel.asBadInput(
        () -> {
          AtomicFile.write(
              output,
              channel -> {
                content.writeTo(channel);
                // Copying the weights takes long enough for an exporter to get in between.
                if (!stamp(model.file()).equals(stamp)) {
                  throw changed(model);
                }
              });
          return notes;
        });
  }

  /**
   * Reads the graph again, since sizes and time stamps can stay the same. That is all that a result
   * depends on, so the weights are skipped. So is any estimate, such as one written in place.
   */
  private static List<Object> verified(LoadedModel model) {
    try {
      List<Object> stamp = stamp(model.file());
      if (!withoutEstimate(model.source().readAgain())
          .equals(withoutEstimate(model.source().model()))) {
        throw changed(model);
      }
      return stamp;
    } catch (GraphException e) {
      throw new BadInputException(changed(model).getMessage() + " " + e.getMessage(), e);
    } catch (IOException e) {
      throw new BadInputException(
          "Cannot read " + model.file() + " again to copy it: " + FileErrors.reason(e) + ".", e);
    }
  }

  private static Model withoutEstimate(Model model) {
    Map<String, String> metadata = new HashMap<>(model.metadata());
    metadata.keySet().removeIf(Annotations::isOfEstimate);
    return new Model(model.graph(), model.functions(), model.opsets(), metadata, model.devices());
  }

  private static List<Object> stamp(Path file) throws IOException {
    BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
    return List.of(now.size(), now.lastModifiedTime(), String.valueOf(now.fileKey()));
  }

  private static BadInputException changed(LoadedModel model) {
    return new BadInputException(model.file() + " has changed since it was read. Load it again.");
  }

  private static List<String> copyData(LoadedModel model, Path output) {
    try {
      return model.source().copyExternalData(output);
    } catch (GraphException e) {
      throw new BadInputException(requireNonNull(e.getMessage()), e);
    } catch (IOException e) {
      throw new BadInputException(
          "Cannot copy the external data of %s beside %s: %s."
              .formatted(model.file(), output, FileErrors.reason(e)),
          e);
    }
  }
}
