/**
 * The results of {@code estimate}, {@code check} and {@code compose}, and the sections that they
 * share.
 */
@NullMarked
package io.joulegraph.report.internal.estimate;

import org.jspecify.annotations.NullMarked;
