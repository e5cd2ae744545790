package io.sluice.video.files;

import io.sluice.io.BadVideoException;
import io.sluice.io.ByteInput;
import io.sluice.io.FileNames;
import io.sluice.io.Notices;
import io.sluice.video.FrameSource;
import io.sluice.video.ReadOptions;
import io.sluice.video.SteadySource;
import io.sluice.video.ffmpeg.FfmpegSource;
import io.sluice.video.ffmpeg.PipedContainer;
import io.sluice.video.ffmpeg.StoredContainer;
import io.sluice.video.png.NumberedFiles;
import io.sluice.video.png.PngChunks;
import io.sluice.video.png.PngSource;
import io.sluice.video.y4m.RawName;
import io.sluice.video.y4m.RawSource;
import io.sluice.video.y4m.Y4mHeader;
import io.sluice.video.y4m.Y4mSource;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/** Works out what kind of video an input is: by its first bytes where it has a signature. */
final class Sources {
  private static final String PNG_SIGNATURE = "\u0089PNG";

  private Sources() {}

  static FrameSource open(Path path, ReadOptions options, Consumer<String> notices)
      throws IOException {
    if (Files.isDirectory(path)) {
      return new SteadySource(
          new PngSource(NumberedFiles.in(path, notices), options, notices), options);
    }
    var input = new ByteInput(FileChannel.open(path));
    try {
      return Files.isRegularFile(path)
          ? openFile(input, path, options, notices)
          : openPipe(input, path, options, notices);
    } catch (IOException | RuntimeException e) {
      input.close();
      throw e;
    }
  }

  static FrameSource open(ReadableByteChannel pipe, ReadOptions options, Consumer<String> notices)
      throws IOException {
    try {
      return openPipe(new ByteInput(pipe), Path.of(""), options, notices);
    } catch (IOException | RuntimeException e) {
      pipe.close();
      throw e;
    }
  }

  private static FrameSource openFile(
      ByteInput input, Path path, ReadOptions options, Consumer<String> notices)
      throws IOException {
    requireContent(input);
    if (input.startsWith(Y4mHeader.MAGIC)) {
      return y4m(input, Optional.of(path), options, notices);
    }
    if (FileNames.isRaw(path) || (options.size().isPresent() && !Clips.isContainer(path))) {
      return new SteadySource(
          new RawSource(
              input,
              OptionalLong.of(Files.size(path)),
              new RawName(FileNames.of(path)),
              options,
              notices),
          options);
    }
    refuseStream(input);
    boolean png = input.startsWith(PNG_SIGNATURE) && FileNames.extension(path).equals("png");
    input.close();
    noteUnusedSize(options, notices);
    if (png && !PngChunks.of(path).animated()) {
      return new SteadySource(new PngSource(List.of(path), options, notices), options);
    }
    try {
      return FfmpegSource.open(new StoredContainer(path, () -> {}), options, notices, "");
    } catch (BadVideoException e) {
      throw FileNames.extension(path).equals("y4m")
          ? new BadVideoException("it is not a Y4M video: it does not start with YUV4MPEG2", e)
          : e;
    }
  }

  private static FrameSource openPipe(
      ByteInput input, Path name, ReadOptions options, Consumer<String> notices)
      throws IOException {
    requireContent(input);
    if (input.startsWith(Y4mHeader.MAGIC)) {
      return y4m(input, Optional.empty(), options, notices);
    }
    if (options.size().isPresent() || FileNames.isRaw(name)) {
      return new SteadySource(
          new RawSource(
              input, OptionalLong.empty(), new RawName(FileNames.of(name)), options, notices),
          options);
    }
    refuseStream(input);
    var container = PipedContainer.of(input);
    var advice = container instanceof PipedContainer ? "; raw YUV needs --size WxH" : "";
    return FfmpegSource.open(container, options, notices, advice);
  }

  private static FrameSource y4m(
      ByteInput input, Optional<Path> file, ReadOptions options, Consumer<String> notices)
      throws IOException {
    var source = new Y4mSource(input, file);
    source.explain(options, notices);
    noteUnusedSize(options, notices);
    return new SteadySource(source, options);
  }

  private static void refuseStream(ByteInput input) throws IOException {
    if (input.startsWith("SLC")) {
      throw new BadVideoException(Notices.SLUICE_STREAM);
    }
  }

  private static void noteUnusedSize(ReadOptions options, Consumer<String> notices) {
    if (options.size().isPresent() || options.pixelFormat().isPresent()) {
      notices.accept(
          "--size and --pix-fmt are ignored: they describe raw YUV, and --resize scales");
    }
  }

  private static void requireContent(ByteInput input) throws IOException {
    if (input.atEnd()) {
      throw new BadVideoException("it is empty: there are no frames");
    }
  }
}
