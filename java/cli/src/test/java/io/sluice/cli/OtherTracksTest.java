package io.sluice.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.sluice.StreamInfo;
import io.sluice.io.Ffmpeg;
import io.sluice.video.VideoReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What goes in comes back: sound, subtitles, chapters, titles and the frames' times. */
@Tag("ffmpeg")
class OtherTracksTest {
  private static final String VIDEO = "-f lavfi -i testsrc2=96x64:r=25:d=3 ";
  private static final String SOUND = "-f lavfi -i sine=d=3 ";

  private Cli cli;
  private Media media;

  @BeforeEach
  void start(@TempDir Path folder) {
    cli = new Cli(folder);
    media = new Media(cli);
  }

  @ParameterizedTest
  @CsvSource({"mkv, srt, false", "mkv, srt, true", "mp4, mov_text, false"})
  void everyTrackChapterAndTitleComesBack(String kind, String subtitles, boolean piped)
      throws IOException {
    Files.writeString(cli.path("s.srt"), "1\n00:00:01,000 --> 00:00:02,500\nhello\n");
    Files.writeString(
        cli.path("m.txt"),
        ";FFMETADATA1\ntitle=<A> talk\nlocation=+48+2/\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=1200\ntitle=one\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=1200\nEND=3000\ntitle=two\n");
    String in = "in." + kind;
    String out = "out." + kind;
    media.ffmpeg(
        VIDEO
            + SOUND
            + "-itsoffset 1.5 "
            + SOUND
            + "-i @s.srt -i @m.txt -map 0 -map 1 -map 2 -map 3 -map_metadata 4 -c:a:0 aac -c:a:1 ac3 -c:s "
            + subtitles
            + " -metadata:s:a:1 language=fra @"
            + in);

    cli.pipe(cli.bytes(in), "encode " + (piped ? "-" : "@" + in) + " -o @s.bin --bitrate 60k")
        .succeeds();
    cli.run("decode @s.bin -o @" + out).succeeds();

    for (String track : List.of("a:0", "a:1")) {
      assertThat(media.digest(track, out)).isEqualTo(media.digest(track, in));
      assertThat(lead(track, out)).isCloseTo(lead(track, in), within(0.002));
    }
    assertThat(media.ffmpeg("-i @" + out + " -map 0:s -f srt -"))
        .isEqualTo(media.ffmpeg("-i @" + in + " -map 0:s -f srt -"))
        .contains("hello");
    assertThat(media.probe("a:1", "stream_tags=language:chapter_tags=title:format_tags=title", out))
        .containsExactly("fra", "one", "two", "<A> talk");
    assertThat(new String(cli.bytes("s.bin"), StandardCharsets.ISO_8859_1)).doesNotContain("+48");
    assertThat(cli.run("decode @s.bin -o @out.y4m -q").succeeds().err)
        .contains("cannot hold the sound and subtitles and chapters");
    assertThat(cli.run("info @s.bin --json").succeeds().text())
        .contains("\"A_AC3\"", "\"frames\": 75");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theAacOfJoinedBroadcastsStaysInStep(boolean piped) throws IOException {
    media.ffmpeg(VIDEO + SOUND + "-c:v libx264 -c:a aac @a.ts");
    Files.write(cli.path("in.ts"), cli.bytes("a.ts"));
    Files.write(cli.path("in.ts"), cli.bytes("a.ts"), StandardOpenOption.APPEND);

    cli.pipe(cli.bytes("in.ts"), "encode " + (piped ? "-" : "@in.ts") + " -o @s.mkv --bitrate 60k")
        .succeeds();

    double[] sound = media.times("a", "s.mkv");
    assertThat(sound).hasSize(2 * media.times("a", "a.ts").length);
    assertThat(sound[sound.length - 1] - sound[sound.length / 2 - 1]).isCloseTo(3, within(0.002));
    assertThat(media.ffmpeg(" -i @s.mkv -vn -f md5 -")).contains("MD5");
  }

  @Test
  void videoThatStartsLateStaysLateAndVideoAloneStaysBare() throws IOException {
    media.ffmpeg(
        "-itsoffset 0.8 "
            + VIDEO
            + SOUND
            + String.join(" ", Ffmpeg.keepingTimes(Ffmpeg.version()))
            + " -c:a flac @in.mkv");

    cli.run("encode @in.mkv -o @s --bitrate 60k").succeeds();
    cli.run("decode @s -o @out.mkv").succeeds();
    cli.run("encode @in.mkv -o @bare --bitrate 60k --no-audio").succeeds();

    assertThat(lead("a", "out.mkv")).isCloseTo(0.8, within(0.002));
    assertThat(cli.bytes("bare")).startsWith('S', 'L', 'C');
    assertThat(cli.run("decode @s -o @out.webm").succeeds().err)
        .contains("A_FLAC, so that track is converted");
  }

  @Test
  void soundThatMatroskaCannotHoldIsMadeFlac() throws IOException {
    media.ffmpeg(VIDEO + SOUND + "-c:v mpeg2video -c:a pcm_dvd -ar 48000 @in.vob");

    assertThat(cli.run("encode @in.vob -o @s.mkv --bitrate 60k").succeeds().err)
        .contains("converted to flac");
    assertThat(media.ffmpeg("-i @s.mkv -vn -f md5 -"))
        .isEqualTo(media.ffmpeg("-i @in.vob -vn -f md5 -"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"out.mp4", "out.mkv"})
  void eachFrameKeepsItsTimeAndTheRateIsMetInSeconds(String out) throws IOException {
    media.ffmpeg(
        VIDEO
            + "-vf settb=1/1000,setpts=N*N*1.7+N*9 "
            + String.join(" ", Ffmpeg.keepingTimes(Ffmpeg.version()))
            + " @in.mkv");

    cli.run("encode @in.mkv -o @s --bitrate 30k").succeeds();
    cli.run("decode @s -o @" + out).succeeds();

    double[] times = media.times("v", "in.mkv");
    assertThat(media.times("v", out)).containsExactly(times, within(0.0011));
    assertThat(StreamInfo.read(cli.path("s")).bitrate()).isCloseTo(30_000, within(1200.0));
    assertThat(cli.run("decode @s -o @out.y4m").succeeds().err).contains("one frame rate");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mkv", "mov", "nut"})
  void ffmpegCanCutAndRemuxIt(String kind) throws IOException {
    media.ffmpeg(VIDEO + SOUND + "-c:a ac3 @in.mkv");
    cli.run("encode @in.mkv -o @s.mkv --bitrate 60k --gop 1s").succeeds();

    media.ffmpeg("-ss 1.01 -i @s.mkv -c copy @cut." + kind);

    assertThat(cli.run("decode @cut." + kind + " -o -").succeeds().out)
        .isEqualTo(cli.run("decode @s.mkv --start 1 -o -").out);
    cli.run("encode @cut." + kind + " -o @again --bitrate 60k").fails(1, "decode it first");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPartHasItsOwnFramesAndSoundAtTheSizeAskedFor(boolean piped) throws IOException {
    media.ffmpeg(VIDEO + SOUND + "-g 20 -c:a flac -frame_size 441 @in.mkv");
    media.ffmpeg("-i @in.mkv -ss 1.2 -t 1 -s 48x32 @expected.y4m");

    cli.pipe(
            cli.bytes("in.mkv"),
            "encode "
                + (piped ? "-" : "@in.mkv")
                + " -o @s --lambda 512 --start 1.2 --duration 1 --resize 32p")
        .succeeds();
    cli.run("encode @expected.y4m -o @expected --lambda 512").succeeds();

    cli.run("decode @s -o @s.yuv").succeeds();
    cli.run("decode @expected -o @expected.yuv").succeeds();
    assertThat(cli.path("s.yuv")).hasSameBinaryContentAs(cli.path("expected.yuv"));
    double[] sound = media.times("a", "s");
    assertThat(sound[0]).isBetween(-0.11, 0.0);
    assertThat(sound[sound.length - 1]).isBetween(0.98, 1.0);
  }

  @ParameterizedTest
  @ValueSource(ints = {40_000, 90_000})
  void aTargetSizeCountsTheSoundAndIsNeverPassed(int bytes) throws IOException {
    media.ffmpeg(VIDEO + SOUND + "@in.mp4");

    cli.run("encode @in.mp4 -o @s.mkv --target-size " + bytes / 1000 + "kB").succeeds();

    assertThat(cli.bytes("s.mkv").length).isBetween(bytes * 95 / 100, bytes);
    cli.run("encode @in.mp4 -o @t.mkv --target-size 20kB").fails(1, "no room", "--no-audio");
  }

  @Test
  void hdrMetadataComesBack() throws IOException {
    media.ffmpeg(
        VIDEO
            + "-frames:v 3 -c:v libx265 -pix_fmt yuv420p10le -x265-params log-level=none:transfer=16:max-cll=900,300:master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50) @in.mp4");

    cli.run("encode @in.mp4 -o @s --lambda 512").succeeds();
    cli.run("decode @s -o @out.mp4").succeeds();

    try (var in = VideoReader.open(cli.path("in.mp4"));
        var out = VideoReader.open(cli.path("out.mp4"))) {
      assertThat(in.tags().mastering().orElseThrow().maxLuminance()).isEqualTo(10_000_000);
      assertThat(out.tags()).isEqualTo(in.tags());
    }
  }

  @Test
  void anMp4StartsWithItsIndexAPosterIsOnePictureAndAPlaylistIsRefused() throws IOException {
    cli.clip("in.y4m", 96, 64, 5);
    cli.run("encode @in.y4m -o @s --lambda 512").succeeds();

    cli.run("decode @s -o @out.mp4").succeeds();
    cli.run("decode @s -o @poster.jpg").succeeds();
    cli.run("decode @s -o @out.m3u8").fails(1, "playlist");

    assertThat(new String(cli.bytes("out.mp4"), StandardCharsets.ISO_8859_1))
        .containsSubsequence("moov", "mdat");
    assertThat(media.probe("v", "stream=codec_name,width", "poster.jpg"))
        .containsExactly("mjpeg,96");
    assertThat(cli.names()).containsExactly("in.y4m", "out.mp4", "poster.jpg", "s");
  }

  /** Returns by how much a track starts before the video. */
  private double lead(String track, String name) throws IOException {
    return media.times("v", name)[0] - media.times(track, name)[0];
  }
}
