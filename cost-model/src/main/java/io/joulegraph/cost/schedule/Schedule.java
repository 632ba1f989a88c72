package io.joulegraph.cost.schedule;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.internal.EnergyLedger;
import io.joulegraph.cost.schedule.internal.ScheduleSampler;
import io.joulegraph.cost.schedule.internal.ScheduleSpec;
import io.joulegraph.cost.schedule.internal.ScheduleToTerm;
import io.joulegraph.cost.schedule.internal.TaskTimes;
import io.joulegraph.cost.schedule.internal.TermToSchedule;
import io.joulegraph.cost.schedule.internal.Transitions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * A DAG of tasks on devices, each of which is held for the whole makespan. It is immutable. The
 * energies of its executions, its transitions and its idle devices add up to the total.
 */
public final class Schedule {
  private final ScheduleSpec spec;
  private final EnergyLedger ledger;

  Schedule(ScheduleSpec spec) {
    this(spec, EnergyLedger.of(spec));
  }

  private Schedule(ScheduleSpec spec, EnergyLedger ledger) {
    this.spec = spec;
    this.ledger = ledger;
  }

  public static Builder builder() {
    return new Builder();
  }

  /** A task for each run of each leaf, with the term's time and energy. Repeats are unrolled. */
  public static Schedule of(Term term) {
    return new Schedule(new TermToSchedule().describe(term));
  }

  public List<Device> devices() {
    return spec.devices();
  }

  /** The makespan at mean durations. */
  public double seconds() {
    return ledger.timing().seconds();
  }

  /** The energy at mean durations, without the work that {@link #totals} does for uncertainty. */
  public double energyJoules() {
    return ledger.energyJoules();
  }

  /** One for each task, in the order given. */
  public List<Execution> executions() {
    return ledger.executions(false);
  }

  /** The changes of operating point that the tasks made necessary. */
  public List<Execution> transitions() {
    return ledger.executions(true);
  }

  /**
   * The names of all that a task or transition waits for: its {@code after}, and whatever precedes
   * it on its stream.
   */
  public List<String> predecessors(String task) {
    return ledger.timing().predecessors(task);
  }

  /** What each device spends, over all its replicas, while it runs nothing. */
  public Map<String, Double> idleJoulesByDevice() {
    return ledger.idleJoulesByDevice();
  }

  /**
   * The schedule in operator form, with the same time and energy. Its idle elements are fixed at
   * their mean lengths, so only {@link #totals} knows how waiting passes jitter between devices.
   */
  public Term term() {
    return ScheduleToTerm.of(ledger);
  }

  /** Evaluates the schedule, carrying covariance through the DAG. */
  public Totals totals() {
    return ledger.totals();
  }

  /** Draws whole runs, each with its own noise and model error. A seed always gives the same. */
  public Samples sample(int count, long seed) {
    return new ScheduleSampler(ledger).sample(count, seed);
  }

  /** The same DAG, timed again after each task has been given other work. */
  public Schedule withWork(Function<Execution, Term> work) {
    return new Schedule(
        spec.withTasks(
            executions().stream().map(each -> each.task().withWork(work.apply(each))).toList()));
  }

  /**
   * The same DAG on other devices of the same names, with other work for each task and each
   * transition. The transitions stay where they are.
   */
  public Schedule withWork(List<Device> devices, Function<Task, Term> work) {
    TaskTimes revised = ledger.timing().withWork(devices, work);
    return new Schedule(revised.withoutTransitions(), new EnergyLedger(revised));
  }

  /** The same DAG, with every value raised as by {@link Term#upperBound}. */
  public Schedule upperBound(Confidence confidence) {
    return new Schedule(spec.upperBound(confidence));
  }

  /** Collects the parts of a schedule. */
  public static final class Builder {
    private final List<Device> devices = new ArrayList<>();
    private final List<Task> tasks = new ArrayList<>();
    private final List<Covariance> covariances = new ArrayList<>();
    private final Map<String, Term> transitions = new LinkedHashMap<>();

    private Builder() {}

    /** Adds a device. Its replicas wait for the slowest of them at the end of every task. */
    public Builder device(Device device) {
      devices.add(device);
      return this;
    }

    public Builder task(Task task) {
      tasks.add(task);
      return this;
    }

    public Builder covariance(Covariance covariance) {
      covariances.add(covariance);
      return this;
    }

    /**
     * What each change of operating point costs on a device; nothing unless given. A change starts
     * as soon as the work at the old point has ended, so waiting can hide its time.
     */
    public Builder transition(String device, Signature signature) {
      transitions.put(device, Term.leaf(Transitions.NAME, signature));
      return this;
    }

    /**
     * Times the tasks.
     *
     * @throws BadInputException for a cycle, an unknown or repeated name, an impossible covariance,
     *     or tasks that overlap at different static powers or operating points
     */
    public Schedule build() {
      return new Schedule(new ScheduleSpec(devices, tasks, covariances, transitions));
    }
  }
}
