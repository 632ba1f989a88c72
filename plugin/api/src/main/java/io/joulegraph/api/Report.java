package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.pipeline.Pass;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ReportSubject;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.Section;
import io.joulegraph.report.internal.estimate.Quantiles;
import io.joulegraph.report.internal.estimate.RatesSection;
import io.joulegraph.report.internal.measuring.GpusReport;
import io.joulegraph.report.internal.page.Page;
import io.joulegraph.report.internal.timeline.ChromeTrace;
import io.joulegraph.report.internal.timeline.Timeline;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A result as the command line prints it. Every setting returns a new report. */
public final class Report {
  private static final Set<String> WITHOUT_A_RUN = Set.of("gpus", "calibrate", "validate");

  private final String command;
  private final ResultWriter writer;
  private final Lazy<ReportSubject> subject;
  private final List<Lazy<Section>> sections;

  Report(String command, ResultWriter writer) {
    this(command, writer, new Lazy<>(writer::subject), List.of());
  }

  private Report(
      String command,
      ResultWriter writer,
      Lazy<ReportSubject> subject,
      List<Lazy<Section>> sections) {
    this.command = command;
    this.writer = writer;
    this.subject = subject;
    this.sections = sections;
  }

  /** The list that {@code joulegraph gpus} prints. */
  public static Report ofGpus(List<Gpu> gpus) {
    return new Report("gpus", new GpusReport(gpus));
  }

  /**
   * Adds the quantiles of that many simulated runs; for a search, runs of the best that it found.
   */
  public Report samples(int runs, long seed) {
    return with(
        () -> new Quantiles(subject.get().ofWhat(), subject.get().sample(runs, seed), seed));
  }

  /**
   * Adds the watt-hours of 1,000 samples or requests, and their cost and CO₂ at any rates given.
   */
  public Report per1000Queries(OptionalDouble pricePerKwh, OptionalDouble gramsCo2PerKwh) {
    requireRate("pricePerKwh", "--price-per-kwh", pricePerKwh);
    requireRate("gramsCo2PerKwh", "--co2-per-kwh", gramsCo2PerKwh);
    LongSupplier queries = () -> writer.queries().orElseGet(() -> estimate("rates").samples());
    return with(
        () -> new RatesSection(subject.get(), queries.getAsLong(), pricePerKwh, gramsCo2PerKwh));
  }

  private static void requireRate(String parameter, String flag, OptionalDouble rate) {
    if (rate.stream().anyMatch(value -> !(value >= 0 && value < 1e12))) {
      String fault = " is " + rate.getAsDouble() + ". Give a rate from 0 up.";
      throw new BadInputException(
          parameter + fault, flag + fault, new IllegalArgumentException(parameter));
    }
  }

  private Report with(Supplier<Section> section) {
    return new Report(
        command,
        writer,
        subject,
        Stream.concat(sections.stream(), Stream.of(new Lazy<>(section))).toList());
  }

  /** The whole report in that form. */
  public String as(Format format) {
    StringWriter text = new StringWriter();
    print(format, new PrintWriter(text));
    return text.toString();
  }

  /** Prints and flushes it, without holding a large one in memory. */
  public void print(Format format, PrintWriter out) {
    JavaNames.run(() -> render(format, out));
    out.flush();
  }

  private void render(Format format, PrintWriter out) {
    if ((format == Format.HTML || format == Format.TRACE) && WITHOUT_A_RUN.contains(command)) {
      throw new BadInputException(command + " has no page or trace. Use TEXT, JSON or CSV.");
    }
    List<Section> added =
        dropsSections(format) ? List.of() : sections.stream().map(Lazy::get).toList();
    Optional<MemoryFit> fit = writer.fit();
    Consumer<Json> opening = json -> fit.ifPresent(json::fit);
    Consumer<Json> members =
        json -> {
          opening.accept(json);
          writer.json(json);
          added.forEach(section -> section.json(json));
        };
    switch (format) {
      case TEXT ->
          out.print(writer.text(added.stream().map(Section::text).collect(Collectors.joining())));
      case JSON -> Json.write(out, members);
      case CSV -> writer.csv(new Csv(out, fit.map(MemoryFit::fits).orElse(true)));
      case HTML -> out.print(Page.html(command, writer, members, subject.get()));
      case TRACE -> out.print(ChromeTrace.of(opening, timeline()));
    }
  }

  private boolean dropsSections(Format format) {
    return !sections.isEmpty() && (format == Format.CSV || subject.get().isEmpty());
  }

  private Timeline timeline() {
    String refusal =
        "nothing meets the limits, so there is no schedule to trace. Leave out --trace to see why.";
    return Timeline.of(subject.get()).orElseThrow(() -> new BadInputException(refusal));
  }

  /** Writes the file whole or not at all. */
  public void write(Format format, Path file) {
    AtomicFile.write(file, as(format));
  }

  /** Warnings that the report leaves out in that form, such as options that had no effect. */
  public List<String> notes(Format format) {
    List<String> notes = new ArrayList<>();
    if (format == Format.CSV) {
      writer
          .fit()
          .flatMap(MemoryFit::warning)
          .ifPresent(warning -> notes.add("joulegraph: " + warning));
    }
    notes.addAll(writer.notes());
    if (format == Format.CSV && subject.get().estimate().isPresent()) {
      EstimateResult result = subject.get().estimate().get();
      result.compiled().ignoredOptions().forEach(note -> notes.add("joulegraph: " + note));
    }
    if (dropsSections(format)) {
      notes.add(
          "joulegraph: samples and rates per 1,000 queries have no effect "
              + (format == Format.CSV
                  ? "in CSV. Print text or JSON for them."
                  : "where nothing meets the limits."));
    }
    return notes;
  }

  /** As {@link JouleGraph#dumpAfter}; for a search, of the best that it found. */
  public String dumpAfter(String pass) {
    return JavaNames.call(() -> Engine.dumpAfter(Pass.named(pass), estimate("graph").request()));
  }

  private EstimateResult estimate(String wanted) {
    String refusal = "this result has no estimate of a model, and so no " + wanted + ".";
    return subject.get().estimate().orElseThrow(() -> new BadInputException(refusal));
  }

  /** Refuses, before long work, a file that could not be written or that is one of the inputs. */
  public static void checkWritable(Path file, List<Path> inputs) {
    inputs.forEach(input -> AtomicFile.refuseInput(file, input));
    AtomicFile.checkWritable(file);
  }

  /** A user's text with its control characters spelt out, which makes it safe for a terminal. */
  public static String printable(String text) {
    return UserText.printable(text);
  }

  @Override
  public String toString() {
    return as(Format.TEXT);
  }
}
