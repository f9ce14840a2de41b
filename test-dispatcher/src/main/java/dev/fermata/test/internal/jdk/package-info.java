/** Reads and changes what the JDK keeps private: the owners of locks, the workers of pools, sockets and timers. Not for users. */
@NullMarked
package dev.fermata.test.internal.jdk;

import org.jspecify.annotations.NullMarked;
