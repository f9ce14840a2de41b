/** Measurements that need a JVM of their own. Each prints its numbers on its last line. */
@NullMarked
package benchmarks.programs;

import org.jspecify.annotations.NullMarked;
