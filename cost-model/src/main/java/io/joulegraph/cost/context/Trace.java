package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.internal.Require;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.kernel.CommunicationKernel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What an element does, whatever its context.
 *
 * @param accesses the buffers that it reads and writes, in order
 * @param quantities amounts that mechanisms ask for by name, such as {@link #MEMORY_BYTES}
 */
public record Trace(List<Access> accesses, Map<String, Double> quantities) {
  public static final Trace EMPTY = new Trace(List.of(), Map.of());

  /** Traffic to the device's memory when it runs alone. By default, that of its accesses. */
  public static final String MEMORY_BYTES = "memory_bytes";

  /** What it sends to other devices of its node. */
  public static final String FABRIC_BYTES = "fabric_bytes";

  /** What it sends to other nodes. */
  public static final String NETWORK_BYTES = "network_bytes";

  /** How much of its reads the cache held when its signature was taken. By default, none. */
  public static final String CACHED_BYTES = "cached_bytes";

  public Trace {
    quantities.forEach(Require::nonNegative);
    accesses = List.copyOf(accesses);
    quantities = Map.copyOf(quantities);
  }

  /** A read or a write of a buffer. Elements that name the same buffer share it. */
  public record Access(String buffer, double bytes, boolean writes) {
    public Access {
      Require.nonNegative("the size of an access", bytes);
    }
  }

  /** The traffic that the kernel model expects of an element, in memory and on links. */
  public static Trace of(Element element, Prices prices) {
    double memory = prices.dramBytes(element);
    Trace trace = EMPTY.with(MEMORY_BYTES, memory);
    return ElementKinds.match(
        element,
        product -> trace,
        convolution -> trace,
        attention -> trace,
        streaming -> trace,
        reduction -> trace,
        collective -> trace.sending(collective.link(), CommunicationKernel.sentBytes(collective)),
        transfer -> trace.sending(transfer.link(), (double) transfer.bytes()));
  }

  public Trace reading(String buffer, double bytes) {
    return then(new Access(buffer, bytes, false));
  }

  public Trace writing(String buffer, double bytes) {
    return then(new Access(buffer, bytes, true));
  }

  public Trace with(String quantity, double amount) {
    Map<String, Double> changed = new HashMap<>(quantities);
    changed.put(quantity, amount);
    return new Trace(accesses, changed);
  }

  public double get(String quantity, double otherwise) {
    Double amount = quantities.get(quantity);
    return amount == null ? otherwise : amount;
  }

  public double memoryBytes() {
    Double stated = quantities.get(MEMORY_BYTES);
    return stated != null ? stated : Math.max(0, accessedBytes() - get(CACHED_BYTES, 0));
  }

  public double accessedBytes() {
    double bytes = 0;
    for (Access access : accesses) {
      bytes += access.bytes();
    }
    return bytes;
  }

  private Trace sending(Link link, double bytes) {
    return with(link == Link.WITHIN_NODE ? FABRIC_BYTES : NETWORK_BYTES, bytes);
  }

  private Trace then(Access access) {
    List<Access> all = new ArrayList<>(accesses);
    all.add(access);
    return new Trace(all, quantities);
  }
}
