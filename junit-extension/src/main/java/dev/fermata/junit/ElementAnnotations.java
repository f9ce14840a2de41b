package dev.fermata.junit;

import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;

/**
 * Fermata's annotations on one test class or method. JUnit's search walks every meta-annotation and supertype, and each test
 * would repeat it for its class.
 */
record ElementAnnotations(
        @Nullable CoroutineTestOptions options, boolean capturesDispatchers, boolean exploresThreads) {
    private static final ElementAnnotations NONE = new ElementAnnotations(null, false, false);

    /** By the test class, whose loader can then go. */
    private static final ClassValue<Map<AnnotatedElement, ElementAnnotations>> KNOWN = new ClassValue<>() {
        @Override
        protected Map<AnnotatedElement, ElementAnnotations> computeValue(Class<?> type) {
            return new ConcurrentHashMap<>();
        }
    };

    static ElementAnnotations of(ExtensionContext level) {
        AnnotatedElement element = level.getElement().orElse(null);
        return element == null
                ? NONE
                : KNOWN.get(level.getRequiredTestClass()).computeIfAbsent(element, ElementAnnotations::search);
    }

    private static ElementAnnotations search(AnnotatedElement element) {
        return new ElementAnnotations(
                AnnotationSupport.findAnnotation(element, CoroutineTestOptions.class)
                        .orElse(null),
                AnnotationSupport.isAnnotated(element, CaptureDispatchers.class),
                element instanceof Method
                        && AnnotationSupport.findAnnotation(element, ExploreSchedules.class)
                                .filter(ExploreSchedules::includeThreads)
                                .isPresent());
    }
}
