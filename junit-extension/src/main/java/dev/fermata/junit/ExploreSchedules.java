package dev.fermata.junit;

import dev.fermata.test.ExplorationStrategy;
import dev.fermata.test.TestOptions;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.TestTemplate;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/**
 * Use it in place of {@link CoroutineTest}, to run the test under many orders of its coroutines. Each order is a run
 * of its own, with its own instance and set-up. A failing one is shrunk, and the last run reports it.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@TestTemplate
@Execution(ExecutionMode.SAME_THREAD)
@ExtendWith({CoroutineExtension.class, ScheduleProvider.class})
public @interface ExploreSchedules {
    /** How many orders to try, the default one among them. */
    int value() default 100;

    /** Whether the test's threads are explored too, with switches at locks and at accesses, and a search for data races. */
    boolean includeThreads() default false;

    /** See {@link TestOptions#withFirstSeed}. */
    long firstSeed() default 0;

    /** How the orders are drawn. */
    ExplorationStrategy strategy() default ExplorationStrategy.MIXED;

    /** See {@link TestOptions#replaying}. */
    String replay() default "";
}
