/** The command line. Its commands, options and output are public; these classes are not. */
@NullMarked
package io.joulegraph.cli.internal;

import org.jspecify.annotations.NullMarked;
