package benchmarks.programs;

/** Does nothing, so that its run is the JVM's start and end. */
public final class Idle {
    private Idle() {}

    public static void main(String[] arguments) {}
}
