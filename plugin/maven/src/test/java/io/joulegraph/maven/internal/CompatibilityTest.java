package io.joulegraph.maven.internal;

import io.joulegraph.testing.Baseline;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/** Reads the goals from the plugin's descriptor, as Maven does. */
class CompatibilityTest {
  @Test
  void theReleasedGoalsAndParametersAreKept() throws Exception {
    Element plugin =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(getClass().getResource("/META-INF/maven/plugin.xml").toString())
            .getDocumentElement();
    List<String> facts = new ArrayList<>();
    for (Element mojo : all(plugin, "mojo")) {
      String goal = text(plugin, "goalPrefix") + ":" + text(mojo, "goal");
      facts.add(goal);
      all(mojo, "phase").forEach(phase -> facts.add(goal + " runs in " + phase.getTextContent()));
      for (Element parameter : all(mojo, "parameter")) {
        if (text(parameter, "editable").equals("true")) {
          facts.addAll(facts(goal, parameter, all(mojo, "configuration").get(0)));
        }
      }
    }

    Baseline.verify("maven-goals", facts);
  }

  private static List<String> facts(String goal, Element parameter, Element configuration) {
    String name = text(parameter, "name");
    String subject = goal + " " + name;
    List<String> facts = new ArrayList<>(List.of(subject + " is a " + text(parameter, "type")));
    boolean required = text(parameter, "required").equals("true");
    for (Element setting : all(configuration, name)) {
      if (!setting.getTextContent().isEmpty()) {
        facts.add(subject + " is set by " + setting.getTextContent());
      }
      if (setting.hasAttribute("default-value")) {
        facts.add(subject + " defaults to " + setting.getAttribute("default-value"));
        required = false;
      }
    }
    if (required) {
      facts.add(Baseline.requirement(goal, name));
    }
    return facts;
  }

  private static String text(Element parent, String tag) {
    return all(parent, tag).get(0).getTextContent();
  }

  private static List<Element> all(Element parent, String tag) {
    NodeList found = parent.getElementsByTagName(tag);
    return IntStream.range(0, found.getLength()).mapToObj(at -> (Element) found.item(at)).toList();
  }
}
