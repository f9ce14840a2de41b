package dev.fermata.junit;

import dev.fermata.test.VirtualTime;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * A test of plain threads under virtual time, as {@link VirtualTime#run} gives it. Its instance's construction and its
 * {@code @BeforeEach} and {@code @AfterEach} methods are part of the same run. {@link CoroutineTestOptions} has more options.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Test
@ExtendWith(VirtualTimeExtension.class)
public @interface VirtualTimeTest {
    /** Where the clock starts, such as {@code 2030-01-01T09:00:00Z}. By default, the beginning of the year 2000. */
    String start() default "";

    /** The real time that the test may take, such as {@code 5s}. By default, the suite's {@code fermata.timeout}. */
    String timeout() default "";
}
