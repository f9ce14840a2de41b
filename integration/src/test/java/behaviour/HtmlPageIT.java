package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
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
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** The page in headless Chromium. */
@Tag("anyJdk")
@Tag("thorough")
class HtmlPageIT {
    private static ChromeDriver browser;

    @TempDir
    Path folder;

    private static Optional<Path> onPath(String... names) {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator))
                .flatMap(place -> Stream.of(names).map(name -> Path.of(place, name)))
                .filter(Files::isExecutable)
                .findFirst();
    }

    @BeforeAll
    static void startBrowser() {
        Optional<Path> chromium = onPath("chromium", "chromium-browser", "google-chrome");
        Optional<Path> driver = onPath("chromedriver");
        if (chromium.isEmpty() || driver.isEmpty()) {
            System.out.println("SKIPPED: the tests of the HTML page need chromium and chromedriver on the PATH.");
            return;
        }
        ChromeOptions options = new ChromeOptions()
                .setBinary(chromium.get().toFile())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--disable-dev-shm-usage",
                        "--window-size=1300,900");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        browser = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(driver.get().toFile())
                        .build(),
                options);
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

    private void open(Path dump) {
        Path page = folder.resolve("page.html");
        Jvm.fermata("show", dump, "--html", page).succeeded();
        browser.get(page.toUri().toString());
    }

    private void open(Stream<String> coroutines) throws IOException {
        open(Files.writeString(
                folder.resolve("dump.json"),
                coroutines.collect(
                        Collectors.joining(",", "{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[", "]}"))));
    }

    private static WebElement find(String selector) {
        return browser.findElement(By.cssSelector(selector));
    }

    /** In one step, since the page replaces its rows whenever it scrolls. */
    private static List<String> rows() {
        Object names = browser.executeScript(
                "return [...document.querySelectorAll('.row .name')].map(name => name.textContent)");
        return ((List<?>) names).stream().map(String::valueOf).toList();
    }

    @Test
    void treeFoldsSearchesAndLinksWaiterToHolder() {
        open(Jvm.ROOT.resolve("probes/src/test/resources/dumps/fermata-v1.json"));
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
        String before = find("body").getCssValue("background-color");
        find("#theme").click();
        assertThat(find("body").getCssValue("background-color")).isNotEqualTo(before);
    }

    @Test
    void namesStayText() throws IOException {
        String name = "</script><img src=x onerror=document.title=1><!--";
        open(Stream.of(
                "{\"id\":1,\"name\":\"%1$s\",\"stack\":[\"%1$s\"],\"waitingOn\":{\"kind\":\"JOIN\",\"description\":\"%1$s\",\"coroutineIds\":[1]}}"
                        .formatted(name)));
        assertThat(rows()).containsExactly(name + "#1");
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
