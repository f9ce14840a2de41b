package behaviour;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

class BuiltPackagesIT extends OutsideProjects {
    private static Maven maven;

    @BeforeAll
    static void install(@TempDir Path repository) throws IOException {
        maven = new Maven(repository);
        maven.takeBuiltPackages();
    }

    @Override
    Maven maven() {
        return maven;
    }
}
