package dev.fermata.junit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Puts the dispatchers of kotlinx.coroutines on the clock of its {@code runTest}, with nothing injected. That covers {@code Default},
 * {@code IO}, their limited views, {@code Main} and {@code Main.immediate}, also in objects that fields and {@code @BeforeEach} make.
 *
 * <p>Put it on a class, or on a function beside {@code @Test} or {@link ExploreSchedules}. {@code -Dfermata.captureDispatchers=true}
 * does the same for every test class that is written in Kotlin.
 */
@Target({ElementType.TYPE, ElementType.METHOD})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ExtendWith(CoroutineExtension.class)
public @interface CaptureDispatchers {}
