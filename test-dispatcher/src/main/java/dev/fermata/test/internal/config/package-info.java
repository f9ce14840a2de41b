/** The settings of one test. Not for users. */
@NullMarked
package dev.fermata.test.internal.config;

import org.jspecify.annotations.NullMarked;
