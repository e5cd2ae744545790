package io.sluice.video.ffmpeg;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import io.sluice.io.Ffmpeg;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One object of ffprobe's JSON.
 *
 * @param json as it was printed
 */
record Fields(JsonObject json) {
  static final Fields NONE = new Fields(new JsonObject());

  /**
   * Hands over the objects of a run's output as they come, each with its section's name, for as
   * long as the listener returns true. Output that is cut ends quietly: the run's status tells why.
   */
  static void read(Ffmpeg run, BiPredicate<String, Fields> listener) {
    var reader = new JsonReader(new InputStreamReader(run.output(), StandardCharsets.UTF_8));
    try {
      reader.beginObject();
      boolean wanted = true;
      while (wanted && reader.hasNext()) {
        String section = reader.nextName();
        if (reader.peek() != JsonToken.BEGIN_ARRAY) {
          wanted = listener.test(section, of(JsonParser.parseReader(reader)));
          continue;
        }
        reader.beginArray();
        while (wanted && reader.hasNext()) {
          wanted = listener.test(section, of(JsonParser.parseReader(reader)));
        }
        if (wanted) {
          reader.endArray();
        }
      }
    } catch (IOException | JsonParseException _) {
      // See above.
    }
  }

  /** Returns a field, or nothing. */
  String text(String key) {
    return json.get(key) instanceof JsonPrimitive value ? value.getAsString() : "";
  }

  /** Returns a field that is a number or a fraction, or else NaN. */
  double number(String key) {
    String[] terms = text(key).split("[/:]", 2);
    try {
      return terms[0].isEmpty()
          ? Double.NaN
          : Double.parseDouble(terms[0]) / (terms.length > 1 ? Double.parseDouble(terms[1]) : 1);
    } catch (NumberFormatException _) {
      return Double.NaN;
    }
  }

  Fields object(String key) {
    return of(json.get(key));
  }

  /** Returns its tags, by names in upper case. */
  Map<String, String> tags() {
    Fields tags = object("tags");
    var named = new HashMap<String, String>();
    tags.json.keySet().forEach(key -> named.put(key.toUpperCase(Locale.ROOT), tags.text(key)));
    return named;
  }

  /** Returns its side data that has this field. */
  Optional<Fields> sideData(String key) {
    return json.get("side_data_list") instanceof JsonArray list
        ? list.asList().stream().map(Fields::of).filter(data -> data.json.has(key)).findFirst()
        : Optional.empty();
  }

  private static Fields of(@Nullable JsonElement element) {
    return element instanceof JsonObject object ? new Fields(object) : NONE;
  }
}
