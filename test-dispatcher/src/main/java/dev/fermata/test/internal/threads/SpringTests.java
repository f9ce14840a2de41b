package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
import java.lang.annotation.Annotation;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Tells the test classes that have a Spring context, by their annotations' names. */
final class SpringTests {
    private static final List<String> PACKAGES =
            List.of("org.springframework.test.context.", "org.springframework.boot.test.");

    private static final ClassValue<Boolean> ANSWERS = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            return hasSpringAnnotation(type, new HashSet<>())
                    || (type.getSuperclass() != null && get(type.getSuperclass()))
                    || (type.getEnclosingClass() != null && get(type.getEnclosingClass()));
        }
    };

    private SpringTests() {}

    static boolean include(Class<?> testClass) {
        return ANSWERS.get(testClass);
    }

    private static boolean hasSpringAnnotation(Class<?> annotated, Set<Class<?>> seen) {
        return Stream.of(annotated.getDeclaredAnnotations())
                .map(Annotation::annotationType)
                .anyMatch(type -> seen.add(type)
                        && (Frames.startsWithAny(type.getName(), PACKAGES) || hasSpringAnnotation(type, seen)));
    }
}
