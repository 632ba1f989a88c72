package io.joulegraph.passes.internal.engine;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.frontend.Frontends;
import io.joulegraph.graph.internal.frontend.ModelSource;
import java.nio.file.Path;
import java.util.function.Supplier;

/**
 * A model and the file that it came from. Errors from here on name that file.
 *
 * @param file a description where the model is in memory
 * @param model the source's model, or a changed one such as another order of its nodes
 */
public record LoadedModel(Path file, Model model, ModelSource source) {
  /** The kind of file is told by its content, whatever its name. */
  public static LoadedModel read(Path file) {
    ModelSource source =
        FileErrors.onAnyFileSystem("read", file, () -> asBadInput(() -> Frontends.read(file)));
    return new LoadedModel(file, source.model(), source);
  }

  /** A model in memory, of a type that a front end knows. */
  public static LoadedModel inMemory(Object model) {
    ModelSource source = asBadInput(() -> Frontends.adopt(model));
    return new LoadedModel(Path.of(source.name()), source.model(), source);
  }

  /** Calls a front end, whose messages already name the file. */
  public static <T> T asBadInput(Supplier<T> call) {
    try {
      return call.get();
    } catch (GraphException e) {
      throw new BadInputException(requireNonNull(e.getMessage()), e);
    }
  }

  /** Runs work on this model, and turns a fault of the model into an error for users. */
  public <T> T withFileInErrors(Supplier<T> work) {
    try {
      return work.get();
    } catch (GraphException e) {
      throw new BadInputException(file + ": " + e.getMessage(), e);
    } catch (ArithmeticException e) {
      throw new BadInputException(
          file + ": its sizes are too large to count in 64 bits. Use smaller dimensions.", e);
    }
  }
}
