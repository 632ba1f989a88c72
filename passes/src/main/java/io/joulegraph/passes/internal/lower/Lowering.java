package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload.Launches;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one execution of an operation runs. */
public sealed interface Lowering {
  /** Empty unless it runs kernels. */
  default List<Launches> launches() {
    return List.of();
  }

  default long macs() {
    long macs = 0;
    for (Launches each : launches()) {
      macs = Math.addExact(macs, Math.multiplyExact(each.element().macs(), each.count()));
    }
    return macs;
  }

  /**
   * Kernels, in order.
   *
   * @param assumption what the count takes for granted, as the end of a sentence about the operator
   * @param attention what the attention among the launches stands for
   */
  record Kernels(
      List<Launches> launches, @Nullable String assumption, @Nullable AttentionWork attention)
      implements Lowering {
    public Kernels(List<Launches> launches, @Nullable String assumption) {
      this(launches, assumption, null);
    }

    static Kernels of(AttentionWork attention) {
      return new Kernels(List.of(new Launches(attention.element(), 1)), null, attention);
    }

    public static Kernels of(Element... elements) {
      List<Launches> launches = new ArrayList<>(elements.length);
      for (Element element : elements) {
        launches.add(new Launches(element, 1));
      }
      return new Kernels(launches, null);
    }

    public Kernels then(Kernels next) {
      List<Launches> both = new ArrayList<>(launches);
      both.addAll(next.launches);
      Kernels joined =
          new Kernels(both, assumption, attention == null ? next.attention : attention);
      return next.assumption == null ? joined : joined.assuming(next.assumption);
    }

    public Kernels then(Element element) {
      return then(of(element));
    }

    Kernels then(Element element, long count) {
      return count == 0 ? this : then(new Kernels(List.of(new Launches(element, count)), null));
    }

    /** Adds to what it already assumes. */
    public Kernels assuming(String more) {
      return new Kernels(launches, assumption == null ? more : assumption + "; " + more, attention);
    }

    /** Attention is priced over a mean number of keys, but counted exactly. */
    @Override
    public long macs() {
      long priced = Lowering.super.macs();
      return attention == null
          ? priced
          : Math.addExact(priced - attention.element().macs(), attention.macs());
    }
  }

  /** No kernel at all. */
  record Free(String because) implements Lowering {}

  /** Work that cannot be counted. */
  record Unknown(String because) implements Lowering {}
}
