/** The jobs that users make: {@code launch}, {@code async}, completable jobs, and the scopes that own them. Not for users. */
@NullMarked
package dev.fermata.internal.jobs;

import org.jspecify.annotations.NullMarked;
