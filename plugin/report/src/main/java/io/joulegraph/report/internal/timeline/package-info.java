/** When each device does what, and what it draws meanwhile. */
@NullMarked
package io.joulegraph.report.internal.timeline;

import org.jspecify.annotations.NullMarked;
