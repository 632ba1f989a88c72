/** The extension point for model formats: how a file is recognised, read and written back. */
@NullMarked
package io.joulegraph.graph.internal.frontend;

import org.jspecify.annotations.NullMarked;
