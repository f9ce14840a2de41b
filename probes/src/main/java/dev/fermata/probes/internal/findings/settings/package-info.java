/** The thresholds, allowances and quiet list by which rules judge. Not for users. */
@NullMarked
package dev.fermata.probes.internal.findings.settings;

import org.jspecify.annotations.NullMarked;
