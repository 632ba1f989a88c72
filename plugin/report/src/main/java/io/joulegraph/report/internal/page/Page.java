package io.joulegraph.report.internal.page;

import io.joulegraph.cost.internal.text.TextFile;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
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

  /**
   * The command is the one that made the report, and {@code result} writes its JSON with any
   * sections.
   */
  public static String html(
      String command, ResultWriter report, Consumer<Json> result, ReportSubject subject) {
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
            data("result", result) + data("views", new PageData(command, report, subject)::json));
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
    return TextFile.resource(Page.class, name).replace("\r\n", "\n");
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
