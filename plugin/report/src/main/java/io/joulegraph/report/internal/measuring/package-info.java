/** The results of the commands about GPUs and their measurements. */
@NullMarked
package io.joulegraph.report.internal.measuring;

import org.jspecify.annotations.NullMarked;
