/** A SameDiff graph as plain data, whether it comes from a file or from the live library. */
@NullMarked
package io.joulegraph.samediff.internal;

import org.jspecify.annotations.NullMarked;
