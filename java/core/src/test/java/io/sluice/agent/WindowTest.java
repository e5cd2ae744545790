package io.sluice.agent;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WindowTest {
  private static final long UNKNOWN = Long.MAX_VALUE;

  private final Window window = new Window(32);

  @Test
  void aLongGopIsCutIntoEqualWindowsThatAllPayForItsIntraFrame() {
    window.enter(1000, 0, 100, UNKNOWN);
    assertThat(window.framesLeft()).isEqualTo(25);
    window.spend(9000);
    assertThat(window.remainingBits()).isEqualTo(24_000 - 8000 / 4);
  }

  @Test
  void aDebtTooLargeForOneWindowIsRepaidByTheNext() {
    window.enter(1000, 0, 1, UNKNOWN);
    window.spend(1800);
    window.enter(1000, 0, 1, UNKNOWN);
    assertThat(window.remainingBits()).isEqualTo(500);
    window.spend(500);
    window.enter(1000, 0, 1, UNKNOWN);
    assertThat(window.remainingBits()).isEqualTo(700);
  }

  @Test
  void theGopBeforeAShortLastOneSavesForIt() {
    window.enter(1000, 0, 32, 36);
    assertThat(window.remainingBits()).isEqualTo(32_000 - 7000);
  }
}
