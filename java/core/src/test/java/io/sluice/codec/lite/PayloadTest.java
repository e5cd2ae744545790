package io.sluice.codec.lite;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.SluiceException;
import java.lang.foreign.MemorySegment;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PayloadTest {
  @ParameterizedTest
  @CsvSource({"0, 1", "127, 1", "128, 2", "16384, 3"})
  void twoSubstreamsComeApartAgainAndCostOnlyOneLength(int length, int overhead) {
    MemorySegment first = MemorySegment.ofArray(new byte[length]).fill((byte) 7);
    MemorySegment second = MemorySegment.ofArray(new byte[] {1, 2});
    MemorySegment joined = Payload.join(List.of(first, second));
    assertThat(joined.byteSize()).isEqualTo(overhead + length + 2);
    assertThat(Payload.split(joined, 2))
        .extracting(message -> message.toArray(JAVA_BYTE))
        .containsExactly(first.toArray(JAVA_BYTE), second.toArray(JAVA_BYTE));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "80", "0201", "ffffffffff0000"})
  void aLengthThatReachesPastThePayloadIsDamage(String hex) {
    assertThatThrownBy(() -> Payload.split(MemorySegment.ofArray(HexFormat.of().parseHex(hex)), 2))
        .isInstanceOf(SluiceException.class);
  }
}
