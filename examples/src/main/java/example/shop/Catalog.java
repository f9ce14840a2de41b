package example.shop;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The shop's prices, kept in a file that the back office may change at any time. */
final class Catalog {
    private final Path priceList;

    Catalog(Path priceList) {
        this.priceList = priceList;
    }

    /** The first planted fault: it reads the file on whichever dispatcher calls it. */
    int priceOf(String item) throws IOException {
        return Files.readString(priceList)
                .lines()
                .filter(line -> line.startsWith(item + "="))
                .mapToInt(line -> Integer.parseInt(line.substring(item.length() + 1)))
                .findFirst()
                .orElseThrow();
    }
}
