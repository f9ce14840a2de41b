package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.interactions.WheelInput;
import org.openqa.selenium.logging.LogType;

/** The timeline's page in headless Chromium. */
@Tag("anyJdk")
@Tag("thorough")
class TimelinePageIT {
    private static ChromeDriver browser;

    @TempDir
    Path folder;

    @BeforeAll
    static void startBrowser() {
        browser = Browsers.start();
    }

    @BeforeEach
    void needBrowser() {
        assumeTrue(browser != null, "no browser");
    }

    @AfterEach
    void noScriptHasFailed() {
        if (browser != null) {
            assertThat(browser.manage().logs().get(LogType.BROWSER).getAll())
                    .noneMatch(entry -> entry.getLevel().equals(Level.SEVERE));
        }
    }

    @AfterAll
    static void stopBrowser() {
        if (browser != null) {
            browser.quit();
        }
    }

    private void open(Timeline timeline) throws IOException {
        Path page = folder.resolve("timeline.html");
        try (OutputStream out = Files.newOutputStream(page)) {
            TimelinePage.write(timeline, out);
        }
        browser.get(page.toUri().toString());
    }

    private void openShop() throws IOException {
        open(TraceReader.read(Jvm.ROOT.resolve("probes/src/test/resources/timelines/timeline-v1.json")));
    }

    private static WebElement find(String selector) {
        return browser.findElement(By.cssSelector(selector));
    }

    private static Object afterDrawing(String expression) {
        return browser.executeAsyncScript("requestAnimationFrame(() => arguments[0](" + expression + "))");
    }

    private static double number(String expression) {
        return ((Number) afterDrawing(expression)).doubleValue();
    }

    private static List<String> texts(String selector) {
        Object texts = afterDrawing("[...document.querySelectorAll('" + selector + "')].map(each => each.textContent)");
        return ((List<?>) texts).stream().map(String::valueOf).toList();
    }

    private static List<String> lanes() {
        return texts(".lane .name");
    }

    private static String details() {
        return find("#details").getText();
    }

    private static void press(CharSequence... keys) {
        new Actions(browser).sendKeys(keys).perform();
    }

    /** Moves the mouse into a lane, to a value on the axis. */
    private static Actions pointAt(int row, long value) {
        return new Actions(browser).moveToLocation((int) number("axis.xOfValue(" + value + ")"), (int)
                number("chart.box.getBoundingClientRect().top + chart.yOf(rows.list[" + row + "].middle)"));
    }

    private static Object colourAt(int row, long value) {
        return afterDrawing("String(canvas.getContext('2d').getImageData(Math.round(axis.xOfValue(" + value
                + ")), chart.yOf(rows.list[" + row + "].middle) - 8, 1, 1).data)");
    }

    private static long shownMillis() {
        return Math.round(number("axis.to - axis.from") / 1e6);
    }

    private static RecordingMetadata header(String title, Moment end, String schedule, String failure) {
        return new RecordingMetadata(title, null, null, true, end, 0, schedule, failure, List.of());
    }

    private static Span running(long lane, Moment start, Moment end) {
        return new Span(
                lane, Span.Activity.RUNNING, start, end, "Main", "main", null, null, null, List.of(), null, false);
    }

    private static Mark finding(long lane, Moment at, String kind, String text) {
        FindingEntry finding = new FindingEntry(kind, lane, text, List.of(text), 1, text, null, text, List.of(text));
        return new Mark(lane, Mark.Kind.FINDING, at, text, null, null, finding);
    }

    @Test
    void findingsAreListedAndMarkedAndAClickGoesThere() throws IOException {
        openShop();
        assertThat(find("#findings").getText())
                .containsSubsequence(
                        "12 events", "Blocking call", "Catalog.java:31", "Dispatchers.IO", "Deadlock", "Till.java:41");
        assertThat(texts(".flagged .name")).containsExactly("catalog#2", "pay#5", "refund#6");
        assertThat(texts(".flag"))
                .hasSize(3)
                .contains("2 · Deadlock")
                .anyMatch(flag -> flag.startsWith("1 · Blocking call"));
        assertThat(details()).startsWith("Where the time went").contains("Why pay#5 took 1.1 s");

        find("#collapse").click();
        assertThat(lanes()).containsExactly("shop#1", "audit");
        find(".finding:last-child").click();
        assertThat(lanes()).contains("pay#5", "refund#6");
        assertThat(details()).startsWith("pay#5\nwaits for Mutex(stock), held by refund#6");
        find("#details dd .link").click();
        assertThat(details()).startsWith("refund#6\nwaits for Mutex(till)").contains("Till.java:58");
    }

    @Test
    void mouseSelectsZoomsAndMoves() throws IOException {
        openShop();
        pointAt(6, 300_000_000).click().perform();
        assertThat(details())
                .startsWith("banner#7\nwaits for a delay of 5 s")
                .contains("Banner.java:9", "690 ms", "Woken by\ngröße#3", "Cause\nthe page has closed");

        find("#zoom-in").click();
        assertThat(shownMillis()).isEqualTo(1000);
        new Actions(browser)
                .keyDown(Keys.CONTROL)
                .scrollFromOrigin(WheelInput.ScrollOrigin.fromElement(find("#chart")), 0, -100)
                .keyUp(Keys.CONTROL)
                .perform();
        assertThat(shownMillis()).isLessThan(1000);
        double from = number("axis.from");
        new Actions(browser).dragAndDropBy(find("#chart"), -100, 0).perform();
        assertThat(number("axis.from")).isGreaterThan(from);
        find("#fit").click();
        assertThat(shownMillis()).isEqualTo(2000);
    }

