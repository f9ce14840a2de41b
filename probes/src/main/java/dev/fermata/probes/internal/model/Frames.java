package dev.fermata.probes.internal.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Tells whose code a stack frame is. Frames are text, such as {@code shop.Cart.add(Cart.java:12)}. */
public final class Frames {
    private static final List<String> JDK = List.of("java.", "javax.", "jdk.", "sun.", "com.sun.");
    private static final List<String> LIBRARIES = List.of(
            "kotlin.",
            "kotlinx.",
            "_COROUTINE.",
            "scala.",
            "groovy.",
            "jakarta.",
            "org.junit.",
            "org.opentest4j.",
            "org.mockito.",
            "io.mockk.",
            "io.kotest.",
            "app.cash.turbine.",
            "app.cash.sqldelight.",
            "androidx.",
            "org.koin.",
            "io.github.resilience4j.",
            "arrow.",
            "org.assertj.",
            "org.awaitility.",
            "org.testng.",
            "org.gradle.",
            "worker.org.gradle.",
            "com.intellij.",
            "net.bytebuddy.",
            "org.apache.",
            "org.eclipse.",
            "org.springframework.",
            "org.hibernate.",
            "org.slf4j.",
            "ch.qos.",
            "org.postgresql.",
            "org.h2.",
            "org.sqlite.",
            "org.mariadb.",
            "com.mysql.",
            "oracle.jdbc.",
            "com.zaxxer.",
            "com.mongodb.",
            "redis.clients.",
            "com.fasterxml.",
            "tools.jackson.",
            "com.google.common.",
            "com.google.gson.",
            "com.google.protobuf.",
            "com.github.benmanes.",
            "software.amazon.",
            "okhttp3.",
            "okio.",
            "retrofit2.",
            "io.netty.",
            "io.grpc.",
            "io.ktor.",
            "io.reactivex.",
            "io.vertx.",
            "io.lettuce.",
            "io.micrometer.",
            "io.micronaut.",
            "io.opentelemetry.",
            "io.quarkus.",
            "io.r2dbc.",
            "io.smallrye.",
            "io.undertow.",
            "io.agroal.",
            "org.xnio.",
            "org.jboss.",
            "org.glassfish.",
            "org.jooq.",
            "org.jdbi.",
            "org.jetbrains.exposed.",
            "org.reactivestreams.",
            "org.redisson.",
            "org.hsqldb.",
            "com.microsoft.sqlserver.",
            "com.ibm.db2.",
            "com.mchange.",
            "com.amazonaws.",
            "com.datastax.",
            "com.rabbitmq.",
            "com.alibaba.druid.",
            "com.lmax.",
            "feign.",
            "akka.",
            "reactor.");
    private static final List<String> CALLERS_OF_FUNCTIONS =
            List.of("java.util.Comparator.", "java.util.Optional.", "java.util.stream.");
    private static final String OWN_ROOT = "dev.fermata.";
    private static final List<String> OWN_API_PACKAGES =
            List.of("channels.", "sync.", "flow.", "lifecycle.", "http.", "test.", "junit.", "probes.");

    private static final String SET_LENGTH = "java.io.RandomAccessFile.setLength(Native Method)";

    private static final Map<String, String> SOURCE_FILES = new ConcurrentHashMap<>();

    private Frames() {}

    /** Once a class is rewritten, JDK 17 still gives the lines of its running methods, but no longer their file. */
    public static void rememberSourceFile(String className, String file) {
        SOURCE_FILES.put(className, file);
    }

    public static String format(StackTraceElement frame) {
        String file = frame.getFileName() != null ? frame.getFileName() : SOURCE_FILES.get(frame.getClassName());
        String place = frame.isNativeMethod()
                ? "Native Method"
                : file == null
                        ? "Unknown Source"
                        : frame.getLineNumber() > 0 ? file + ":" + frame.getLineNumber() : file;
        return frame.getClassName() + "." + frame.getMethodName() + "(" + place + ")";
    }

    public static List<String> format(StackTraceElement[] stack) {
        List<String> frames = new ArrayList<>(stack.length);
        for (StackTraceElement frame : stack) {
            if (frame.getClassName().equals("java.lang.FermataBridge")) {
                // On JDK 17 the bridge calls this native method, whose own frame is gone when the call is judged.
                if (frame.getMethodName().equals("setLength") && !frames.contains(SET_LENGTH)) {
                    frames.add(SET_LENGTH);
                }
            } else if (frame.getClassName().indexOf('/') < 0
                    && !frame.getClassName().startsWith("java.lang.Fermata")) {
                // Only another thread's stack shows the JVM's hidden frames, and both must read alike.
                frames.add(format(frame));
            }
        }
        return frames;
    }

    /** The frame without its place, and without the module that other tools put in front. */
    public static String method(String frame) {
        int open = frame.indexOf('(');
        String method = open < 0 ? frame : frame.substring(0, open);
        int hidden = method.indexOf("/0x");
        return method.substring(method.lastIndexOf('/', hidden < 0 ? method.length() : hidden - 1) + 1);
    }

