package benchmarks;

import static org.assertj.core.api.Assertions.assertThat;

import benchmarks.floors.BareThreads;
import example.shop.Storefront;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A ratio means nothing unless both sides do all of the work. */
class SameWorkTest {
    @Test
    void inTests() {
        InTests work = new InTests();
        assertThat(List.of(work.launches(), work.launchesInKotlinx())).containsOnly(InTests.LAUNCHES);
        assertThat(List.of(work.switches(), work.switchesInKotlinx())).containsOnly(InTests.SWITCHES);
        assertThat(List.of(work.smallTests(), work.smallTestsInKotlinx())).containsOnly(InTests.TESTS);
    }

    @Test
    void switches() throws InterruptedException {
        Switches work = new Switches();
        assertThat(List.of(work.inRunBlocking(), work.inKotlinx(), work.byParking()))
                .containsOnly(Switches.COUNT);
    }

    @Test
    void pingPong() throws Exception {
        PingPong work = new PingPong();
        assertThat(List.of(work.onDefault(), work.inJox(), work.onVirtualThreads()))
                .containsOnly(PingPong.ROUNDS);
    }

    @Test
    void fanOut() throws Exception {
        FanOut work = new FanOut();
        assertThat(List.of(work.onDefault(), work.inJox(), work.onVirtualThreads()))
                .containsOnly(FanOut.TASKS);
    }

    @Test
    void floors() {
        BareThreads bare = new BareThreads();
        assertThat(List.of(bare.launches(), bare.switches(), bare.smallTests()))
                .containsExactly(InTests.LAUNCHES, InTests.SWITCHES, InTests.TESTS);
        assertThat(List.of(bare.inRunBlocking(), bare.pingPong(), bare.fanOut()))
                .containsExactly(Switches.COUNT, PingPong.ROUNDS, FanOut.TASKS);
    }

    @Test
    void programsUnderAgents() throws IOException {
        Storefront shop = new Storefront();
        try {
            assertThat(List.of(shop.repaired(), shop.withPlantedFault(), shop.withBareTraces()))
                    .containsOnly(Storefront.CUSTOMERS);
        } finally {
            shop.close();
        }
        assertThat(new KotlinProgram().requests()).isEqualTo(KotlinProgram.REQUESTS);
    }
}
