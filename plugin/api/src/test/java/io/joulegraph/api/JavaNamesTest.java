package io.joulegraph.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.rule.ErrorHints;
import io.joulegraph.testing.ProductSources;
import io.joulegraph.testing.PublicApi;
import io.joulegraph.testing.ReferenceData;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** An error names the Java method for a caller, and the flag for the command line. */
class JavaNamesTest {
  private static final Pattern LITERAL = Pattern.compile("\"((?:[^\"\\\\\\n]|\\\\.)*+)\"");
  private static final Pattern FLAG = Pattern.compile("--[a-z]");
  private static final Pattern CALL = Pattern.compile("(\\w+)\\(");

  /** These are parameters in Java, and their errors spell that out themselves. */
  private static final Set<String> PARAMETERS = Set.of("--price-per-kwh", "--co2-per-kwh");

  static Stream<Arguments> mistakes() {
    JouleGraph gpt2 = JouleGraph.load(ReferenceData.repository("fixtures/models/gpt2.onnx"));
    JouleGraph sized = gpt2.dim("sequence", 8).on("l4");
    return Stream.of(
        mistake(() -> gpt2.dim("sequence", 8).estimate(), "on(\"h100\")", "--gpu h100"),
        mistake(() -> gpt2.on("l4").estimate(), "dim(\"sequence\", N)", "--dim sequence=N"),
        mistake(() -> gpt2.requests(0, 1), "requests(...)", "--prompt-tokens"),
        mistake(() -> gpt2.on("l4").requests(1, 1).estimate(), "requests(...)", "--prompt-tokens"),
        mistake(() -> sized.kernels(0), "kernels(...)", "--top"),
        mistake(() -> sized.place(0, 1, SearchOptions.DEFAULT), "place(...)", "--gpus"),
        mistake(
            () -> sized.frontier("sms"),
            "plan(\"tensor_parallel_size\", 2)",
            "--tensor-parallel-size 2"),
        mistake(
            () -> sized.plan("tensor_parallel_size", "many").estimate(),
            "plan(\"tensor_parallel_size\"",
            "--tensor-parallel-size"),
        mistake(
            () -> Budget.NONE.check(sized.estimate()), "maxEnergy(\"2.5J\")", "--max-energy 2.5J"),
        mistake(() -> FrontierOptions.DEFAULT.points(1), "points(...)", "--points"),
        mistake(
            () -> FrontierOptions.DEFAULT.batchSizes(0),
            "batchSizes(1, 8, 32)",
            "--batch-sizes 1,8,32"));
  }

  private static Arguments mistake(ThrowingCallable call, String method, String flag) {
    return Arguments.of(method, flag, call);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("mistakes")
  void anErrorHasBothSpellings(String method, String flag, ThrowingCallable call) {
    BadInputException error = catchThrowableOfType(BadInputException.class, call);

    assertThat(error.getMessage()).contains(method).doesNotContainPattern(FLAG);
    assertThat(error.commandLineMessage()).contains(flag).doesNotContain(method);
  }

  @Test
  void aUsersOwnTextIsLeftAlone() {
    assertThat(translated("no node '--dim x=1' in a--b.onnx; add --dim x=1."))
        .isEqualTo("no node '--dim x=1' in a--b.onnx; add dim(\"x\", 1).");
  }

  @Test
  void aNameThatAShellNeedsQuotedIsAnArgumentToo() {
    assertThat(translated("add " + ErrorHints.option("--dim", "tokens[1]", "=N") + "."))
        .isEqualTo("add dim(\"tokens[1]\", N).");
  }

  @Test
  void everyFlagThatTheLibraryMentionsBecomesAPublicMethod() {
    Set<String> methods =
        Stream.concat(
                PublicApi.in("io.joulegraph.api").classes().stream(),
                Stream.of(OperatingPoint.class))
            .flatMap(type -> Stream.of(type.getMethods()))
            .map(Method::getName)
            .collect(Collectors.toSet());
    // Reports are left out, since they are what the command line prints.
    List<String> mentions =
        Stream.of(
                "cost-model", "graph", "onnx-frontend", "samediff-frontend", "passes", "plugin/api")
            .flatMap(module -> ProductSources.under(module).stream())
            .filter(source -> !source.name().equals("JavaNames"))
            .flatMap(source -> LITERAL.matcher(source.text()).results())
            .map(literal -> literal.group(1).replaceAll("'joulegraph [^']*'", "a command"))
            .filter(text -> FLAG.matcher(text).find() && !PARAMETERS.contains(text))
            .toList();

    assertThat(mentions)
        .hasSizeGreaterThan(40)
        .allSatisfy(
            text -> {
              String java = translated(text);
              assertThat(java).doesNotContainPattern(FLAG);
              assertThat(CALL.matcher(java).results().map((MatchResult call) -> call.group(1)))
                  .as(java)
                  .isSubsetOf(methods);
            });
  }

  private static String translated(String message) {
    return catchThrowableOfType(BadInputException.class, () -> JavaNames.require(false, message))
        .getMessage();
  }
}
