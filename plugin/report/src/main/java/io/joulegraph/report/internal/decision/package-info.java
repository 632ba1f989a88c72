/** The results of the commands that rank alternatives. */
@NullMarked
package io.joulegraph.report.internal.decision;

import org.jspecify.annotations.NullMarked;
