package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.interactions.Actions;

/** The page in headless Chromium. */
@Tag("anyJdk")
@Tag("thorough")
class HtmlPageIT {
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

    @AfterAll
    static void stopBrowser() {
        if (browser != null) {
            browser.quit();
        }
    }

    private void open(Path dump, Object... options) {
        Path page = folder.resolve("page.html");
        Jvm.fermata(Stream.concat(Stream.of("show", dump, "--html", page), Stream.of(options))
                        .toArray())
                .succeeded();
        browser.get(page.toUri().toString());
    }

    private void open(Stream<String> coroutines, String... findings) throws IOException {
        open(Files.writeString(
                folder.resolve("dump.json"),
                "{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[%s],\"findings\":[%s]}"
                        .formatted(coroutines.collect(Collectors.joining(",")), String.join(",", findings))));
    }

    private static Path stored(String dump) {
        return Jvm.ROOT.resolve("probes/src/test/resources/dumps").resolve(dump);
    }

    private static String json(String withApostrophes) {
        return withApostrophes.replace('\'', '"');
    }

    /** Coroutines of which each waits for a mutex that the next holds. */
    private static Stream<String> ring(int firstId, int size, String name, int waitedMillis) {
        return IntStream.range(0, size)
                .mapToObj(i -> json(
                        "{'id':%d,'name':'%s','stack':['shop.Till.move(Till.java:%1$d)'],'waitingOn':{'kind':'MUTEX','description':'Mutex(%2$s-%1$d)','coroutineIds':[%d],'forMillis':%d}}"
                                .formatted(firstId + i, name, firstId + (i + 1) % size, waitedMillis)));
    }

    private static WebElement find(String selector) {
        return browser.findElement(By.cssSelector(selector));
    }

    /** In one step, since the page replaces its rows whenever it scrolls. */
    private static List<String> rows() {
        return texts(".row .name");
    }

    private static List<String> texts(String selector) {
        return strings("return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)", selector);
    }

    private static List<String> strings(String script, Object... arguments) {
        return ((List<?>) browser.executeScript(script, arguments))
                .stream().map(String::valueOf).toList();
    }

    private static void press(CharSequence... keys) {
        new Actions(browser).sendKeys(keys).perform();
    }

    /** The row that a screen reader would announce, or none if the focus is not in the tree. */
    private static List<String> focusedRow() {
        return strings("""
                const id = document.activeElement.getAttribute('aria-activedescendant');
                return id ? [document.getElementById(id).querySelector('.name').textContent] : [];
                """);
    }

    /** Each arrow as the box at its start, its words and the box at its tip, going by where they are drawn. */
    private static List<String> arrowsOf(int finding) {
        return strings("""
                const ring = document.querySelectorAll('.finding')[arguments[0]].querySelector('svg');
                const boxAt = point => [...ring.querySelectorAll('.box')].filter(box => {
                  const {x, y, width, height} = box.querySelector('rect').getBBox();
                  return point.x >= x && point.x <= x + width && point.y >= y && point.y <= y + height;
                }).map(box => box.querySelector('.member').textContent).join(' and ');
                const startOf = (arrow, path) => boxAt(arrow.querySelector(path).getPointAtLength(0));
                return [...ring.querySelectorAll('.arrow')].map(arrow => [startOf(arrow, '.shaft'),
                  ...[...arrow.querySelectorAll('text')].map(line => line.textContent), startOf(arrow, '.head')].join(' '));
                """, finding);
    }

    private static List<String> textsThatOverlapOrLeaveTheirDrawing() {
        return strings("""
                return [...document.querySelectorAll('.cycle svg')].flatMap(ring => {
                  const all = [...ring.querySelectorAll('text')].filter(text => text.textContent)
                    .map(text => ({text: text.textContent, at: text.getBoundingClientRect()}));
                  const edge = ring.getBoundingClientRect();
                  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
                  return all.filter(one => one.at.left < edge.left || one.at.right > edge.right || one.at.bottom > edge.bottom
                    || all.some(other => other !== one && meet(one.at, other.at))).map(one => one.text);
                });
                """);
    }

