/** Results as people and programs read them: terminal text, JSON and CSV. */
@NullMarked
package io.joulegraph.report.internal;

import org.jspecify.annotations.NullMarked;
