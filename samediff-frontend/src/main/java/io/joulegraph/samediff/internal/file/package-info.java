/** Saved SameDiff graphs: the FlatBuffers of its FlatGraph schema, bare or in a zip. */
@NullMarked
package io.joulegraph.samediff.internal.file;

import org.jspecify.annotations.NullMarked;