    /** By WCAG's formula, and its level AA. */
    private static List<String> textsWithTooLittleContrast() {
        return strings("""
                const luminance = colour => colour.match(/[\\d.]+/g).slice(0, 3).map(channel => channel / 255)
                  .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
                  .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
                const behind = each => each.matches('.box') ? getComputedStyle(each.querySelector('rect')).fill
                  : getComputedStyle(each).backgroundColor.startsWith('rgba') ? behind(each.parentElement)
                  : getComputedStyle(each).backgroundColor;
                return [...document.querySelectorAll('body :not(script, noscript, title)')]
                  .filter(each => [...each.childNodes].some(child => child instanceof Text && child.data.trim()))
                  .filter(each => {
                    const ratio = luminance(getComputedStyle(each)[each.matches('text') ? 'fill' : 'color']) / luminance(behind(each));
                    return Math.max(ratio, 1 / ratio) < 4.5;
                  }).map(each => each.textContent);
                """);
    }

    @Test
    void treeFoldsSearchesAndLinksWaiterToHolder() {
        open(stored("fermata-v1.json"));
        assertThat(find("#findings").getText())
                .startsWith("DEADLOCK")
                .contains("Files.readString blocked Main for 12 ms (3 times)");
        assertThat(rows()).containsExactly("shop#1", "checkout#2", "größe#3", "render#4", "2 × tile-*");
        assertThat(find("#details").getText()).contains("checkout#2", "shop.Checkout.pay(Checkout.java:41)");

        find("#details").findElement(By.linkText("größe#3")).click();
        assertThat(find("#details").getText()).startsWith("größe#3").contains("shop.Cart.resize");
        find("#tree").sendKeys(Keys.ARROW_DOWN, Keys.ARROW_LEFT);
        assertThat(rows()).endsWith("render#4");
        find(".row .toggle").click();
        assertThat(rows()).containsExactly("shop#1");

        find("#search").sendKeys("view.tile");
        assertThat(rows()).containsExactly("shop#1", "render#4", "2 × tile-*", "tile-1#5", "tile-2#6");
    }

    @Test
    void cyclesOfAnySizeAreDrawnWithEachArrowAtItsHolder() throws IOException {
        open(Stream.of(
                        ring(1, 1, "self", 5000),
                        ring(11, 2, "pay", 5000),
                        ring(21, 3, "odd", 5000),
                        ring(101, 50, "diner", 5000),
                        ring(201, 5, "long-name".repeat(40), 5000),
                        ring(1001, 130, "crowd", 5000))
                .flatMap(ring -> ring));
        assertThat(arrowsOf(0)).containsExactly("self#1 waits for Mutex(self-1), held by self#1");
        assertThat(arrowsOf(1))
                .containsExactly(
                        "pay#11 waits for Mutex(pay-11), held by pay#12",
                        "pay#12 waits for Mutex(pay-12), held by pay#11");
        assertThat(arrowsOf(2))
                .containsExactly(
                        "odd#21 waits for Mutex(odd-21), held by odd#22",
                        "odd#22 waits for Mutex(odd-22), held by odd#23",
                        "odd#23 waits for Mutex(odd-23), held by odd#21");
        assertThat(arrowsOf(3))
                .isEqualTo(IntStream.rangeClosed(101, 150)
                        .mapToObj(id -> "diner#%d waits for Mutex(diner-%1$d), held by diner#%d"
                                .formatted(id, id == 150 ? 101 : id + 1))
                        .toList());
        assertThat(arrowsOf(4).get(4))
                .startsWith("long-")
                .contains("…", "#205 waits for")
                .endsWith("#201");
        assertThat(textsThatOverlapOrLeaveTheirDrawing()).isEmpty();

        WebElement box = find(".box[data-id='137']");
        assertThat(box.getAccessibleName())
                .isEqualTo(
                        "diner#137, at shop.Till.move(Till.java:137), waits for Mutex(diner-137), held by: diner#138");
        box.click();
        assertThat(focusedRow()).containsExactly("diner#137");

        assertThat(texts(".others .member")).containsExactly("30 more");
        find(".other-rows .more").click();
        find(".other-rows").findElement(By.linkText("crowd#1130")).click();
        assertThat(focusedRow()).containsExactly("crowd#1130");
    }

