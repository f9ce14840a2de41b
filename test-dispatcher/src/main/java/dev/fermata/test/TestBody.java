package dev.fermata.test;

/** The code of one coroutine test. */
@FunctionalInterface
public interface TestBody<X extends Throwable> {
    void run(TestScope test) throws X;
}
