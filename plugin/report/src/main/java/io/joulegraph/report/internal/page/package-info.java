/** A result as one HTML page. The scripts and styles that draw it are this package's resources. */
@NullMarked
package io.joulegraph.report.internal.page;

import org.jspecify.annotations.NullMarked;