    @Test
    void recordedDeadlockIsDrawnThoughNoVirtualTimeHasPassed() throws IOException {
        open(
                Stream.concat(ring(1, 2, "pay", 0), ring(11, 2, "passing", 0)),
                json("{'kind':'DEADLOCK','coroutineId':2,'message':'They wait'}"));
        assertThat(texts(".box .member")).containsExactly("pay#1", "pay#2");
        assertThat(texts(".row:has(.badge) .name")).containsExactly("pay#1", "pay#2");
    }

    @Test
    void starvedPoolIsDrawnAndAllTextHasContrastInBothThemes() {
        open(stored("fermata-v1-threads.json"));
        assertThat(arrowsOf(1))
                .containsExactly(
                        "reports-1#30 waits for a task that is queued on reports reports",
                        "reports waits for its worker, with 1 queued reports-1#30");
        assertThat(texts(".box .kind")).containsExactly("coroutine", "virtual thread", "thread", "pool");

        String before = find("body").getCssValue("background-color");
        assertThat(textsWithTooLittleContrast()).isEmpty();
        find("#theme").sendKeys(Keys.ENTER);
        assertThat(find("body").getCssValue("background-color")).isNotEqualTo(before);
        assertThat(textsWithTooLittleContrast()).isEmpty();
    }

    @Test
    void findingLeadsToItsRowThroughAFilterAndAGroupOrSaysThatItHasEnded() throws IOException {
        open(
                Stream.concat(
                        Stream.of(json("{'id':1,'name':'shop'}")),
                        IntStream.range(2, 200)
                                .mapToObj(id -> json("{'id':%d,'parentId':1,'name':'tile-%1$d'}".formatted(id)))),
                json("{'kind':'LEAK','coroutineId':500,'path':['shop#1','gone#500'],'message':'It leaked'}"),
                json("{'kind':'BUSY_COROUTINE','coroutineId':150,'coroutineName':'tile-150','message':'It ran on'}"));
        assertThat(texts(".path")).containsExactly("in shop#1 > gone#500, which has ended", "in tile-150#150");
        assertThat(texts(".path a")).containsExactly("shop#1", "tile-150#150");
        assertThat(textsWithTooLittleContrast()).isEmpty();

        find("#collapse").click();
        assertThat(texts(".row .badge")).containsExactly("findings inside");
        find("#search").sendKeys("nobody");
        find("#findings").findElement(By.linkText("tile-150#150")).click();
        assertThat(find("#search").getDomProperty("value")).isEmpty();
        assertThat(focusedRow()).containsExactly("tile-150#150");
        assertThat(texts(".row[aria-selected=true] .badge")).containsExactly("BUSY_COROUTINE");

        press(Keys.TAB, Keys.TAB, Keys.ENTER);
        assertThat(browser.switchTo().activeElement().getText()).startsWith("BUSY_COROUTINE It ran on");
    }

    @Test
    void listThatShrinksWhileScrolledDownIsDrawnAtOnce() throws IOException {
        open(IntStream.range(0, 200)
                .mapToObj(id -> json("{'id':%d,'parentId':%d,'name':'n%1$dx'}".formatted(id, id == 0 ? -1 : 0))));
        find("#tree").sendKeys(Keys.END);
        assertThat(rows()).endsWith("n199x#199");
        // In one script, so that no later frame can mend the picture.
        assertThat(strings("""
                        document.getElementById('collapse').click();
                        return [...document.querySelectorAll('.row .name')].map(each => each.textContent);
                        """)).containsExactly("n0x#0");
    }

