package dev.fermata.junit;

import dev.fermata.test.internal.config.TestConfig;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.platform.commons.support.AnnotationSupport;
import org.junit.platform.commons.support.HierarchyTraversalMode;

/** Reads {@link CoroutineTestOptions}. */
final class AnnotatedOptions {
    private AnnotatedOptions() {}

    /** Applies those of the outermost class first, and those of the method last. */
    static TestConfig of(ExtensionContext context) {
        TestConfig config = new TestConfig();
        applyDownTo(context, config);
        if (ElementAnnotations.of(context).exploresThreads()) {
            config.includeThreads();
        }
        return config;
    }

    private static void applyDownTo(@Nullable ExtensionContext level, TestConfig config) {
        if (level != null) {
            applyDownTo(level.getParent().orElse(null), config);
            CoroutineTestOptions options = ElementAnnotations.of(level).options();
            if (options != null) {
                apply(options, config);
            }
        }
    }

    /** While JUnit has not said which test it is, any of the class's may ask. */
    static boolean asksForCapture(ExtensionContext context) {
        return isUnderCaptureDispatchers(context)
                || (context.getTestMethod().isEmpty()
                        && !AnnotationSupport.findAnnotatedMethods(
                                        context.getRequiredTestClass(),
                                        CaptureDispatchers.class,
                                        HierarchyTraversalMode.TOP_DOWN)
                                .isEmpty());
    }

    private static boolean isUnderCaptureDispatchers(@Nullable ExtensionContext level) {
        return level != null
                && (ElementAnnotations.of(level).capturesDispatchers()
                        || isUnderCaptureDispatchers(level.getParent().orElse(null)));
    }

    private static void apply(CoroutineTestOptions options, TestConfig config) {
        config.setTimes(options.timeout(), options.idleLimit(), options.grace());
        config.allowBlockingIn(List.of(options.allowBlockingIn()));
        config.allowRaceOn(List.of(options.allowRaceOn()));
        config.reportRacesIn(List.of(options.reportRacesIn()));
        if (options.manualClock()) {
            config.setManualClock(true);
        }
        if (options.unconfined()) {
            config.setUnconfined(true);
        }
        if (options.includeThreads()) {
            config.includeThreads();
        }
        if (options.strict()) {
            config.makeStrict();
        }
        if (options.timeline()) {
            config.writeTimeline();
        }
        if (options.allowBlocking()) {
            config.allowAllBlocking();
        }
        if (!options.clockStart().isEmpty()) {
            config.setClock("clockStart", options.clockStart());
        }
    }

    /** As {@link #of}, with those of {@link VirtualTimeTest} last. */
    static TestConfig ofThreadTest(ExtensionContext context) {
        TestConfig config = of(context);
        config.runBodyAsThread();
        config.setTimes(option(context, VirtualTimeTest::timeout), "", "");
        String start = option(context, VirtualTimeTest::start);
        if (!start.isEmpty()) {
            config.setClock("start", start);
        }
        return config;
    }

    /** The test's option. While JUnit has not said which test it is, the one on which all of the class's agree, or none. */
    private static String option(ExtensionContext context, Function<VirtualTimeTest, String> member) {
        List<String> values = context
                .getTestMethod()
                .map(List::of)
                .orElseGet(() -> AnnotationSupport.findAnnotatedMethods(
                        context.getRequiredTestClass(), VirtualTimeTest.class, HierarchyTraversalMode.TOP_DOWN))
                .stream()
                .flatMap(method -> AnnotationSupport.findAnnotation(method, VirtualTimeTest.class).stream())
                .map(member)
                .distinct()
                .toList();
        return values.size() == 1 ? values.get(0) : "";
    }
}
