package io.joulegraph.passes.internal.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Memory equals what a replay with reference counts gives, on seeded random programs. */
class MemoryReplayTest {
  /** An allocation, which views share. */
  private static final class Block {
    private final long bytes;
    private int references;

    Block(long bytes) {
      this.bytes = bytes;
    }
  }

  private record Value(String name, int width, Block block) {}

  /** A kernel. */
  private record Launch(List<Block> reads, Block writes) {}

  private static final int ROWS = 3;

  @Test
  void memoryIsWhatAnAllocatorWouldHold() {
    for (int seed = 0; seed < 200; seed++) {
      new Generated(new Random(seed)).check(seed);
    }
  }

  /** A random model, with the launches and the bytes that its generator knows it to have. */
  private static final class Generated {
    private final Random random;
    private final Sketch sketch = new Sketch().integers("start", 0).integers("rows", 0);
    private final List<Value> values = new ArrayList<>();
    private final List<Launch> launches = new ArrayList<>();
    private final List<Value> results = new ArrayList<>();
    private final List<String> presents = new ArrayList<>();
    private final Block input = new Block(4 * ROWS * 8);
    private long weightBytes;
    private long cacheBytes;
    private long indexBytes;

    Generated(Random random) {
      this.random = random;
      sketch.input("x", ROWS, 8);
      values.add(new Value("x", 8, input));
      launch("first = Relu x", 8, input);
      for (int step = 5 + random.nextInt(25); step > 0; step--) {
        add("t" + step, values.get(random.nextInt(values.size())));
      }
      results.add(values.get(values.size() - 1));
      results.add(values.get(1 + random.nextInt(values.size() - 1)));
    }

    private void add(String name, Value source) {
      int width = 2 + random.nextInt(30);
      switch (random.nextInt(6)) {
        case 0 -> values.add(new Value(name, source.width, view(name, source)));
        case 1 -> launch(name + " = Relu " + source.name, source.width, source.block);
        case 2 -> {
          List<Value> alike = values.stream().filter(value -> value.width == source.width).toList();
          Value other = alike.get(random.nextInt(alike.size()));
          launch(
              name + " = Add " + source.name + " " + other.name,
              source.width,
              source.block,
              other.block);
        }
        case 3 -> {
          int stored = source.width + random.nextInt(5);
          weightBytes += 4L * stored * width;
          sketch
              .weight("w" + name, stored, width)
              .integers("end" + name, source.width)
              .node("part%s = Slice w%<s start end%<s rows".formatted(name));
          launch(name + " = MatMul " + source.name + " part" + name, width, source.block);
        }
        default -> attend(name, source, ROWS + width);
      }
    }

    private Block view(String name, Value source) {
      sketch.node(name + " = Identity " + source.name);
      return source.block;
    }

    /**
     * Writes fresh keys into a cache that then holds that many, and multiplies the source by them
     * all.
     */
    private void attend(String name, Value source, int tokens) {
      Block keys = new Block(4L * ROWS * source.width);
      sketch.node("keys%s = Neg %s".formatted(name, source.name));
      launches.add(new Launch(List.of(source.block), keys));
      boolean inPlace = random.nextBoolean();
      sketch.input("past" + name, inPlace ? tokens : tokens - ROWS, source.width);
      if (inPlace) {
        sketch
            .weight(DataType.INT64, "at" + name, ROWS, 1)
            .node("present%s = ScatterND past%<s at%<s keys%<s".formatted(name));
        indexBytes += 8 * ROWS;
      } else {
        sketch.node("present%s = Concat past%<s keys%<s".formatted(name), "axis", 0);
      }
      launches.add(new Launch(List.of(keys), new Block(0)));
      presents.add("present" + name);
      cacheBytes += 4L * tokens * source.width;
      sketch.node("%s = Gemm %s present%1$s".formatted(name, source.name), "transB", 1);
      define(name, tokens, source.block);
    }

    private void launch(String line, int width, Block... reads) {
      sketch.node(line);
      define(line.substring(0, line.indexOf(' ')), width, reads);
    }

    private void define(String name, int width, Block... reads) {
      Block block = new Block(4L * ROWS * width);
      launches.add(new Launch(List.of(reads), block));
      values.add(new Value(name, width, block));
    }

    void check(int seed) {
      sketch.returning(
          Stream.concat(results.stream().map(Value::name), presents.stream()).toList());
      assertThat(MemoryUse.of(sketch.lower()))
          .as("seed %s", seed)
          .isEqualTo(new MemoryUse(weightBytes, indexBytes + replay(), cacheBytes));
    }

    private long replay() {
      input.references++;
      results.forEach(result -> result.block.references++);
      launches.forEach(launch -> launch.reads.forEach(block -> block.references++));
      long held = input.bytes;
      long most = held;
      for (Launch launch : launches) {
        held += launch.writes.bytes;
        most = Math.max(most, held);
        held -= launch.writes.references == 0 ? launch.writes.bytes : 0;
        for (Block block : launch.reads) {
          block.references--;
          held -= block.references == 0 ? block.bytes : 0;
        }
      }
      return most;
    }
  }
}