    @Test
    void keysAloneGoFromTheCycleInAJstackToARowAndItsLibraryFrames() {
        open(stored("jstack-jdk25.txt"));
        assertThat(texts(".box .member")).containsExactly("checkout#21", "restock#22", "prices#23", "taxes#24");
        press(Keys.TAB, Keys.TAB, Keys.TAB, Keys.TAB, Keys.ARROW_RIGHT, Keys.ENTER);
        assertThat(focusedRow()).containsExactly("restock#22");
        assertThat(browser.executeScript(
                        "return getComputedStyle(document.querySelector('.row[aria-selected=true]')).outlineStyle"))
                .isEqualTo("solid");
        press(Keys.ESCAPE, Keys.ARROW_RIGHT, Keys.ENTER);
        assertThat(focusedRow()).containsExactly("checkout#21");

        assertThat(find("#details").getText())
                .contains("in ReentrantLock.lock (6 library frames)", "shop.Stuck.lambda$main$0")
                .doesNotContain("Unsafe.park");
        press(Keys.ENTER, Keys.TAB, Keys.TAB, Keys.TAB, Keys.TAB, Keys.ENTER);
        assertThat(find("#details").getText()).contains("Unsafe.park");

        press(Keys.ESCAPE, Keys.HOME);
        assertThat(focusedRow()).containsExactly("main#3");
        press(Keys.END);
        assertThat(focusedRow()).singleElement().asString().startsWith("Folded: 13 threads");
        press(Keys.ENTER, Keys.ARROW_RIGHT);
        assertThat(focusedRow()).singleElement().asString().startsWith("Reference Handler");
        press(Keys.ARROW_LEFT, Keys.ARROW_LEFT);
        assertThat(texts(".row[aria-selected=true][aria-expanded=false] .fold")).hasSize(1);

        press("/", "nobody", Keys.ESCAPE, "/", "thread.sleep", Keys.ENTER);
        assertThat(focusedRow()).containsExactly("main#3");
        assertThat(find("#details").getText()).contains("java.lang.Thread.sleep");
    }

    @Test
    void optionsOfShowReachThePage() {
        open(stored("fermata-v1.json"), "--state", "CANCELLING", "--all-frames");
        assertThat(texts(".path")).contains("in checkout#2, which has ended, or the filter leaves it out");
        assertThat(find("#details").getText()).contains("java.net.Socket.connect");
        find("#all-frames").click();
        assertThat(find("#details").getText())
                .contains("in Call.execute (2 library frames)")
                .doesNotContain("Socket");
    }

    @Test
    void namesStayText() throws IOException {
        String name = "</script><img src=x onerror=document.title=1><!--";
        open(Stream.of(
                "{\"id\":1,\"name\":\"%1$s\",\"stack\":[\"%1$s\"],\"waitingOn\":{\"kind\":\"JOIN\",\"description\":\"%1$s\",\"coroutineIds\":[1]}}"
                        .formatted(name)));
        assertThat(rows()).containsExactly(name + "#1");
        assertThat(find(".box").getAccessibleName()).startsWith(name + "#1, at " + name);
        assertThat(texts(".finding h2")).singleElement().asString().contains(name);
        assertThat(browser.findElements(By.tagName("img"))).isEmpty();
        assertThat(browser.getTitle()).isEqualTo("Fermata dump");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void hundredThousandCoroutinesPutOnlyAScreenfulInThePage(boolean chain) throws IOException {
        open(IntStream.range(0, 100_000)
                .mapToObj(
                        id -> "{\"id\":%d,\"parentId\":%d,\"name\":\"n%dx\"}".formatted(id, chain ? id - 1 : -1, id)));
        assertThat(rows()).hasSizeBetween(10, 60);
        find("#search").sendKeys("n99999x");
        assertThat(find("#matches").getText()).isEqualTo("1 found");
        browser.executeScript("tree.scrollTop = tree.scrollHeight; tree.onscroll()");
        assertThat(rows()).endsWith("n99999x#99999");
    }
}