    public static String className(String frame) {
        String method = method(frame);
        return method.substring(0, Math.max(0, method.lastIndexOf('.')));
    }

    /** Such as {@code Files.readString}, or {@code new FileReader}. */
    public static String shortName(String frame) {
        String type = className(frame);
        String name = method(frame).substring(type.isEmpty() ? 0 : type.length() + 1);
        String simple = type.substring(type.lastIndexOf('.') + 1);
        if (frame.contains(".kt:") && !simple.contains("$") && (simple.endsWith("Kt") || simple.contains("Kt__"))) {
            // A top-level function of Kotlin's, which is called without its file's class.
            return name.replace("$default", "");
        }
        return name.equals("<init>") ? "new " + simple : simple + "." + name;
    }

    /** Whether the frames below this one are those of whoever called {@code runBlocking} or {@code runTest}. Every release has it. */
    public static boolean startsRunBlocking(String frame) {
        return method(frame).endsWith(".CallerFiber.drive");
    }

    public static boolean isJdk(String frame) {
        return startsWithAny(method(frame), JDK);
    }

    /** Whether the frame is Fermata's own. A test class is the user's, whatever package it is in. */
    public static boolean isOwn(String frame) {
        String type = className(frame);
        return isInOwnPackage(type) && !isTestClass(type);
    }

    /** This and the next are asked of every frame of every dump and finding, where a regular expression would take most of the time. */
    private static boolean isInOwnPackage(String type) {
        if (!type.startsWith(OWN_ROOT)) {
            return type.startsWith("java.lang.FermataBridge");
        }
        int rest = OWN_ROOT.length();
        for (String api : OWN_API_PACKAGES) {
            if (type.startsWith(api, rest)) {
                rest += api.length();
                break;
            }
        }
        return (rest < type.length() && Character.isUpperCase(type.charAt(rest)))
                || type.startsWith("internal.", rest)
                || type.startsWith("agent.", rest);
    }

    private static boolean isTestClass(String type) {
        int nested = type.indexOf('$');
        int end = nested < 0 ? type.length() : nested;
        return type.startsWith("Test", end - 4) || type.startsWith("IT", end - 2);
    }

    public static boolean isUsers(String frame) {
        return !isJdk(frame)
                && !isOwn(frame)
                && !frame.contains("$MockitoMock$")
                && !frame.contains("SpringCGLIB$$")
                && (!startsWithAny(method(frame), LIBRARIES) || isTestClass(className(frame)));
    }

    /** Whether the frame that has called the JDK's, at the top of this stack, is such a one. */
    public static boolean firstOutsideJdkIs(List<String> stack, Predicate<String> caller) {
        return stack.stream().dropWhile(Frames::isJdk).limit(1).anyMatch(caller);
    }

    /** Whether the code that has called into a coroutine runtime, at the top of this stack, is a known library's. */
    public static boolean isCalledByLibrary(List<String> stack) {
        for (String frame : stack) {
            if (!isJdk(frame) && !isOwn(frame) && !startsWithAny(method(frame), List.of("kotlin.", "kotlinx."))) {
                return !isUsers(frame);
            }
        }
        return !stack.isEmpty() && stack.stream().anyMatch(frame -> frame.startsWith("kotlinx."));
    }

    /** Whether the JDK has called the API at the top of this stack for its own ends, and not as a function that it was given. */
    public static boolean isCalledByJdk(List<String> stack, List<String> api) {
        for (String frame : stack) {
            if (!isOwn(frame) && !startsWithAny(method(frame), api)) {
                return isJdk(frame) && !startsWithAny(method(frame), CALLERS_OF_FUNCTIONS);
            }
        }
        return false;
    }

    public static boolean startsWithAny(String text, List<String> prefixes) {
        for (String prefix : prefixes) {
            if (text.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    /** The index of the top frame of the user's, or else of a library's, or else -1. */
    public static int userIndex(List<String> stack) {
        int library = -1;
        for (int i = 0; i < stack.size(); i++) {
            String frame = stack.get(i);
            if (isUsers(frame)) {
                return i;
            }
            if (library < 0 && !isJdk(frame) && !isOwn(frame)) {
                library = i;
            }
        }
        return library;
    }

    public static @Nullable String userLine(List<String> stack) {
        int index = userIndex(stack);
        return index < 0 ? null : stack.get(index);
    }

    /** The stack without Fermata's frames, without the JDK's frames that Fermata called, and without the thread's own start. */
    public static List<String> withoutOwn(List<String> stack) {
        List<String> kept = new ArrayList<>();
        int jdkRun = 0;
        for (String frame : stack) {
            if (isOwn(frame)) {
                kept.subList(kept.size() - jdkRun, kept.size()).clear();
                jdkRun = 0;
            } else {
                kept.add(frame);
                jdkRun = isJdk(frame) ? jdkRun + 1 : 0;
            }
        }
        kept.subList(kept.size() - jdkRun, kept.size()).clear();
        return kept;
    }

    /** The stack from the user's line downwards. */
    public static List<String> fromUserLine(List<String> stack) {
        int index = userIndex(stack);
        return index < 0 ? List.of() : withoutOwn(stack.subList(index, stack.size()));
    }
}
