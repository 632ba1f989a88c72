package io.joulegraph.cost.element.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The stable text form of an element, such as {@code gemm bf16 m=128 n=4096 k=4096}. A size that
 * follows from the others is left out, so equal elements have equal text.
 */
public final class ElementText {
  private static final Map<String, Function<ElementFields, Element>> KINDS = kinds();

  private ElementText() {}

  /** Reads the text form. The error says what is wrong, and the caller adds where. */
  public static Element parse(String text) {
    return parse(text, "");
  }

  /** As {@link #parse(String)}, with the number format given apart from the text, or empty. */
  public static Element parse(String text, String dtype) {
    ElementFields fields = new ElementFields(text, dtype);
    Function<ElementFields, Element> kind = KINDS.get(fields.kind());
    if (kind == null) {
      throw new BadInputException(
          NearestNames.unknown("kind of element", fields.kind(), KINDS.keySet()));
    }
    try {
      Element element = kind.apply(fields);
      fields.finish();
      // Counting fails here, where the line is known, if the work overflows.
      Math.multiplyExact(2, element.macs());
      return element;
    } catch (ArithmeticException e) {
      throw new BadInputException(
          UserText.quote(text) + " is too large to count. Check its sizes.", e);
    }
  }

  /** The text that {@link #parse(String)} reads back as an equal element. */
  public static String format(Element element) {
    return ElementKinds.match(
            element,
            ElementText::line,
            ElementText::line,
            ElementText::line,
            e ->
                new Line("streaming")
                    .add("values", e.values())
                    .add("bytes_read", e.bytesRead())
                    .add("bytes_written", e.bytesWritten())
                    .unless("operations", e.operationsPerValue(), 1)
                    .unless("access", e.access(), Streaming.Access.CONTIGUOUS),
            e ->
                new Line(UserText.spelling(e.kind()))
                    .add("rows", e.rows())
                    .add("length", e.length())
                    .add("bytes_read", e.bytesRead())
                    .add("bytes_written", e.bytesWritten()),
            e ->
                new Line(UserText.spelling(e.kind()))
                    .add("ranks", e.ranks())
                    .add("bytes", e.bytes())
                    .unless("link", e.link(), Link.WITHIN_NODE),
            e ->
                new Line("send").add("bytes", e.bytes()).unless("link", e.link(), Link.WITHIN_NODE))
        .text();
  }

  /** The element's text, after its count if that is not 1: {@code 12 * gemm ...}. */
  public static String format(Workload.Launches launches) {
    return (launches.count() == 1 ? "" : launches.count() + " * ") + format(launches.element());
  }

  public static List<String> formatEach(List<Element> elements) {
    return elements.stream().map(ElementText::format).toList();
  }

  private static Line line(MatrixProduct e) {
    Precision p = e.precision();
    return new Line("gemm " + UserText.spelling(p))
        .unless("batch", e.batch(), 1)
        .add("m", e.m())
        .add("n", e.n())
        .add("k", e.k())
        .unless("left_bytes", e.leftBytes(), bytes(p, e.batch(), e.m(), e.k()))
        .unless("right_bytes", e.rightBytes(), bytes(p, e.batch(), e.k(), e.n()))
        .unless("output_bytes", e.outputBytes(), bytes(p, e.batch(), e.m(), e.n()));
  }

  private static Line line(Convolution e) {
    Precision p = e.precision();
    long input = bytes(p, e.batch(), e.inputChannels(), e.positions());
    long weights = bytes(p, e.outputChannels(), e.inputChannels() / e.groups(), e.window());
    long output = bytes(p, e.batch(), e.outputChannels(), e.positions());
    return new Line("conv " + UserText.spelling(p))
        .unless("batch", e.batch(), 1)
        .add("in_channels", e.inputChannels())
        .add("out_channels", e.outputChannels())
        .unless("groups", e.groups(), 1)
        .add("positions", e.positions())
        .add("window", e.window())
        .unless("input_bytes", e.inputBytes(), input)
        .unless("weight_bytes", e.weightBytes(), weights)
        .unless("output_bytes", e.outputBytes(), output);
  }

  private static Line line(Attention e) {
    return new Line("attention " + UserText.spelling(e.precision()))
        .unless("batch", e.batch(), 1)
        .add("heads", e.heads())
        .unless("kv_heads", e.keyValueHeads(), e.heads())
        .add("query_len", e.queryLength())
        .add("kv_len", e.keyLength())
        .add("head_dim", e.headSize())
        .unless("value_head_dim", e.valueHeadSize(), e.headSize())
        .add(e.causal() ? "causal=true" : "")
        .unless("kv_dtype", e.cachePrecision(), e.precision());
  }

