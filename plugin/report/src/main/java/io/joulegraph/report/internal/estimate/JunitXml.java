package io.joulegraph.report.internal.estimate;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.search.budget.BudgetCheck;
import io.joulegraph.passes.internal.search.budget.LimitCheck;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;
import org.jspecify.annotations.Nullable;

/** A budget check as CI servers read it: a test case for each finding. */
public final class JunitXml {
  private record Case(String name, @Nullable String failure) {}

  private JunitXml() {}

  public static String of(CheckReport report) {
    BudgetCheck check = report.check();
    List<Case> cases = new ArrayList<>();
    for (LimitCheck finding : check.findings()) {
      String outcome = UserText.spelling(finding.outcome());
      String failure =
          "%s: %s against a limit of %s"
              .formatted(outcome, CheckReport.figure(finding), CheckReport.limit(finding));
      cases.add(new Case(finding.subject(), check.passes(finding) ? null : failure));
    }
    cases.add(
        new Case("every node is priced", check.isPartial() ? "some nodes are unpriced" : null));
    String model = UserText.printable(String.valueOf(check.result().model().file().getFileName()));
    Map<String, String> properties = new LinkedHashMap<>();
    MemoryFit fit = MemoryFit.of(check.result());
    properties.put("fits", Boolean.toString(fit.fits()));
    fit.warning()
        .ifPresent(warning -> properties.put("memory_warning", UserText.printable(warning)));
    properties.put("gate", UserText.spelling(check.terms().gate()));
    try {
      return write("joulegraph." + model, properties, cases, report.text());
    } catch (XMLStreamException e) {
      throw new IllegalStateException(e);
    }
  }

  private static String write(
      String suite, Map<String, String> properties, List<Case> cases, String details)
      throws XMLStreamException {
    StringWriter out = new StringWriter();
    XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(out);
    xml.writeStartDocument("UTF-8", "1.0");
    xml.writeStartElement("testsuite");
    xml.writeAttribute("name", suite);
    xml.writeAttribute("tests", Integer.toString(cases.size()));
    xml.writeAttribute(
        "failures", Long.toString(cases.stream().filter(each -> each.failure() != null).count()));
    xml.writeAttribute("errors", "0");
    xml.writeCharacters("\n");
    xml.writeStartElement("properties");
    for (Map.Entry<String, String> property : properties.entrySet()) {
      xml.writeEmptyElement("property");
      xml.writeAttribute("name", property.getKey());
      xml.writeAttribute("value", property.getValue());
    }
    xml.writeEndElement();
    for (Case each : cases) {
      xml.writeCharacters("\n");
      xml.writeStartElement("testcase");
      xml.writeAttribute("classname", suite);
      xml.writeAttribute("name", UserText.printable(each.name()));
      if (each.failure() != null) {
        xml.writeEmptyElement("failure");
        xml.writeAttribute("message", each.failure());
      }
      xml.writeEndElement();
    }
    xml.writeCharacters("\n");
    xml.writeStartElement("system-out");
    xml.writeCharacters(details);
    xml.writeEndDocument();
    xml.close();
    return out + "\n";
  }
}
