/** The one path from a request to an estimate, which every command and search takes. */
@NullMarked
package io.joulegraph.passes.internal.engine;

import org.jspecify.annotations.NullMarked;