  private static Map<String, Function<ElementFields, Element>> kinds() {
    Map<String, Function<ElementFields, Element>> kinds = new HashMap<>();
    kinds.put("gemm", ElementText::product);
    kinds.put("matmul", ElementText::product);
    kinds.put("conv", ElementText::convolution);
    kinds.put("attention", ElementText::attention);
    kinds.put("streaming", ElementText::streaming);
    for (RowReduction.Kind kind : RowReduction.Kind.values()) {
      kinds.put(UserText.spelling(kind), fields -> reduction(kind, fields));
    }
    for (Collective.Kind kind : Collective.Kind.values()) {
      kinds.put(UserText.spelling(kind), fields -> collective(kind, fields));
    }
    kinds.put(
        "send",
        fields -> new PointToPoint(fields.count("bytes"), fields.choice("link", Link.WITHIN_NODE)));
    return Map.copyOf(kinds);
  }

  private static Element product(ElementFields fields) {
    Precision p = fields.precision();
    long batch = fields.size("batch", 1);
    long m = fields.size("m");
    long n = fields.size("n");
    long k = fields.size("k");
    long left = fields.count("left_bytes", bytes(p, batch, m, k));
    long right = fields.count("right_bytes", bytes(p, batch, k, n));
    long output = fields.count("output_bytes", bytes(p, batch, m, n));
    return new MatrixProduct(batch, m, n, k, p, left, right, output);
  }

  private static Element convolution(ElementFields fields) {
    Precision p = fields.precision();
    long batch = fields.size("batch", 1);
    long in = fields.size("in_channels");
    long out = fields.size("out_channels");
    long groups = fields.size("groups", 1);
    long positions = fields.size("positions");
    long window = fields.size("window");
    long input = fields.count("input_bytes", bytes(p, batch, in, positions));
    long weights = fields.count("weight_bytes", bytes(p, out, in / groups, window));
    long output = fields.count("output_bytes", bytes(p, batch, out, positions));
    fields.finish();
    if (in % groups != 0) {
      throw new BadInputException(
          "groups=" + groups + " does not divide in_channels=" + in + ". Check both.");
    }
    return new Convolution(batch, in, out, groups, positions, window, p, input, weights, output);
  }

  private static Element attention(ElementFields fields) {
    Precision p = fields.precision();
    long heads = fields.size("heads");
    long headSize = fields.size("head_dim");
    return new Attention(
        fields.size("batch", 1),
        heads,
        fields.size("kv_heads", heads),
        fields.size("query_len"),
        fields.size("kv_len"),
        headSize,
        fields.size("value_head_dim", headSize),
        fields.flag("causal"),
        p,
        fields.choice("kv_dtype", p));
  }

  private static Element streaming(ElementFields fields) {
    long values = fields.size("values");
    return new Streaming(
        values,
        fields.bytes("bytes_read", values),
        fields.bytes("bytes_written", values),
        fields.count("operations", 1),
        fields.choice("access", Streaming.Access.CONTIGUOUS));
  }

  private static Element reduction(RowReduction.Kind kind, ElementFields fields) {
    long rows = fields.size("rows");
    long length = fields.size("length");
    long values = Math.multiplyExact(rows, length);
    long read = fields.bytes("bytes_read", values);
    long written = fields.bytes("bytes_written", kind == RowReduction.Kind.REDUCE ? rows : values);
    return new RowReduction(kind, rows, length, read, written);
  }

  private static Element collective(Collective.Kind kind, ElementFields fields) {
    int ranks = Math.toIntExact(fields.size("ranks"));
    return new Collective(
        kind, ranks, fields.count("bytes"), fields.choice("link", Link.WITHIN_NODE));
  }

  private static long bytes(Precision precision, long a, long b, long c) {
    return precision.bytes(Math.multiplyExact(Math.multiplyExact(a, b), c));
  }

  private record Line(String text) {
    Line add(String word) {
      return word.isEmpty() ? this : new Line(text + " " + word);
    }

    Line add(String name, long value) {
      return add(name + "=" + value);
    }

    Line unless(String name, long value, long fallback) {
      return value == fallback ? this : add(name, value);
    }

    Line unless(String name, Enum<?> value, Enum<?> fallback) {
      return value == fallback ? this : add(name + "=" + UserText.spelling(value));
    }
  }
}
