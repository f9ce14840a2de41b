package behaviour;

import dev.fermata.flow.Flow;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.concurrent.Flow.Publisher;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.reactivestreams.tck.TestEnvironment;
import org.reactivestreams.tck.flow.FlowPublisherVerification;
import org.testng.SkipException;

/** Runs each rule of the Reactive Streams TCK, which is written for TestNG, as a test of ours. */
class PublisherTckTest {
    private static final class Verification extends FlowPublisherVerification<Long> {
        Verification() {
            super(new TestEnvironment(1_000, 50, 20), 300);
        }

        @Override
        public Publisher<Long> createFlowPublisher(long elements) {
            return Flow.<Long>from(() -> LongStream.range(0, elements).iterator())
                    .asPublisher();
        }

        @Override
        public Publisher<Long> createFailedFlowPublisher() {
            return Flow.<Long>flow(out -> {
                        throw new IOException("failed at once");
                    })
                    .asPublisher();
        }
    }

    @TestFactory
    Stream<DynamicTest> rules() {
        return Stream.of(Verification.class.getMethods())
                .filter(method -> method.isAnnotationPresent(org.testng.annotations.Test.class)
                        && !method.getName().startsWith("untested"))
                .sorted(Comparator.comparing(Method::getName))
                .map(method -> DynamicTest.dynamicTest(method.getName(), () -> verify(method)));
    }

    private static void verify(Method rule) throws Throwable {
        Verification verification = new Verification();
        verification.setUp();
        try {
            rule.invoke(verification);
        } catch (InvocationTargetException e) {
            // The TCK skips an optional rule that is not kept. We keep them all.
            throw e.getCause() instanceof SkipException ? new AssertionError(e.getCause()) : e.getCause();
        }
    }
}
