/** JMH benchmarks. Each method does a fixed amount of work and returns a count of it, and each of ours has its peers beside it. */
@NullMarked
package benchmarks;

import org.jspecify.annotations.NullMarked;
