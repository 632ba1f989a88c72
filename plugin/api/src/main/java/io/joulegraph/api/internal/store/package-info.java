/** What joulegraph writes into a model, and reads back from it. */
@NullMarked
package io.joulegraph.api.internal.store;

import org.jspecify.annotations.NullMarked;
