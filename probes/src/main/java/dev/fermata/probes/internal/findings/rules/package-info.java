/** One rule for each kind of finding. A rule judges subjects, and never asks what runtime they are of. Not for users. */
@NullMarked
package dev.fermata.probes.internal.findings.rules;

import org.jspecify.annotations.NullMarked;
