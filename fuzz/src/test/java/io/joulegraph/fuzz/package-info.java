/**
 * Jazzer's bytes become {@link io.joulegraph.fuzz.Choices}, which pick a format, a seed and edits
 * that respect its structure, so that most trials get past the parser and into the estimate.
 */
@NullMarked
package io.joulegraph.fuzz;

import org.jspecify.annotations.NullMarked;
