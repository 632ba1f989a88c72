package io.joulegraph.cost.internal.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.MinimalPrettyPrinter;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * An object of a stored JSON file. Objects and lists stand on one line unless they are put with
 * {@link #putLines}, so that a changed entry is a changed line.
 */
public final class JsonObject {
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
          .enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN)
          .build();

  private final Map<String, Object> members = new LinkedHashMap<>();

  private record Lines(Object container) {}

  /** The value is a string, number or boolean, another object, or a list of such values. */
  public JsonObject put(String key, Object value) {
    members.put(key, value);
    return this;
  }

  /** Leaves the key out if the value is the one that a reader assumes without it. */
  public <T> JsonObject putUnless(T assumed, String key, T value) {
    return value.equals(assumed) ? this : put(key, value);
  }

  /** Puts an object or a list whose members each get a line. */
  public JsonObject putLines(String key, Object container) {
    return put(key, new Lines(container));
  }

  /** This object as a whole file. */
  public String text() {
    return text(new Lines(this), " ", 0) + "\n";
  }

  /** As {@link #text()}, with no spaces inside a line, for a file of many long lines. */
  public String compactText() {
    return text(new Lines(this), "", 0) + "\n";
  }

  /** Any value on one line of ASCII, which YAML reads too. */
  public static String literal(Object value) {
    return text(value, " ", '~');
  }

  private static String text(Object value, String space, int highestUnescaped) {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = JSON.createGenerator(text).setPrettyPrinter(new Layout(space))) {
      write(json.setHighestNonEscapedChar(highestUnescaped), value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return text.toString();
  }

  private static void write(JsonGenerator json, Object given) throws IOException {
    Object value = given instanceof Lines lines ? lines.container : given;
    if (value instanceof JsonObject object) {
      json.writeStartObject(given);
      for (Map.Entry<String, Object> member : object.members.entrySet()) {
        json.writeFieldName(member.getKey());
        write(json, member.getValue());
      }
      json.writeEndObject();
    } else if (value instanceof List<?> items) {
      json.writeStartArray(given);
      for (Object item : items) {
        write(json, item);
      }
      json.writeEndArray();
    } else {
      json.writeObject(value);
    }
  }

  private static final class Layout extends MinimalPrettyPrinter {
    private static final long serialVersionUID = 1;
    private static final DefaultIndenter INDENT = new DefaultIndenter("  ", "\n");

    private final String inlineSpace;

    Layout(String inlineSpace) {
      this.inlineSpace = inlineSpace;
    }

    @Override
    public void writeObjectFieldValueSeparator(JsonGenerator json) throws IOException {
      json.writeRaw(json.currentValue() instanceof Lines ? ": " : ":" + inlineSpace);
    }

    @Override
    public void beforeObjectEntries(JsonGenerator json) throws IOException {
      breakLine(json, 0);
    }

    @Override
    public void beforeArrayValues(JsonGenerator json) throws IOException {
      breakLine(json, 0);
    }

    @Override
    public void writeObjectEntrySeparator(JsonGenerator json) throws IOException {
      writeArrayValueSeparator(json);
    }

    @Override
    public void writeArrayValueSeparator(JsonGenerator json) throws IOException {
      json.writeRaw(json.currentValue() instanceof Lines ? "," : "," + inlineSpace);
      breakLine(json, 0);
    }

    @Override
    public void writeEndObject(JsonGenerator json, int members) throws IOException {
      close(json, members, '}');
    }

    @Override
    public void writeEndArray(JsonGenerator json, int members) throws IOException {
      close(json, members, ']');
    }

    private static void close(JsonGenerator json, int members, char bracket) throws IOException {
      if (members > 0) {
        breakLine(json, 1);
      }
      json.writeRaw(bracket);
    }

    private static void breakLine(JsonGenerator json, int outdent) throws IOException {
      if (json.currentValue() instanceof Lines) {
        INDENT.writeIndentation(json, json.getOutputContext().getNestingDepth() - outdent);
      }
    }
  }
}
