package io.sluice.tensor;

import io.sluice.bindings.sluice_h;
import io.sluice.error.Failure;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.net.URL;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The native library: loads it, turns its statuses into exceptions, and owns its handles. */
public final class Shim {
  private Shim() {}

  // A failure is kept, so that every caller gets its message and not a NoClassDefFoundError.
  private static final class Plain {
    static final @Nullable String FAILURE =
        attempt(() -> ShimLoader.load(Settings.ofThisProcess()));
  }

  private static final class WithTorch {
    static final @Nullable String FAILURE =
        attempt(
            () -> {
              ShimLoader.loadTorch(Settings.ofThisProcess());
              check(sluice_h.sluice_initialize());
            });
  }

  /**
   * Loads the part of the shim that {@code lite} and the controllers use, unless that is done. Call
   * it before touching the bindings.
   *
   * @throws io.sluice.SluiceException if it is missing, or of another version
   */
  public static void load() {
    rethrow(Plain.FAILURE);
  }

  /**
   * Loads LibTorch and the whole shim, unless that is done.
   *
   * @throws io.sluice.SluiceException if either is missing, or of another version
   */
  public static void loadTorch() {
    load();
    rethrow(WithTorch.FAILURE);
  }

  /** Returns whether LibTorch is in this process. */
  public static boolean hasLoadedTorch() {
    return SymbolLookup.loaderLookup().find("sluice_initialize").isPresent();
  }

  private static @Nullable String attempt(Runnable loading) {
    try {
      loading.run();
      return null;
    } catch (Failure e) {
      return String.valueOf(e.getMessage());
    }
  }

  private static void rethrow(@Nullable String failure) {
    if (failure != null) {
      throw Failure.of(failure);
    }
  }

  /**
   * Checks the status of a native call that this thread has just made.
   *
   * @throws io.sluice.SluiceException with the C++ exception's message, if there was one
   */
  public static void check(int status) {
    if (status != 0) {
      throw Failure.of(sluice_h.sluice_last_error().getString(0).replace('\n', ' '));
    }
  }

  /**
   * Makes a native object that dies with an arena. Passing the handle to a native call after that
   * is an {@link IllegalStateException}.
   *
   * @param create stores a new handle in the pointer that it is given, and returns a status
   * @param free releases a handle
   */
  @SuppressWarnings("restricted")
  public static MemorySegment own(
      Arena arena, ToIntFunction<MemorySegment> create, Consumer<MemorySegment> free) {
    load();
    // Allocating from the owner first fails on a closed arena before there is anything to leak.
    MemorySegment result = arena.allocate(ValueLayout.ADDRESS);
    check(create.applyAsInt(result));
    return result.get(ValueLayout.ADDRESS, 0).reinterpret(0, arena, free);
  }

  /** Sets the number of threads inside one LibTorch operation. */
  public static void setThreads(int count) {
    loadTorch();
    check(sluice_h.sluice_set_threads(count));
  }

  /**
   * Checks that a device ({@code cpu}, {@code cuda} or {@code cuda:N}) can be used.
   *
   * @throws io.sluice.SluiceException saying why not
   */
  public static void checkDevice(String device) {
    loadTorch();
    try (var arena = Arena.ofConfined()) {
      check(sluice_h.sluice_check_device(arena.allocateFrom(device)));
    }
  }

  /** Returns the most bytes that tensors have held on a GPU so far, or 0 for the CPU. */
  public static long peakDeviceBytes(String device) {
    loadTorch();
    try (var arena = Arena.ofConfined()) {
      MemorySegment bytes = arena.allocate(ValueLayout.JAVA_LONG);
      check(sluice_h.sluice_peak_device_bytes(arena.allocateFrom(device), bytes));
      return bytes.get(ValueLayout.JAVA_LONG, 0);
    }
  }

  /** Returns Sluice's version, without loading anything native. */
  public static String sluiceVersion() {
    return ShimLoader.sluiceVersion();
  }

  /** Returns where the shim's own bytes are. */
  public static List<URL> locations() {
    return ShimLoader.libraries();
  }

  /** Returns the version of the LibTorch in use. */
  public static String libTorchVersion() {
    loadTorch();
    return ShimLoader.libTorchVersion();
  }

  /** Returns the instruction set that LibTorch chose for this processor, such as {@code AVX2}. */
  public static String libTorchCapability() {
    loadTorch();
    try (var arena = Arena.ofConfined()) {
      MemorySegment name = arena.allocate(sluice_h.C_POINTER);
      check(sluice_h.sluice_torch_capability(name));
      return name.get(sluice_h.C_POINTER, 0).getString(0);
    }
  }
}
