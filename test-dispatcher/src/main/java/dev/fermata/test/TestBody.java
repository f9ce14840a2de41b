package dev.fermata.test;

/** The code of one coroutine test. */
@FunctionalInterface
public interface TestBody<X extends Throwable> {
    /** Runs as the test's root coroutine. Whatever it throws fails the test. */
    void run(TestScope test) throws X;
}
