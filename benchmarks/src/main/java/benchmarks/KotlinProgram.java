package benchmarks;

import benchmarks.peers.Kotlinx;
import org.openjdk.jmh.annotations.Benchmark;

/** A Kotlin program, to be run under one agent or another. */
public class KotlinProgram {
    static final int REQUESTS = 2_000;

    @Benchmark
    public int requests() {
        return Kotlinx.requests(REQUESTS);
    }
}
