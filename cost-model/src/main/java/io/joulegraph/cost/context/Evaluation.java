package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.context.internal.Rescaling;
import io.joulegraph.cost.schedule.Schedule;
import java.util.List;
import java.util.Map;

/** Work composed at the contexts that it realises. Only this library implements the interface. */
public interface Evaluation {
  /** One for each element, in the order given. */
  List<Realised> elements();

  /** The makespan at mean durations. */
  double seconds();

  /** The energy at mean durations, over all devices and replicas. */
  double energyJoules();

  /** The same work with its realised signatures. Its totals carry noise and model error. */
  Schedule schedule();

  /** The state that the work leaves on each device, which further work can start from. */
  Map<String, Context> exits();

  /**
   * What each mechanism that acts adds to the energy, counting each delay as if it held up the
   * device.
   */
  Map<String, Double> joulesByMechanism();

  /**
   * Where the Reduction Theorem does not hold, grouped by type, with the most energy at stake
   * first. Every element is tested against its whole prefix and its whole set of co-runners, idle
   * elements included; what is characterised is left out. Empty if the context-independent algebra
   * holds.
   */
  List<Violation> violations(Confidence confidence);

  /**
   * One element where it ran.
   *
   * @param situation its entry context, as far as that bears on it, and its runtime context
   * @param isolated its signature at that entry context, had it run alone
   * @param signature at both contexts; each effect carries a model error of its own
   * @param effects by mechanism, leaving out those that did nothing
   * @param characterised whether it was measured there, so that it adds no bias
   */
  record Realised(
      Activity activity,
      String device,
      double startSeconds,
      double endSeconds,
      Situation situation,
      Context exit,
      Signature isolated,
      Signature signature,
      Map<String, Mechanism.Effect> effects,
      boolean characterised) {
    /** The term that this element summarises, with its parts changed in proportion. */
    public Term applyTo(Term work) {
      return Rescaling.of(work, activity.signature(), signature, characterised);
    }
  }

  /**
   * Elements of one type that fail an insensitivity test for one reason.
   *
   * @param history true for the history test, false for the interference test
   * @param element the name of the one that fails by most
   * @param test that one's result
   * @param composite the names of the elements to measure as one, the failing one among them; it
   *     stands alone where the cause lies before the work began
   * @param joules the test's left side, summed over all {@code count} of them
   */
  record Violation(
      boolean history,
      String type,
      String mechanism,
      String element,
      Insensitivity test,
      List<String> composite,
      int count,
      double joules) {}
}
