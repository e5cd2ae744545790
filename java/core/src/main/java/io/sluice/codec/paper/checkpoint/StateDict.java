package io.sluice.codec.paper.checkpoint;

import io.sluice.codec.paper.checkpoint.Pickled.Group;
import io.sluice.codec.paper.checkpoint.Pickled.Text;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The named tensors in a checkpoint's pickle, before their values are read. */
final class StateDict {
  /** The most bytes in all of a model's tensors, and in all of their storages. */
  static final long MAX_BYTES = 2L << 30;

  // Shared and compressed storages make a file somewhat smaller than its tensors, but not by this.
  private static final int MAX_EXPANSION = 16;

  // Training scripts keep the model under one of these, beside the optimiser and the epoch.
  private static final List<String> WRAPPERS =
      List.of("state_dict", "model_state_dict", "net", "model");

  private final Map<String, View> views = new TreeMap<>();

  StateDict(Pickled root, long fileBytes) {
    Pickled model = unwrap(root, 1);
    entriesOf(model).forEach((name, value) -> View.of(value).ifPresent(v -> views.put(name, v)));
    if (views.isEmpty()) {
      throw new Malformed(
          model instanceof Group group && group.maker().contains(".") && group.entries().isEmpty()
              ? "it holds a call of "
                  + group.maker()
                  + ", and Sluice runs no code from a pickle; save the model's state_dict()"
              : "it holds no named tensors; save the model's state_dict()");
    }
    long bytes =
        Math.max(
            views.values().stream().mapToLong(View::bytes).sum(),
            storages().stream().mapToLong(Storage::bytes).sum());
    Malformed.unless(bytes <= MAX_BYTES, "its tensors are over the limit of 2 GiB");
    Malformed.unless(
        bytes <= MAX_EXPANSION * fileBytes,
        "it is far too short for the tensors that it describes");
  }

  Set<Storage> storages() {
    var storages = new LinkedHashSet<Storage>();
    views.values().forEach(view -> storages.add(view.storage()));
    return storages;
  }

  /** Returns the tensors, given the bytes of each of {@link #storages}. */
  Map<String, Tensor> tensors(Map<Storage, MemorySegment> values, Arena arena) {
    var tensors = new TreeMap<String, Tensor>();
    views.forEach(
        (name, view) -> {
          MemorySegment storage = values.get(view.storage());
          if (storage == null) {
            throw new Malformed("it lacks the values of tensor '" + name + "'");
          }
          tensors.put(name, view.in(storage, arena));
        });
    return tensors;
  }

  private static Pickled unwrap(Pickled value, int nesting) {
    Group.checkNesting(nesting);
    Map<String, Pickled> entries = entriesOf(value);
    for (String key : WRAPPERS) {
      if (entries.get(key) instanceof Group inner && View.of(inner).isEmpty()) {
        return unwrap(inner, nesting + 1);
      }
    }
    return value;
  }

  private static Map<String, Pickled> entriesOf(Pickled value) {
    var entries = new HashMap<String, Pickled>();
    if (value instanceof Group group) {
      for (int i = 0; i < group.entries().size(); i += 2) {
        if (group.entries().get(i) instanceof Text key) {
          entries.put(key.value(), group.entries().get(i + 1));
        }
      }
      // Python 2 wrote an OrderedDict as a call with a list of pairs.
      if (group.maker().equals("collections.OrderedDict")
          && !group.items().isEmpty()
          && group.items().getFirst() instanceof Group pairs) {
        for (Pickled item : pairs.items()) {
          if (item instanceof Group pair
              && pair.items().size() == 2
              && pair.items().getFirst() instanceof Text key) {
            entries.put(key.value(), pair.items().getLast());
          }
        }
      }
    }
    return entries;
  }
}
