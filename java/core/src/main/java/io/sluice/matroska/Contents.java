package io.sluice.matroska;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * All that a file says of itself, apart from its video's format.
 *
 * @param tracks of sound and subtitles
 * @param chapters in order
 * @param tags of the whole file, by names in upper case, {@code TITLE} among them
 * @param videoLabels the video track's name and language, as far as it has them
 * @param attachments such as the subtitles' fonts
 */
public record Contents(
    List<Track> tracks,
    List<Chapter> chapters,
    Map<String, String> tags,
    List<Element> videoLabels,
    List<Element> attachments) {
  /** Nothing but video. */
  public static final Contents NONE =
      new Contents(List.of(), List.of(), Map.of(), List.of(), List.of());

  static final String TITLE = "TITLE";

  /**
   * A named stretch of time.
   *
   * @param startMicros when it begins
   * @param endMicros when it ends
   * @param title which may be empty
   */
  public record Chapter(long startMicros, long endMicros, String title) {}

  /** Keeps copies. */
  public Contents {
    tracks = List.copyOf(tracks);
    chapters = List.copyOf(chapters);
    tags = Collections.unmodifiableMap(new TreeMap<>(tags));
    videoLabels = List.copyOf(videoLabels);
    attachments = List.copyOf(attachments);
  }

  /** Tells whether it holds no track, no chapter and no title, and so needs no container. */
  public boolean isEmpty() {
    return tracks.isEmpty()
        && chapters.isEmpty()
        && !tags.containsKey(TITLE)
        && videoLabels.stream().noneMatch(label -> label.id() == Id.NAME);
  }

  /** Returns it with other chapters. */
  public Contents withChapters(List<Chapter> others) {
    return new Contents(tracks, others, tags, videoLabels, attachments);
  }

  /** Returns it for the stretch that begins at a time and lasts so long. */
  public Contents excerpt(long startMicros, long micros) {
    return withChapters(
        chapters.stream()
            .filter(
                chapter ->
                    chapter.endMicros > startMicros && chapter.startMicros - startMicros < micros)
            .map(
                chapter ->
                    new Chapter(
                        Math.max(chapter.startMicros - startMicros, 0),
                        Math.min(chapter.endMicros - startMicros, micros),
                        chapter.title))
            .toList());
  }

  /** Returns what it holds in words, such as {@code sound and chapters}. */
  public String describe() {
    var parts = new ArrayList<String>();
    tracks.stream()
        .map(track -> track.type() == Track.AUDIO ? "sound" : "subtitles")
        .distinct()
        .forEach(parts::add);
    if (!chapters.isEmpty()) {
      parts.add("chapters");
    }
    return parts.isEmpty() ? "titles" : String.join(" and ", parts);
  }

  /** Takes a file's top-level elements, and the track that is its video. */
  static Contents of(Map<Integer, Element> top, List<Track> others, Optional<Track> video) {
    var chapters = new ArrayList<Chapter>();
    List<Element> atoms =
        childrenOf(top, Id.CHAPTERS).stream()
            .findFirst()
            .map(edition -> edition.children(Id.CHAPTER_ATOM))
            .orElse(List.of());
    for (int i = 0; i < atoms.size(); i++) {
      long start = atoms.get(i).number(Id.CHAPTER_TIME_START, 0);
      long next = atoms.get(Math.min(i + 1, atoms.size() - 1)).number(Id.CHAPTER_TIME_START, 0);
      chapters.add(
          new Chapter(
              start / 1000,
              atoms.get(i).number(Id.CHAPTER_TIME_END, Math.max(next, start + 1000)) / 1000,
              atoms
                  .get(i)
                  .child(Id.CHAPTER_DISPLAY)
                  .map(shown -> shown.text(Id.CHAP_STRING))
                  .orElse("")));
    }
    var tags = new HashMap<String, String>();
    for (Element tag : childrenOf(top, Id.TAGS)) {
      if (tag.child(Id.TARGETS).flatMap(targets -> targets.child(Id.TAG_TRACK_UID)).isEmpty()) {
        tag.children(Id.SIMPLE_TAG)
            .forEach(simple -> tags.put(simple.text(Id.TAG_NAME), simple.text(Id.TAG_STRING)));
      }
    }
    Optional.ofNullable(top.get(Id.INFO))
        .map(info -> info.text(Id.TITLE))
        .filter(title -> !title.isEmpty())
        .ifPresent(title -> tags.put(TITLE, title));
    List<Element> labels =
        video.stream()
            .flatMap(
                track ->
                    Stream.of(Id.NAME, Id.LANGUAGE).flatMap(id -> track.entry().child(id).stream()))
            .toList();
    return new Contents(others, chapters, tags, labels, childrenOf(top, Id.ATTACHMENTS));
  }

  /** Returns the top-level elements that follow the tracks. */
  List<Element> elements() {
    var elements = new ArrayList<Element>();
    var atoms = new ArrayList<Element>();
    for (Chapter chapter : chapters) {
      atoms.add(
          Element.of(
              Id.CHAPTER_ATOM,
              Element.of(Id.CHAPTER_UID, atoms.size() + 1L),
              Element.of(Id.CHAPTER_TIME_START, 1000 * chapter.startMicros),
              Element.of(Id.CHAPTER_TIME_END, 1000 * chapter.endMicros),
              Element.of(
                  Id.CHAPTER_DISPLAY,
                  Element.of(Id.CHAP_STRING, chapter.title),
                  Element.of(Id.CHAP_LANGUAGE, "und"))));
    }
    if (!atoms.isEmpty()) {
      elements.add(Element.of(Id.CHAPTERS, Element.of(Id.EDITION_ENTRY, atoms)));
    }
    if (!attachments.isEmpty()) {
      elements.add(Element.of(Id.ATTACHMENTS, attachments));
    }
    var tag = new ArrayList<>(List.of(Element.of(Id.TARGETS, List.of())));
    tags.entrySet().stream()
        .filter(entry -> !entry.getKey().equals(TITLE))
        .forEach(
            entry ->
                tag.add(
                    Element.of(
                        Id.SIMPLE_TAG,
                        Element.of(Id.TAG_NAME, entry.getKey()),
                        Element.of(Id.TAG_STRING, entry.getValue()))));
    if (tag.size() > 1) {
      elements.add(Element.of(Id.TAGS, Element.of(Id.TAG, tag)));
    }
    return elements;
  }

  private static List<Element> childrenOf(Map<Integer, Element> top, int id) {
    return Optional.ofNullable(top.get(id)).map(Element::children).orElse(List.of());
  }
}
