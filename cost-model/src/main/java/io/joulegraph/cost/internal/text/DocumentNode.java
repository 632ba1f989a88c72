package io.joulegraph.cost.internal.text;

import io.joulegraph.cost.BadInputException;
import java.util.Collection;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/**
 * An immutable value of a YAML or JSON document with its file and line. Every getter fails with a
 * {@link BadInputException} that names the file, the line and the key.
 *
 * <p>A scalar is kept as written and the getter gives it a type, so {@code 010} is ten and a task
 * may be called {@code no}. A key whose value is null counts as absent.
 */
public record DocumentNode(String file, int line, String key, Content content) {

  sealed interface Content {}

  record Scalar(String text) implements Content {}

  record Items(List<DocumentNode> values) implements Content {}

  record Entries(Map<String, DocumentNode> values) implements Content {}

  /** A blank one is nothing at all after a YAML key, not the word null. */
  record Null(boolean blank) implements Content {}

  /** A value from outside any document, such as an option. Several items make a list. */
  public static DocumentNode given(String place, String key, List<String> items) {
    List<DocumentNode> values =
        items.stream().map(item -> new DocumentNode(place, 0, key, new Scalar(item))).toList();
    return values.size() == 1 ? values.get(0) : new DocumentNode(place, 0, key, new Items(values));
  }

  /** The file and the line, as errors name them. */
  public String place() {
    return line == 0 ? file : file + ", line " + line;
  }

  /** An error at this value's line, to be thrown. The message is whole sentences. */
  public BadInputException error(String message) {
    return new BadInputException(place() + ": " + message);
  }

  /** The error "'key' must be {@code wanted}, but is ...", to be thrown. */
  public BadInputException mustBe(String wanted) {
    return error(subject() + " must be " + wanted + ", but is " + found() + ".");
  }

  public boolean isMapping() {
    return content instanceof Entries;
  }

  public boolean isList() {
    return content instanceof Items;
  }

  /** The keys and values of a mapping, in the file's order. */
  public Map<String, DocumentNode> entries() {
    if (content instanceof Entries entries) {
      return entries.values();
    }
    throw mustBe("a mapping of keys to values (key: value)");
  }

  /** The value of a key that may be absent. */
  public Optional<DocumentNode> find(String name) {
    DocumentNode value = entries().get(name);
    return value == null || value.content instanceof Null ? Optional.empty() : Optional.of(value);
  }

  /** For a mapping whose defaults would hide a value that a script failed to fill in. */
  public void refuseBlanks() {
    for (DocumentNode value : entries().values()) {
      if (value.content instanceof Null nothing && nothing.blank()) {
        throw value.error(value.subject() + " has no value. Give it one, or remove the line.");
      }
    }
  }

  /** The value of a key that must be there. */
  public DocumentNode get(String name) {
    return find(name)
        .orElseThrow(() -> error(subject() + " needs a value for '" + name + "'. Add it."));
  }

  /** Refuses any other key, naming the nearest of these. Call it before the getters. */
  public DocumentNode allowOnly(String... names) {
    return allowOnly(List.of(names));
  }

  /** Refuses any other key, naming the nearest of these. Call it before the getters. */
  public DocumentNode allowOnly(Collection<String> names) {
    for (Map.Entry<String, DocumentNode> entry : entries().entrySet()) {
      if (!names.contains(entry.getKey())) {
        throw entry.getValue().error(NearestNames.unknown("key", entry.getKey(), names));
      }
    }
    return this;
  }

  /**
   * This mapping's {@code format_version}, 1 if it has none. Call it before {@link #allowOnly},
   * since a newer file has keys that we do not know.
   */
  public int formatVersion(int newest) {
    Optional<DocumentNode> stated = find("format_version");
    int version = stated.map(DocumentNode::positiveInt).orElse(1);
    if (version > newest) {
      throw stated.orElse(this).error(newerFormat(version, newest));
    }
    return version;
  }

  /** What to tell the user of a file that a later release wrote. */
  public static String newerFormat(long version, int newest) {
    return "the file has format_version %s, and this release of joulegraph reads up to %s. Upgrade joulegraph."
        .formatted(version, newest);
  }

  /** The items of a list. */
  public List<DocumentNode> list() {
    if (content instanceof Items items) {
      return items.values();
    }
    throw mustBe("a list, such as [a, b]");
  }

  /** The items of a list, where one item may also stand without brackets. */
  public List<DocumentNode> oneOrMore() {
    return isList() ? list() : List.of(this);
  }

  /** The items under a key, none if it is absent. */
  public List<DocumentNode> listOrEmpty(String name) {
    return find(name).map(DocumentNode::list).orElse(List.of());
  }

  /** The items under a key, where one may stand without brackets; none if it is absent. */
  public List<DocumentNode> oneOrMore(String name) {
    return find(name).map(DocumentNode::oneOrMore).orElse(List.of());
  }

  /** The scalar as a parser reads it. The parser's errors gain this value's place. */
  public <T> T parsed(Function<String, T> parser) {
    String text = text();
    try {
      return parser.apply(text);
    } catch (BadInputException e) {
      throw error(String.valueOf(e.getMessage()));
    }
  }

  /** Any scalar, as written. */
  public String text() {
    return scalar("a single value");
  }

  /** A finite number. */
  public double number() {
    String wanted = "a finite number, with a decimal point and no unit";
    return UserText.number(scalar(wanted).strip()).orElseThrow(() -> mustBe(wanted));
  }

  public double nonNegativeNumber() {
    double number = number();
    if (number < 0) {
      throw mustBe("zero or more");
    }
    return Math.abs(number);
  }

  public double positiveNumber() {
    double number = number();
    if (number <= 0) {
      throw mustBe("more than zero");
    }
    return number;
  }

  /** A whole number from {@code least} to {@code most}. */
  public long integer(long least, long most) {
    String wanted = "a whole number from " + least + " to " + most;
    OptionalLong number = UserText.integer(scalar(wanted).strip());
    if (number.isEmpty() || number.getAsLong() < least || number.getAsLong() > most) {
      throw mustBe(wanted);
    }
    return number.getAsLong();
  }

  public int positiveInt() {
    return (int) integer(1, Integer.MAX_VALUE);
  }

  /** True or false; yes, no, on and off are read too. */
  public boolean bool() {
    return switch (UserText.normalized(scalar("true or false"))) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw mustBe("true or false");
    };
  }

  /** A constant by its name, in any letter case, with hyphens or underscores. */
  public <E extends Enum<E>> E choice(Class<E> type) {
    Map<String, E> choices = new LinkedHashMap<>();
    for (E constant : EnumSet.allOf(type)) {
      choices.put(UserText.spelling(constant), constant);
    }
    return choice(choices);
  }

  /** A choice by its name, in any letter case, with hyphens or underscores. */
  public <T> T choice(Map<String, T> choices) {
    String name = text();
    for (Map.Entry<String, T> choice : choices.entrySet()) {
      if (UserText.normalized(choice.getKey()).equals(UserText.normalized(name))) {
        return choice.getValue();
      }
    }
    throw error(
        subject() + " cannot be " + found() + ". " + NearestNames.advice(name, choices.keySet()));
  }

  private String scalar(String wanted) {
    if (content instanceof Scalar scalar) {
      return scalar.text();
    }
    throw mustBe(wanted);
  }

  private String subject() {
    return key.isEmpty() ? "the file" : UserText.quote(key);
  }

  private String found() {
    if (content instanceof Scalar scalar) {
      return UserText.quote(scalar.text());
    }
    return isList() ? "a list" : isMapping() ? "a mapping" : "empty";
  }
}
