package dev.fermata.junit;

import dev.fermata.test.TestOptions;
import dev.fermata.test.TestScope;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Options for one coroutine test or {@link VirtualTimeTest}, or for all in a class. Each member is taken from the nearest annotation that sets it.
 * Times are written as {@code 250ms}, {@code 5s} or {@code 2m}.
 */
@Target({ElementType.METHOD, ElementType.TYPE, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
public @interface CoroutineTestOptions {
    /** See {@link TestOptions#withTimeout}. */
    String timeout() default "";

    /** See {@link TestOptions#withIdleLimit}. */
    String idleLimit() default "";

    /** See {@link TestOptions#withGrace}. */
    String grace() default "";

    /** See {@link TestOptions#withManualClock}. */
    boolean manualClock() default false;

    /** See {@link TestOptions#withUnconfinedDispatcher}. */
    boolean unconfined() default false;

    /** Where {@link TestScope#clock()} starts, as {@code 2030-01-01T09:00:00Z} or {@code 2030-01-01T10:00+01:00[Europe/Paris]}. */
    String clockStart() default "";

    /** See {@link TestOptions#includingThreads}. */
    boolean includeThreads() default false;

    /** See {@link TestOptions#strict}. */
    boolean strict() default false;

    /** See {@link TestOptions#writingTimeline}. */
    boolean timeline() default false;

    /** See {@link TestOptions#allowingBlocking}. */
    boolean allowBlocking() default false;

    /** See {@link TestOptions#allowingBlockingIn}. Those of the class and of the method add up. */
    String[] allowBlockingIn() default {};

    /** See {@link TestOptions#allowingRaceOn}. These add up too. */
    String[] allowRaceOn() default {};

    /** See {@link TestOptions#reportingRacesIn}. These add up too. */
    String[] reportRacesIn() default {};
}
