/** The events of a timeline, on their way to a recorder. The agent carries a copy, so it needs only the JDK. */
@NullMarked
package dev.fermata.internal.events;

import org.jspecify.annotations.NullMarked;
