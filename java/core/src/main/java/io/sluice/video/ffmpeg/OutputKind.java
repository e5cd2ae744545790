package io.sluice.video.ffmpeg;

import io.sluice.io.FileNames;
import io.sluice.matroska.Track;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** What each container that ffmpeg writes can hold. Codecs have Matroska's names. */
enum OutputKind {
  MP4("mp4|m4v", "A_(AAC.*|MPEG/L[23]|E?AC3|ALAC|DTS|OPUS|FLAC)", "S_VOBSUB", "mov_text"),
  QUICKTIME("mov", "A_(AAC.*|MPEG/L[23]|E?AC3|ALAC|DTS|PCM/.*)", "", "mov_text"),
  MATROSKA("mkv", ".*", ".*", ""),
  WEBM("webm", "A_(OPUS|VORBIS)", "D_WEBVTT/.*", "webvtt"),
  BROADCAST("ts|mts|m2ts", "A_(AAC.*|MPEG/L[23]|E?AC3|DTS)", "S_DVBSUB", ""),
  PROGRAM("vob|mpg|mpeg", "A_(MPEG/L2|AC3)", "", ""),
  AVI("avi", "A_(MPEG/L[23]|AC3|PCM/INT/LIT)", "", ""),
  FLASH("flv", "A_AAC.*", "", ""),
  OGG("ogv|ogg", "A_(OPUS|VORBIS|FLAC)", "", ""),
  NUT("nut", "A_(AAC.*|MPEG/L[23]|E?AC3|OPUS|VORBIS|FLAC|PCM/.*)", "", ""),
  WINDOWS_MEDIA("wmv|asf", "A_MS/ACM", "", ""),
  /** One picture. */
  STILL("jpg|jpeg|bmp|tif|tiff|ppm|pgm|tga", "", "", ""),
  /** A list and the files that it names. */
  PLAYLIST("m3u8?|mpd|f4m|isml?|ffconcat", "", "", ""),
  /** It is given video alone. */
  OTHER(".*", "", "", "");

  private final String extensions;
  private final String sound;
  private final String subtitles;
  private final String textEncoder;

  OutputKind(String extensions, String sound, String subtitles, String textEncoder) {
    this.extensions = extensions;
    this.sound = sound;
    this.subtitles = subtitles;
    this.textEncoder = textEncoder;
  }

  static OutputKind of(Path path) {
    return Stream.of(values())
        .filter(kind -> FileNames.extension(path).matches(kind.extensions))
        .findFirst()
        .orElse(OTHER);
  }

  /** Tells whether its default codec is H.264 or VP9, and it keeps times, chapters and titles. */
  boolean isModern() {
    return ordinal() <= WEBM.ordinal();
  }

  /** Tells whether it records colour and field order. */
  boolean keepsTags() {
    return ordinal() <= PROGRAM.ordinal();
  }

  /** Returns ffmpeg's codec for a track: {@code copy}, an encoder, or empty for its default. */
  Optional<String> codecFor(Track track) {
    if (track.codec().matches(track.type() == Track.AUDIO ? sound : subtitles)) {
      return Optional.of("copy");
    }
    boolean text = track.codec().matches("S_TEXT/.*|D_WEBVTT/.*|S_ASS|S_SSA");
    return track.type() == Track.AUDIO
        ? Optional.of("").filter(_ -> !sound.isEmpty())
        : Optional.of(textEncoder).filter(encoder -> text && !encoder.isEmpty());
  }
}
