package io.joulegraph.report.internal.page;

import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.Report;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * One file that holds a result, the scripts that draw it, and a policy that lets it load nothing.
 */
public final class Page {
  private static final String D3 = "/META-INF/resources/webjars/d3/7.9.0/";
  private static final List<String> STYLES = List.of("theme", "layout", "charts");
  private static final List<String> SCRIPTS =
      List.of(
          "units",
          "dom",
          "chart",
          "summary",
          "shares",
          "alternatives",
          "frontier",
          "flame",
          "roofline",
          "lanes",
          "timeline",
          "table",
          "main");

  private Page() {}

  /** The command is the name of the one whose result this is. */
  public static String html(String command, Report report, Subject subject) {
    String script =
        "/*\n"
            + resource(D3 + "LICENSE")
            + "*/\n"
            + resource(D3 + "dist/d3.min.js")
            + "\n(() => {\n'use strict';\n"
            + resources(SCRIPTS, ".js")
            + "})();\n";
    // Users' text comes last, so nothing in it can be taken for a placeholder.
    return resource("page.html")
        .replace("{hash}", sha256(script))
        .replace("{style}", resources(STYLES, ".css"))
        .replace("{script}", script)
        .replace(
            "<!-- data -->",
            data("result", report::json)
                + data("views", new Views(command, report, subject)::json));
  }

  /** With no "&lt;" in it, nothing can end the element early. */
  private static String data(String id, Consumer<Json> members) {
    return "<script type=\"application/json\" id=\""
        + id
        + "\">"
        + Json.compact(members).replace("<", "\\u003c")
        + "</script>\n";
  }

  private static String resources(List<String> names, String suffix) {
    return names.stream().map(name -> resource(name + suffix)).collect(Collectors.joining("\n"));
  }

  /** Line ends are levelled as a browser does it, or the hash would not match. */
  private static String resource(String name) {
    try (InputStream in = Objects.requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String sha256(String text) {
    try {
      return Base64.getEncoder()
          .encodeToString(
              MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
