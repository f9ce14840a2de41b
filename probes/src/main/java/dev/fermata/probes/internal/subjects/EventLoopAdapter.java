package dev.fermata.probes.internal.subjects;

import dev.fermata.internal.blocking.BlockingCallTracker;
import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.preload.Preloader;
import java.util.List;

/** The threads that must not block, through an {@code EventLoopPort} of the agent's. Each is a subject that always runs. */
public final class EventLoopAdapter extends RuntimeAdapter {
    static {
        Preloader.load(LoopKind.class, BlockingCallTracker.class);
    }

    public EventLoopAdapter(Object port) {
        super(port.getClass(), port, 0);
    }

    @Override
    public List<String> callingStack() {
        List<String> stack = Frames.format(new Throwable().getStackTrace());
        int relay = 0;
        while (relay < stack.size() && !stack.get(relay).contains(".BlockingCallRelay.")) {
            relay++;
        }
        // The hook's own frames are cut off, so that this reads like a stack that another thread has taken.
        return stack.stream().skip(relay).dropWhile(Frames::isOwn).toList();
    }

    @Override
    public String word(Remedy remedy) {
        return LoopKind.NAMED.remedyFor(List.of());
    }

    @Override
    public String wordFor(Remedy remedy, Subject subject, List<String> stack) {
        return LoopKind.valueOf(subject.framework()).remedyFor(stack);
    }

    @Override
    public boolean isOwnDoing(String sort, List<String> stack) {
        int user = 0;
        while (user < stack.size() && !Frames.isUsers(stack.get(user))) {
            user++;
        }
        // Inside Fermata's runBlocking the coroutine is judged. Elsewhere a loop that waits in Fermata's code has lent
        // its turn to one.
        if (stack.stream().skip(user).anyMatch(Frames::startsRunBlocking)) {
            return true;
        }
        if (Frames.firstOutsideJdkIs(stack, Frames::isOwn)) {
            return stack.stream().noneMatch(Frames::startsRunBlocking);
        }
        return !sort.equals("declared") && LoopKind.isOwnDoing(stack, sort.equals("file"));
    }
}
