package programs;

import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import example.races.Bug;

/** Explores the bug of that name, or replays the schedule in the property, and prints the report. */
public final class Replays {
    private Replays() {}

    public static void main(String[] arguments) throws Exception {
        Bug bug = Bug.all().stream()
                .filter(each -> each.name().equals(arguments[0]))
                .findFirst()
                .orElseThrow();
        try {
            VirtualTime.run(
                    TestOptions.defaults().exploring(1000), () -> bug.program().run(false));
        } catch (AssertionError failure) {
            System.out.println(failure.getMessage());
        }
    }
}
