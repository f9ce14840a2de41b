package dev.fermata.junit;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Fails a test during which a thread that must not block has blocked: an event loop of Netty, Reactor, RxJava, Vert.x or Swing, or a thread
 * named in {@code -Dfermata.nonBlockingThreads}. Put it on a class, or on a method beside any of JUnit's or Fermata's test annotations.
 *
 * <p>Such threads serve the whole JVM, so of tests that run at the same time each one with this annotation fails.
 * {@link CoroutineTestOptions#allowBlockingIn} names the methods that may block.
 */
@Target({ElementType.TYPE, ElementType.METHOD, ElementType.ANNOTATION_TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ExtendWith(EventLoopExtension.class)
public @interface WatchEventLoops {}
