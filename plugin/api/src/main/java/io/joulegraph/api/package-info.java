/**
 * The facade: load a model, say where it runs, and estimate its energy. Start at {@link
 * io.joulegraph.api.JouleGraph}.
 */
@NullMarked
package io.joulegraph.api;

import org.jspecify.annotations.NullMarked;
