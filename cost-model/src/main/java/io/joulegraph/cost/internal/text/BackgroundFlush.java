package io.joulegraph.cost.internal.text;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Sends a file to the disk while it is being written, so that little is left to wait for. */
final class BackgroundFlush implements AutoCloseable {
  private static final long PAUSE_MILLISECONDS = 50;

  private final CountDownLatch written = new CountDownLatch(1);
  private final CompletableFuture<@Nullable Exception> failure = new CompletableFuture<>();

  BackgroundFlush(FileChannel channel) {
    new Thread(() -> flush(channel), "joulegraph-flush").start();
  }

  private void flush(FileChannel channel) {
    try {
      boolean last;
      do {
        last = written.await(PAUSE_MILLISECONDS, TimeUnit.MILLISECONDS);
        channel.force(false);
      } while (!last);
    } catch (IOException | InterruptedException e) {
      failure.complete(e);
    } finally {
      failure.complete(null);
    }
  }

  /** Returns once everything is on the disk. */
  @Override
  public void close() throws IOException {
    written.countDown();
    Exception failed = failure.join();
    if (failed != null) {
      throw failed instanceof IOException cause ? cause : new IOException(failed);
    }
  }
}
