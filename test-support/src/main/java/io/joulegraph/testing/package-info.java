/** What the tests of several modules share. */
@NullMarked
package io.joulegraph.testing;

import org.jspecify.annotations.NullMarked;
