/** Runs the measurements, and prints their ratios beside the goals. */
@NullMarked
package benchmarks.report;

import org.jspecify.annotations.NullMarked;
