/** What a signature library holds, how it is built from measurements, and its file. */
@NullMarked
package io.joulegraph.cost.library.internal;

import org.jspecify.annotations.NullMarked;
