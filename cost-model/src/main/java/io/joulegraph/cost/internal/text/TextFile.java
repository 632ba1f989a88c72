package io.joulegraph.cost.internal.text;

import io.joulegraph.cost.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** The one place where bytes become text. */
public final class TextFile {
  /** The size limit for plans, task files and GPU files. */
  public static final int DEFAULT_LIMIT_BYTES = 64 << 20;

  private static final int SNIFFED_BYTES = 512;
  private static final String FENCE = "```";

  private TextFile() {}

  /** A UTF-8 resource that ships beside a class. */
  public static String resource(Class<?> owner, String name) {
    try (InputStream in = Objects.requireNonNull(owner.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The file's text, with no byte-order mark and with every line ended by a line feed alone. */
  public static String read(Path file) {
    return read(file, DEFAULT_LIMIT_BYTES);
  }

  /** As {@link #read(Path)}, for a kind of file with a size limit of its own. */
  public static String read(Path file, int limitBytes) {
    return FileErrors.onAnyFileSystem("read", file, () -> readWithin(file, limitBytes));
  }

  private static String readWithin(Path file, int limitBytes) {
    if (Files.isDirectory(file)) {
      throw new BadInputException(file + " is a folder. Name a file.");
    }
    // A pipe has no size, so the limit is also held while reading.
    try (InputStream in = Files.newInputStream(file)) {
      if (Files.size(file) <= limitBytes) {
        byte[] bytes = in.readNBytes(limitBytes);
        if (in.read() < 0) {
          return decode(bytes, file.toString());
        }
      }
    } catch (IOException e) {
      throw new BadInputException("Cannot read " + file + ": " + FileErrors.reason(e) + ".", e);
    }
    throw new BadInputException(
        "%s is larger than %s MiB, the limit for this kind of file. Check that it is the file you meant."
            .formatted(file, limitBytes >> 20));
  }

  /** Decodes UTF-8, UTF-16 or UTF-32; {@code name} is what errors call the bytes. */
  public static String decode(byte[] bytes, String name) {
    if (startsWith(bytes, 'P', 'K', 3, 4) || startsWith(bytes, 0xD0, 0xCF, 0x11, 0xE0)) {
      throw new BadInputException(
          name
              + " is a workbook or an archive, not text. Save it as UTF-8 text (for a sheet: CSV UTF-8).");
    }
    if (startsWith(bytes, 0x1F, 0x8B)) {
      throw new BadInputException(name + " is compressed with gzip. Unpack it first.");
    }
    Charset charset = charsetOf(bytes);
    CharBuffer decoded = CharBuffer.allocate(bytes.length);
    boolean malformed =
        charset.newDecoder().decode(ByteBuffer.wrap(bytes), decoded, true).isError();
    String text = decoded.flip().toString().replace("\r\n", "\n").replace('\r', '\n');
    if (text.indexOf(0) >= 0) {
      throw new BadInputException(
          name + " is not a text file. Check that it is the file you meant.");
    }
    if (malformed) {
      long line = 1 + text.chars().filter(c -> c == '\n').count();
      String cause =
          charset.equals(StandardCharsets.UTF_8)
              ? "it may be in a legacy code page such as Windows-1252, or not be text"
              : "it may have been cut short";
      throw new BadInputException(
          "%s, line %s: the file is not valid %s; %s. Save it as UTF-8."
              .formatted(name, line, charset, cause));
    }
    // Files joined end to end have a byte-order mark at the start of each part, and DOS tools end
    // a file with Ctrl-Z.
    text = text.replace("\uFEFF", "");
    return unfenced(text.endsWith("\u001A") ? text.substring(0, text.length() - 1) : text);
  }

  /** Text pasted from Markdown may have kept its code fence. The lines keep their numbers. */
  private static String unfenced(String text) {
    int opened = text.startsWith(FENCE) ? text.indexOf('\n') : -1;
    int closed = opened < 0 ? -1 : text.lastIndexOf("\n" + FENCE);
    return closed >= 0 && text.substring(closed).strip().equals(FENCE)
        ? text.substring(opened, closed + 1)
        : text;
  }

  private static Charset charsetOf(byte[] bytes) {
    if (startsWith(bytes, 0xFF, 0xFE, 0, 0)) {
      return Charset.forName("UTF-32LE");
    }
    if (startsWith(bytes, 0, 0, 0xFE, 0xFF)) {
      return Charset.forName("UTF-32BE");
    }
    if (startsWith(bytes, 0xFF, 0xFE)) {
      return StandardCharsets.UTF_16LE;
    }
    if (startsWith(bytes, 0xFE, 0xFF)) {
      return StandardCharsets.UTF_16BE;
    }
    // With no mark, UTF-16 shows as a zero in every other byte, since our files are mostly ASCII.
    int pairs = Math.min(bytes.length, SNIFFED_BYTES) / 2;
    int little = 0;
    int big = 0;
    for (int i = 0; i < pairs; i++) {
      little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0 ? 1 : 0;
      big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0 ? 1 : 0;
    }
    if (2 * Math.max(little, big) > pairs) {
      return little > big ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_16BE;
    }
    return StandardCharsets.UTF_8;
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    for (int i = 0; i < prefix.length; i++) {
      if (i >= bytes.length || (bytes[i] & 0xFF) != prefix[i]) {
        return false;
      }
    }
    return true;
  }
}
