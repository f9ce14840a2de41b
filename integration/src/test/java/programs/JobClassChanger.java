package programs;

import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.Instrumentation;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Does to the class of kotlinx's jobs what a mocking library and a debugger do, prints whether that class has the agent's
 * field, and runs a program. As an agent it loads the class, which is thus older than any agent after it.
 */
public final class JobClassChanger {
    private static final String JOB = "kotlinx.coroutines.JobSupport";
    private static final AtomicReference<Instrumentation> JVM = new AtomicReference<>();

    private JobClassChanger() {}

    public static void premain(String options, Instrumentation instrumentation) throws ClassNotFoundException {
        JVM.set(instrumentation);
        Class.forName(JOB);
    }

    public static void main(String[] arguments) throws Exception {
        Class<?> job = Class.forName(JOB);
        JVM.get().retransformClasses(job);
        try (InputStream original = job.getResourceAsStream("JobSupport.class")) {
            JVM.get().redefineClasses(new ClassDefinition(job, original.readAllBytes()));
        }
        System.out.println(Arrays.stream(job.getDeclaredFields())
                .anyMatch(field -> field.getName().contains("fermata")));
        Class.forName(arguments[0]).getMethod("main", String[].class).invoke(null, (Object)
                Arrays.copyOfRange(arguments, 1, arguments.length));
    }
}
