/** Which operators exist: the built-in table, and the custom operators that a user adds. */
@NullMarked
package io.joulegraph.graph.internal.registry;

import org.jspecify.annotations.NullMarked;
