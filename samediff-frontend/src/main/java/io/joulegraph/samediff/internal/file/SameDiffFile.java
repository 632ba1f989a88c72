package io.joulegraph.samediff.internal.file;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.samediff.internal.AnnotationText;
import io.joulegraph.samediff.internal.SameDiffGraph;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * A saved SameDiff graph, bare or in a zip. What cannot be used is a {@link GraphException} that
 * names the file.
 */
public final class SameDiffFile {
  /** An archive with more entries is a checkpoint or a data set. */
  private static final int MAX_ENTRIES = 256;

  private final Path file;

  /** The graph's name within the zip. */
  private final @Nullable String entry;

  private SameDiffFile(Path file, @Nullable String entry) {
    this.file = file;
    this.entry = entry;
  }

  /** Goes by content. Empty for a file of another kind, and for one that cannot be opened. */
  public static Optional<SameDiffFile> at(Path file) {
    if (!Files.isRegularFile(file)) {
      return Optional.empty();
    }
    byte[] head;
    try (InputStream in = Files.newInputStream(file)) {
      head = in.readNBytes(FlatGraphReader.HEAD_BYTES);
    } catch (IOException e) {
      return Optional.empty();
    }
    if (holdsGraph(file, head)) {
      return Optional.of(new SameDiffFile(file, null));
    }
    String text = new String(head, StandardCharsets.ISO_8859_1);
    try {
      return text.startsWith("PK\3\4") ? inZip(file) : Optional.empty();
    } catch (IOException | IllegalArgumentException e) {
      if (text.contains(".fb")) {
        throw damagedZip(file, e);
      }
      return Optional.empty();
    }
  }

  private static boolean holdsGraph(Path file, byte[] head) {
    if (new String(head, StandardCharsets.ISO_8859_1).startsWith("SDNB")) {
      throw new GraphException(
          file
              + " is in SameDiff's SDNB format, which is newer than 1.0.0-M2.1. Save the graph with asFlatFile.");
    }
    return FlatGraphReader.looksLikeFlatGraph(head);
  }

  private static Optional<SameDiffFile> inZip(Path file) throws IOException {
    List<String> graphs = new ArrayList<>();
    try (ZipFile zip = new ZipFile(file.toFile())) {
      for (ZipEntry entry : zip.stream().limit(MAX_ENTRIES).toList()) {
        try (InputStream in = zip.getInputStream(entry)) {
          if (holdsGraph(file, in.readNBytes(FlatGraphReader.HEAD_BYTES))) {
            graphs.add(entry.getName());
          }
        }
      }
    }
    if (graphs.size() > 1) {
      throw new GraphException(
          "%s holds several SameDiff graphs: %s. Unpack it and name one."
              .formatted(file, String.join(", ", graphs)));
    }
    return graphs.stream().findFirst().map(name -> new SameDiffFile(file, name));
  }

  public SameDiffGraph read() {
    try {
      return parse(map(), FlatGraphReader::read);
    } catch (IOException e) {
      throw new GraphException(file + " cannot be read: " + e.getMessage() + ".", e);
    }
  }

  /** Writes a copy with these annotations in place of any others. A zip stays a zip. */
  public void annotate(AnnotationText annotations, WritableByteChannel out) throws IOException {
    List<ByteBuffer> pieces = parse(map(), bytes -> AnnotationPrefix.annotate(bytes, annotations));
    if (entry == null) {
      write(pieces, out);
      return;
    }
    try (ZipFile zip = new ZipFile(file.toFile())) {
      // Finished, not closed: the channel is the caller's.
      ZipOutputStream copy = new ZipOutputStream(Channels.newOutputStream(out));
      copy.setComment(zip.getComment());
      for (ZipEntry old : zip.stream().toList()) {
        ZipEntry next = new ZipEntry(old.getName());
        next.setTime(old.getTime());
        next.setComment(old.getComment());
        copy.putNextEntry(next);
        if (old.getName().equals(entry)) {
          write(pieces, Channels.newChannel(copy));
        } else {
          try (InputStream in = zip.getInputStream(old)) {
            in.transferTo(copy);
          }
        }
      }
      copy.finish();
    }
  }

  private static void write(List<ByteBuffer> pieces, WritableByteChannel out) throws IOException {
    for (ByteBuffer piece : pieces) {
      while (piece.hasRemaining()) {
        out.write(piece);
      }
    }
  }

  private <T> T parse(ByteBuffer bytes, Function<ByteBuffer, T> parser) {
    try {
      return parser.apply(bytes);
    } catch (FlatTable.Damaged | IndexOutOfBoundsException | ArithmeticException e) {
      String what =
          e instanceof FlatTable.Damaged
              ? requireNonNull(e.getMessage())
              : "a size or an offset is out of range";
      throw new GraphException(
          "%s is truncated or damaged: it starts like a SameDiff graph, but %s. Save or download it again."
              .formatted(file, what),
          e);
    } catch (GraphException e) {
      throw new GraphException(file + " cannot be used: " + e.getMessage(), e);
    }
  }

  /**
   * A graph in a zip or in another file system is mapped through a temporary file, so that its
   * weights stay out of the heap.
   */
  private ByteBuffer map() throws IOException {
    if (entry == null && file.getFileSystem().equals(FileSystems.getDefault())) {
      try (FileChannel channel = FileChannel.open(file)) {
        requireLoadable(channel.size());
        return channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
      }
    }
    try (ZipFile zip = entry == null ? null : new ZipFile(file.toFile());
        FileChannel channel =
            FileChannel.open(
                Files.createTempFile("joulegraph", ".fb"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE)) {
      if (zip == null) {
        requireLoadable(Files.size(file));
        Files.copy(file, Channels.newOutputStream(channel));
      } else {
        unpack(zip, zip.getEntry(entry), Channels.newOutputStream(channel));
      }
      return channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size());
    } catch (ZipException | EOFException e) {
      throw damagedZip(file, e);
    }
  }

  private void unpack(ZipFile zip, ZipEntry graph, OutputStream out) throws IOException {
    requireLoadable(graph.getSize());
    CRC32 sum = new CRC32();
    long left = graph.getSize();
    try (InputStream in = zip.getInputStream(graph)) {
      byte[] chunk = new byte[1 << 16];
      for (int count = in.read(chunk); count >= 0 && left >= 0; count = in.read(chunk)) {
        sum.update(chunk, 0, count);
        out.write(chunk, 0, count);
        left -= count;
      }
    }
    if (left != 0 || sum.getValue() != graph.getCrc()) {
      throw new ZipException("wrong checksum");
    }
  }

  private void requireLoadable(long size) {
    if (size > Integer.MAX_VALUE) {
      throw new GraphException(
          file + " is larger than the 2 GiB that a SameDiff graph can be. Save it again.");
    }
  }

  private static GraphException damagedZip(Path file, Exception cause) {
    return new GraphException(
        file + " is a truncated or damaged zip archive. Save or download it again.", cause);
  }
}
