package io.joulegraph.cost.context.internal.mechanism;

import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.Hardware;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameters;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.HashMap;
import java.util.Map;

/** The figures of the built-in mechanisms, from a GPU's file. */
public final class GpuFigures {
  private GpuFigures() {}

  public static Map<String, Double> of(Gpu gpu) {
    Datasheet sheet = GpuModel.of(gpu).datasheet();
    GpuParameters fitted = GpuModel.of(gpu).parameters();
    double limit = gpu.powerLimitWatts();
    double memory = sheet.get(Spec.MEMORY_GB_PER_S) * fitted.get(GpuParameter.DRAM_EFFICIENCY);
    double onChip =
        fitted.get(GpuParameter.STREAM_BYTES_PER_CYCLE)
            * sheet.multiprocessors()
            * gpu.boostClockMhz()
            / 1e3;
    GpuParameter link =
        sheet.hasNvlink() ? GpuParameter.NVLINK_EFFICIENCY : GpuParameter.PCIE_EFFICIENCY;
    Map<String, Double> figures = new HashMap<>();
    figures.put(Hardware.CONTEXT_ERROR, sheet.get(Spec.CONTEXT_ERROR));
    figures.put(Context.TEMPERATURE_C, sheet.get(Spec.LOAD_TEMPERATURE_C));
    figures.put(ThermalMechanism.AMBIENT, sheet.get(Spec.AMBIENT_TEMPERATURE_C));
    figures.put(ThermalMechanism.RESISTANCE, sheet.get(Spec.HEATING_AT_LIMIT_C) / limit);
    figures.put(ThermalMechanism.TIME, sheet.get(Spec.THERMAL_TIME_S));
    figures.put(ThermalMechanism.LEAKAGE, sheet.get(Spec.LEAKAGE_W_PER_C));
    figures.put(ThermalMechanism.THROTTLE, sheet.get(Spec.THROTTLE_TEMPERATURE_C));
    figures.put(ThermalMechanism.SLOWDOWN, sheet.get(Spec.THROTTLE_PER_C));
    figures.put(
        CacheMechanism.CAPACITY,
        sheet.get(Spec.L2_MIB) * Math.min(1, fitted.get(GpuParameter.L2_REACH)));
    figures.put(CacheMechanism.BANDWIDTH, Math.max(memory, onChip));
    figures.put(CacheMechanism.ENERGY, fitted.get(GpuParameter.DRAM_PJ_PER_BYTE));
    figures.put(PowerDeliveryMechanism.LIMIT, limit);
    figures.put(PowerDeliveryMechanism.DROOP, sheet.get(Spec.DROOP_US));
    figures.put(PowerDeliveryMechanism.WINDOW, sheet.get(Spec.POWER_LIMIT_WINDOW_MS));
    figures.put(ContentionMechanism.MEMORY, memory);
    figures.put(
        ContentionMechanism.FABRIC,
        sheet.bytesPerSecond(Link.WITHIN_NODE) / 1e9 * fitted.get(link));
    figures.put(
        ContentionMechanism.NETWORK,
        sheet.get(Spec.NETWORK_GB_PER_S) * fitted.get(GpuParameter.NETWORK_EFFICIENCY));
    return figures;
  }
}
