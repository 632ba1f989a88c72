/** The command line, for other programs to run. */
@NullMarked
package io.joulegraph.cli;

import org.jspecify.annotations.NullMarked;
