/**
 * The Maven goals. Each runs the command line in process, so it has the same options, results and
 * errors.
 */
@NullMarked
package io.joulegraph.maven.internal;

import org.jspecify.annotations.NullMarked;