    @Test
    void keysReachEveryLaneAndEvent() throws IOException {
        openShop();
        press(Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.ENTER);
        assertThat(lanes()).contains("größe#3").doesNotContain("render#4");
        press(Keys.ARROW_RIGHT);
        assertThat(details()).startsWith("größe#3\nlaunched").contains("Server.java:20");
        press(Keys.ARROW_RIGHT, Keys.ARROW_RIGHT, "z");
        assertThat(shownMillis()).isEqualTo(1280);
        press("w");
        assertThat(details()).startsWith("render#4\nruns on IO");
        press("f");
        assertThat(details()).startsWith("catalog#2\nblocked in Files.readString");

        press("/", "till.java");
        assertThat(lanes()).containsExactly("shop#1", "pay#5", "refund#6");
        press(Keys.ENTER);
        assertThat(details()).startsWith("pay#5\nwaits for");
        press(Keys.ESCAPE, Keys.END);
        assertThat(details()).startsWith("audit");
        press(Keys.ESCAPE);
        assertThat(details()).startsWith("Where the time went");
    }

    @Test
    void threadsHaveLanesOfTheirOwn() throws IOException {
        openShop();
        find("#by-thread").click();
        assertThat(lanes()).containsExactly("audit", "Default-1", "Default-2", "IO-1", "Main-1");
        pointAt(4, 300_000_000).click().perform();
        assertThat(details()).startsWith("catalog#2\nblocked in Files.readString");
    }

    @Test
    void spanWithoutLengthIsVisibleInBothThemes() throws IOException {
        openShop();
        Object first = colourAt(6, 20_000_000);
        assertThat(first).isEqualTo(colourAt(2, 35_000_000)).isNotEqualTo(colourAt(6, 1_200_000_000));
        find("#theme").click();
        assertThat(colourAt(6, 20_000_000)).isEqualTo(colourAt(2, 35_000_000)).isNotEqualTo(first);
    }

    @Test
    void exploredFailureOpensByStepsWithItsSchedule() throws IOException {
        open(new Timeline(
                header("CartTest.adds", new Moment(0, 3), "v1:0,1", "expected: 2\n but was: 1"),
                List.of(new Lane(1, null, "a#1", "coroutine"), new Lane(2, null, "b#2", "coroutine")),
                List.of(
                        running(1, new Moment(0, 0), new Moment(0, 1)),
                        running(2, new Moment(0, 1), new Moment(0, 2)),
                        running(1, new Moment(0, 2), new Moment(0, 3))),
                List.of()));
        assertThat(find("#findings").getText()).contains("expected: 2\n but was: 1", "-Dfermata.replay=v1:0,1");
        assertThat(texts("[aria-pressed=true]")).containsExactly("Coroutines", "Steps");
        pointAt(0, 2).moveByOffset(50, 0).click().perform();
        assertThat(details()).contains("From\n0 ms, step 2");
        find("#by-time").click();
        assertThat(texts("[aria-pressed=true]")).contains("Time");
    }

    @Test
    void usersTextStaysText() throws IOException {
        String text = "</script><img src=x onerror=document.title=1><!--\u2028\u202E@DATA@";
        String shown = "</script><img src=x onerror=document.title=1><!--\\u2028\\u202e@DATA@";
        Moment end = new Moment(9, 1);
        Span wait = new Span(
                1,
                Span.Activity.BLOCKED,
                new Moment(0, 0),
                end,
                text,
                text,
                text,
                text,
                text,
                List.of(1L, 77L),
                new Origin(77L, text),
                false);
        open(new Timeline(
                header(text, end, text, text),
                List.of(new Lane(1, null, text, text)),
                List.of(wait),
                List.of(finding(1, end, "BLOCKING_CALL", text))));
        press("f");
        assertThat(lanes()).containsExactly(shown);
        assertThat(details()).contains("blocked in " + shown);
        assertThat(browser.findElements(By.tagName("img"))).isEmpty();
        assertThat(browser.getTitle()).startsWith(shown);
    }

    @Test
    void emptyTimelineTakesEveryKey() throws IOException {
        open(new Timeline(header("idle", new Moment(0, 0), null, null), List.of(), List.of(), List.of()));
        press(Keys.ARROW_DOWN, Keys.ARROW_RIGHT, Keys.ENTER, Keys.END, "zwf+-0/x", Keys.ENTER);
        assertThat(details()).contains("Nothing ran");
    }

    @Test
    void findingsAmongTwentyThousandLanesAreInViewAtOnce() throws IOException {
        List<Lane> lanes = new ArrayList<>();
        List<Span> spans = new ArrayList<>();
        for (long step = 0; step < 100_000; step++) {
            long id = step / 5;
            if (id == lanes.size()) {
                lanes.add(new Lane(id, id == 0 ? null : 0L, "n" + id + "x", "coroutine"));
            }
            spans.add(running(id, new Moment(step * 1000, step), new Moment(step * 1000 + 900, step)));
        }
        Moment end = new Moment(100_000_000, 100_000);
        open(new Timeline(
                header("service", end, null, null),
                lanes,
                spans,
                List.of(
                        finding(7000, end, "LOST_FAILURE", "one"),
                        finding(15_000, end, "LEAK", "another"),
                        finding(17_000, end, "LEAK", "another"))));
        assertThat(lanes()).containsExactly("n0x", "6,999 more", "n7000x", "7,999 more", "n15000x", "4,999 more");
        assertThat(texts(".lane .number")).containsExactly("1", "2", "2");
        find("#expand").click();
        find("#chart").sendKeys(Keys.END);
        assertThat(lanes()).hasSizeBetween(10, 60).endsWith("n19999x");
        press("/", "n12345x");
        assertThat(lanes()).containsExactly("n0x", "n12345x");
        assertThat(find("#matches").getText()).isEqualTo("1 lane");
    }
}
