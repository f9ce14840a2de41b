/** Shows what runs in a JVM as subjects for rules and dumps, with one adapter for each kind of runtime. Not for users. */
@NullMarked
package dev.fermata.probes.internal.subjects;

import org.jspecify.annotations.NullMarked;
