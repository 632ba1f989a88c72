/** What each runtime does to a graph and adds to its cost. The profiles are JSON resources. */
@NullMarked
package io.joulegraph.passes.internal.runtime;

import org.jspecify.annotations.NullMarked;
