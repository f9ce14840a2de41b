package benchmarks.floors;

import static net.bytebuddy.matcher.ElementMatchers.named;

import benchmarks.Switches;
import dev.fermata.internal.JobEvent;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.dynamic.loading.ClassReloadingStrategy;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.implementation.StubMethod;

/** The runtime as it would be with no timelines at all: it does not even look whether somebody records. */
public final class WithoutEvents {
    /** Needs Byte Buddy's empty agent. */
    public WithoutEvents() {
        new ByteBuddy()
                .with(Implementation.Context.Disabled.Factory.INSTANCE)
                .redefine(JobEvent.class)
                .method(named("record"))
                .intercept(StubMethod.INSTANCE)
                .make()
                .load(JobEvent.class.getClassLoader(), ClassReloadingStrategy.of(ByteBuddyAgent.getInstrumentation()));
    }

    public int switches() {
        return new Switches().inRunBlocking();
    }
}
