package io.sluice.video;

import static io.sluice.video.Samples.SMALL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sluice.video.y4m.RawName;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RawTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "BasketballPass_416x240_50.yuv,                 416,  240, 50,         8-bit 4:2:0",
    "Beauty_1920x1080_120fps_420_8bit_YUV.yuv,      1920, 1080, 120,       8-bit 4:2:0",
    "MarketPlace_1920x1080_60fps_10bit_420.yuv,     1920, 1080, 60,        10-bit 4:2:0",
    "NebutaFestival_2560x1600_60_10bit_crop.yuv,    2560, 1600, 60,        10-bit 4:2:0",
    "Kimono1_1920X1080_24.YUV,                      1920, 1080, 24,        8-bit 4:2:0",
    "videoSRC01_1280x720_29.97.yuv,                 1280, 720, 30000/1001, 8-bit 4:2:0",
    "Boat_1920x1080_5994_8b_422.yuv,                1920, 1080, 60000/1001, 8-bit 4:2:2",
    "crowd_1280x720p50_yuv444p10le.yuv,             1280, 720, 50,         10-bit 4:4:4",
    "ducks_1080p50.yuv,                             1920, 1080, 50,        8-bit 4:2:0",
    "foreman_cif.yuv,                               352,  288, ,           8-bit 4:2:0",
    "room_444_64x48_420.yuv,                        64,   48, ,            8-bit 4:2:0",
    "depth_64x48_10bit_400.yuv,                     64,   48, ,            10-bit monochrome",
    "clip_64x48_10-bit.yuv,                         64,   48, ,            10-bit 4:2:0"
  })
  void aNameGivesSizeRateAndLayout(String file, int width, int height, String rate, String layout)
      throws IOException {
    var name = new RawName(file);
    assertThat(name.size()).contains(new ReadOptions.Size(width, height));
    assertThat(name.frameRate().map(Ratio::toString).orElse(null)).isEqualTo(rate);
    assertThat(name.layout().describe()).isEqualTo(layout);
  }

  @Test
  void rawFramesComeBackAndOptionsOverrideTheName() {
    var path = Samples.write(folder.resolve("clip_16x16_50.yuv"), SMALL, 3);
    var options = ReadOptions.DEFAULT.withSize(48, 32).withFrameRate(new Ratio(25, 1));
    var read = Samples.read(VideoReader.open(path, options.withFirstFrame(1)));
    assertThat(read.format()).isEqualTo(SMALL);
    assertThat(read.promised()).isEqualTo(2);
    assertThat(read.frames()).containsExactlyElementsOf(Samples.frames(SMALL, 3).subList(1, 3));
  }

  @ParameterizedTest
  @CsvSource({
    "clip.yuv, give --size WxH",
    "clip_50x32.yuv, 'does not fit 50x32 8-bit 4:2:0, where frame 3 ends after 2,016 of 2,400'",
    "clip_48x32_10bit.yuv, do not fit 10 bits",
    "clip_48x32_nv12.yuv, must be planar",
    "clip_99999x99999.yuv, past the limit"
  })
  void aDescriptionThatCannotBeRightIsRefused(String name, String message) {
    var path = Samples.write(folder.resolve(name), SMALL, 4);
    assertThatThrownBy(() -> Samples.read(path)).hasMessageContainingAll(name, message);
  }

  @ParameterizedTest
  @CsvSource({
    "25, 25", "25.0, 25", "12.5, 25/2", "29.97, 30000/1001", "23.976, 24000/1001",
    "23.98, 24000/1001", "59.94, 60000/1001", "30000/1001, 30000/1001", "60:2, 30", "30, 30"
  })
  void frameRatesAreReadAsTheyAreMeant(String text, String exact) {
    assertThat(Ratio.parseFrameRate(text)).hasToString(exact);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "0", "30/0", "0/0", "-30", "29,97", "fast", "9999999999/1"})
  void whatIsNoFrameRateIsRefused(String text) {
    assertThatThrownBy(() -> Ratio.parseFrameRate(text))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
