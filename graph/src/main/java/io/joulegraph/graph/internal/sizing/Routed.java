package io.joulegraph.graph.internal.sizing;

/** What a tensor that follows from a router's choices holds. */
sealed interface Routed {
  ExpertLoad load();

  /** The same thing after its elements were moved or selected. */
  Routed with(ExpertLoad other);

  /** The index of an expert in each element. */
  record Choices(ExpertLoad load) implements Routed {
    @Override
    public Routed with(ExpertLoad other) {
      return new Choices(other);
    }
  }

  /** The permutation that sorts choices. */
  record Order(ExpertLoad load) implements Routed {
    @Override
    public Routed with(ExpertLoad other) {
      return new Order(other);
    }
  }

  /** The indices of a ScatterND, of which one column holds choices. The load is that column's. */
  record Coordinates(ExpertLoad load, int column) implements Routed {
    @Override
    public Routed with(ExpertLoad other) {
      return new Coordinates(other, column);
    }
  }

  /** Marks the places of the choices. */
  record Mask(ExpertLoad load, Marks marks) implements Routed {
    /** Not for {@link Marks#COUNTS}, where choices share elements. */
    long nonZeros() {
      return marks == Marks.ZEROS ? load.shape().count() - load.total() : load.total();
    }

    @Override
    public Routed with(ExpertLoad other) {
      return new Mask(other, marks);
    }
  }

  /**
   * A running count of a mask: each token's place in its expert's queue.
   *
   * @param queues how many queues each row of the load is spread over, as with one for each
   *     sequence
   * @param first the place of a queue's first token
   */
  record Places(ExpertLoad load, long queues, long first) implements Routed {
    @Override
    public Routed with(ExpertLoad other) {
      return new Places(other, queues, first);
    }
  }

  /** One where an expert still has room. The load is that of the choices which find it. */
  record Room(ExpertLoad load) implements Routed {
    @Override
    public Routed with(ExpertLoad other) {
      return new Room(other);
    }
  }

  /** How a mask marks the choices. */
  enum Marks {
    /** One at each choice, and zero elsewhere. */
    ONES,
    /** A positive weight at each choice, and zero elsewhere. */
    WEIGHTS,
    /** Zero at each choice, and one elsewhere. */
    ZEROS,
    /** The number of choices in each element. */
    COUNTS
  }
}
