/** Keeps and counts the findings, and reports each new one. Not for users. */
@NullMarked
package dev.fermata.probes.internal.findings.log;

import org.jspecify.annotations.NullMarked;
