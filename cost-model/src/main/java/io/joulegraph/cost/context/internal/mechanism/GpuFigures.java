package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.Parameter;
import io.joulegraph.cost.internal.gpu.Parameters;
import io.joulegraph.cost.pricing.Gpu;
import java.util.HashMap;
import java.util.Map;

/** The figures of the built-in mechanisms, from a GPU's file. */
public final class GpuFigures {
  private GpuFigures() {}

  public static Map<String, Double> of(Gpu gpu) {
    Datasheet sheet = Internals.model(gpu).datasheet();
    Parameters fitted = Internals.model(gpu).parameters();
    double limit = gpu.powerLimitWatts();
    double memory = sheet.get(Figure.MEMORY_GB_PER_S) * fitted.get(Parameter.DRAM_EFFICIENCY);
    double onChip =
        fitted.get(Parameter.STREAM_BYTES_PER_CYCLE)
            * sheet.multiprocessors()
            * gpu.boostClockMhz()
            / 1e3;
    Parameter link = sheet.hasNvlink() ? Parameter.NVLINK_EFFICIENCY : Parameter.PCIE_EFFICIENCY;
    Map<String, Double> figures = new HashMap<>();
    figures.put(Hardware.CONTEXT_ERROR, sheet.get(Figure.CONTEXT_ERROR));
    figures.put(Context.TEMPERATURE_C, sheet.get(Figure.LOAD_TEMPERATURE_C));
    figures.put(ThermalMechanism.AMBIENT, sheet.get(Figure.AMBIENT_TEMPERATURE_C));
    figures.put(ThermalMechanism.RESISTANCE, sheet.get(Figure.HEATING_AT_LIMIT_C) / limit);
    figures.put(ThermalMechanism.TIME, sheet.get(Figure.THERMAL_TIME_S));
    figures.put(ThermalMechanism.LEAKAGE, sheet.get(Figure.LEAKAGE_W_PER_C));
    figures.put(ThermalMechanism.THROTTLE, sheet.get(Figure.THROTTLE_TEMPERATURE_C));
    figures.put(ThermalMechanism.SLOWDOWN, sheet.get(Figure.THROTTLE_PER_C));
    figures.put(
        CacheMechanism.CAPACITY,
        sheet.get(Figure.L2_MIB) * Math.min(1, fitted.get(Parameter.L2_REACH)));
    figures.put(CacheMechanism.BANDWIDTH, Math.max(memory, onChip));
    figures.put(CacheMechanism.ENERGY, fitted.get(Parameter.DRAM_PJ_PER_BYTE));
    figures.put(PowerDeliveryMechanism.LIMIT, limit);
    figures.put(PowerDeliveryMechanism.DROOP, sheet.get(Figure.DROOP_US));
    figures.put(PowerDeliveryMechanism.WINDOW, sheet.get(Figure.POWER_LIMIT_WINDOW_MS));
    figures.put(ContentionMechanism.MEMORY, memory);
    figures.put(
        ContentionMechanism.FABRIC,
        sheet.bytesPerSecond(Link.WITHIN_NODE) / 1e9 * fitted.get(link));
    figures.put(
        ContentionMechanism.NETWORK,
        sheet.get(Figure.NETWORK_GB_PER_S) * fitted.get(Parameter.NETWORK_EFFICIENCY));
    return figures;
  }
}
