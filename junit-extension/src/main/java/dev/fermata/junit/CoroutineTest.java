package dev.fermata.junit;

import dev.fermata.test.CoroutineTests;
import dev.fermata.test.TestScope;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * A test that runs as a coroutine under virtual time, as {@link CoroutineTests#runTest} does. It may take a
 * {@link TestScope}, and so may its class's constructor and its {@code @BeforeEach} and {@code @AfterEach} methods.
 */
@Target({ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Test
@ExtendWith(CoroutineExtension.class)
public @interface CoroutineTest {}
