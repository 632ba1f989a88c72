/** The energy cost model, usable with no graph. This package holds what its parts share. */
@NullMarked
package io.joulegraph.cost;

import org.jspecify.annotations.NullMarked;
