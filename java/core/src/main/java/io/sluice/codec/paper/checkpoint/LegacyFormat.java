package io.sluice.codec.paper.checkpoint;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.sluice.codec.paper.checkpoint.Pickled.Group;
import io.sluice.codec.paper.checkpoint.Pickled.Text;
import io.sluice.tensor.Tensor;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.Map;

/**
 * What PyTorch wrote before 1.6. Five pickles follow each other: a magic number, a version, the
 * machine, the object and its storages' keys. Then come the storages, each after its count.
 */
final class LegacyFormat {
  private static final String CUT = "it is cut short inside its tensors";

  private LegacyFormat() {}

  static Map<String, Tensor> read(MemorySegment file, Arena arena) {
    var pickles = new PickleReader(file);
    for (int i = 0; i < 3; i++) {
      pickles.next();
    }
    var model = new StateDict(pickles.next(), file.byteSize());
    // The optimiser's storages count too, since only its type tells how long a storage is.
    var storages = new HashMap<String, Storage>();
    pickles.storages().forEach(storage -> storages.put(storage.key(), storage));
    if (!(pickles.next() instanceof Group keys)) {
      throw new Malformed("it is damaged: it has no list of storages");
    }

    var values = new HashMap<Storage, MemorySegment>();
    long at = pickles.position();
    for (Pickled key : keys.items()) {
      Storage storage = key instanceof Text text ? storages.get(text.value()) : null;
      if (storage == null) {
        throw new Malformed("it is damaged: it lists a storage that no tensor uses");
      }
      Malformed.unless(Long.BYTES + storage.bytes() <= file.byteSize() - at, CUT);
      Malformed.unless(
          file.get(JAVA_LONG_UNALIGNED, at) == storage.count(),
          "it is damaged: a storage is not as long as its tensors say");
      values.put(storage, file.asSlice(at + Long.BYTES, storage.bytes()));
      at += Long.BYTES + storage.bytes();
    }
    return model.tensors(values, arena);
  }
}
